package report

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/adit-tunnel/adit/internal/numeric"
	"github.com/adit-tunnel/adit/internal/schema"
	"github.com/adit-tunnel/adit/internal/setting"
	"github.com/adit-tunnel/adit/internal/terminal"
	"github.com/adit-tunnel/adit/models"
	"github.com/adit-tunnel/adit/study"
)

// evidenceTable says how far the runs bear out each verdict.
func evidenceTable(r *study.Result) terminal.Table {
	t := terminal.Table{
		Title: "What the runs show", Header: []string{"Limit", "Runs in the tail", "Predicted well", "Reach", "Directions reached"},
		Notes: []string{"The tail is the worst cases, whose probability is that of the target. For a pass, at least 2 runs there, " +
			"and at least half, must be predicted well. The runs must also reach as many sd out as the target beta: along every axis, along any two or three inputs together, and in 99% of all directions."},
	}
	for _, l := range r.Limits {
		if s := l.Surrogate; s != nil {
			inTail, well, reach := strconv.Itoa(s.InTail), strconv.Itoa(s.PredictedWell), terminal.Fixed(math.Floor(10*float64(s.Reach))/10, 1)+" sd"
			if len(s.Runs) == 0 {
				inTail, well = terminal.Unknown, terminal.Unknown
			}
			if !s.Reach.Known() {
				reach = map[bool]string{true: "complete", false: "misses it"}[s.Reach > 0]
			}
			t.Add(l.Name, inTail, well, reach, terminal.Fixed(math.Floor(1000*float64(s.DirectionsReached))/10, 1)+"%")
		}
	}
	return t
}

// carryingRunsTable lists the runs that a limit's verdict rests on, predicted against actual.
func carryingRunsTable(l study.LimitResult) terminal.Table {
	const mostRows = 4 // of a run, before its columns are grouped
	t := terminal.Table{
		Title: "The runs that carry the verdict", Header: []string{"Run", "Beta of the run", "Response", "Predicted", "Actual", "Predicted well"}, Text: []int{2, 5},
		Notes: []string{"Runs are counted from the top of the table. Each is predicted by a fit that had not seen it. " +
			"The beta of a run says how rare the cases are that the surrogate ranks worse."},
	}
	for _, run := range cmp.Or(l.Surrogate, &schema.SurrogateError{}).Runs {
		depth := beta(run.Beta)
		if !run.Beta.Known() {
			depth = "far beyond"
		}
		outputs := numeric.Map(slices.Sorted(maps.Keys(run.Actual)), func(name string) models.Quantity { return models.Quantity{Name: name} })
		miss := func(k int) float64 {
			return math.Abs(float64(run.Predicted[outputs[k].Name] - run.Actual[outputs[k].Name]))
		}
		for _, g := range inGroups(outputs, mostRows, miss) {
			if g.size > 1 {
				t.Notes = append(t.Notes[:1], "Of a group of columns, each run shows the one with the largest error.")
			}
			name := g.Name
			t.Add(strconv.Itoa(run.Run), depth, name, quantity(run.Predicted[name]), quantity(run.Actual[name]), map[bool]string{true: "yes", false: "no"}[run.Well])
		}
	}
	return t
}

// statements words each limit, so that a verdict never stands without its capacity.
func statements(limits []study.LimitResult) []string {
	return numeric.Map(limits, func(l study.LimitResult) string { return l.Name + " " + l.Statement + "." })
}

// verdictNotes gives the reason for each inconclusive verdict, and what a verdict assumes. Limits with the same note share it.
func verdictNotes(limits []study.LimitResult) []string {
	texts, groups := numeric.Group(limits, func(l study.LimitResult) string {
		return strings.Join(strings.Fields(setting.Restore(l.Reason+" "+l.Assumption, l.Marked...)+" "+whatRunsWouldDo(l)), " ")
	})
	texts = numeric.Keep(texts, func(text string) bool { return text != "" })
	return numeric.Map(texts, func(text string) string { return listOf(groups[text]) + ": " + text })
}

func listOf(limits []study.LimitResult) string {
	return strings.Join(numeric.Map(limits, func(l study.LimitResult) string { return l.Name }), ", ")
}

// whatRunsWouldDo promises a verdict only if every doubt is one that runs can remove.
func whatRunsWouldDo(l study.LimitResult) (text string) {
	s := l.Surrogate
	if s == nil || l.Verdict != study.Inconclusive {
		return ""
	}
	if s.Extrapolated || s.RestsOnLeftOutRuns {
		text = terminal.Interval(float64(s.AloneCI[0]), float64(s.AloneCI[1]), terminal.Beta)
		if s.AloneVerdict != "" {
			text = fmt.Sprintf("%s (beta %s)", s.AloneVerdict, text)
		}
		text = "The surrogate alone says " + text + ". "
	}
	switch {
	case s.CheckRuns > 0 && s.RunsCanSettle && s.AloneVerdict != study.Inconclusive:
		return text + terminal.CountOf(s.CheckRuns, "check run") + " would settle it, if each comes out as predicted: see {@`adit suggest`}."
	case s.CheckRuns > 0 && s.RunsCanSettle:
		return text + "It needs at least " + terminal.CountOf(s.CheckRuns, "more run") + ": see {@`adit suggest`}."
	case s.CheckRuns > 0:
		return text + "Runs alone cannot settle it, but it also needs at least " + terminal.CountOf(s.CheckRuns, "more run") + ": see {@`adit suggest`}."
	case s.RunsCanSettle:
		return text + "{@`adit suggest`} lists runs that narrow the interval."
	}
	return text
}
