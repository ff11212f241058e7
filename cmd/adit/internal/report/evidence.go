package report

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/adit-tunnel/adit/internal/terminal"
	"github.com/adit-tunnel/adit/study"
)

// evidenceTable says how far the runs bear out each verdict.
func evidenceTable(r *study.Result) terminal.Table {
	t := terminal.Table{
		Title: "What the runs show", Header: []string{"Limit", "Runs in the tail", "Predicted well", "Shortest range"},
		Notes: []string{"The tail is the worst cases, whose probability is that of the target. For a pass, at least 2 runs there, " +
			"and at least half, must be predicted well. It also needs every input's range as many sd out as the target beta."},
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
			t.Add(l.Name, inTail, well, reach)
		}
	}
	return t
}

// carryingRunsTable lists the runs that a limit's verdict rests on, predicted against actual.
func carryingRunsTable(l study.LimitResult) terminal.Table {
	t := terminal.Table{
		Title: "The runs that carry the verdict", Header: []string{"Run", "Beta of the run", "Response", "Predicted", "Actual", "Predicted well"}, Text: []int{2, 5},
		Notes: []string{"Runs are counted from the top of the table. Each is predicted by a fit that had not seen it. " +
			"The beta of a run says how rare the cases are that the surrogate ranks worse."},
	}
	for _, run := range cmp.Or(l.Surrogate, &study.SurrogateError{}).Runs {
		depth := beta(run.Beta)
		if !run.Beta.Known() {
			depth = "far beyond"
		}
		for _, name := range slices.Sorted(maps.Keys(run.Actual)) {
			t.Add(strconv.Itoa(run.Run), depth, name, quantity(run.Predicted[name]), quantity(run.Actual[name]), map[bool]string{true: "yes", false: "no"}[run.Well])
		}
	}
	return t
}

// verdictNotes gives the reason for each inconclusive verdict, and what a verdict assumes.
func verdictNotes(limits []study.LimitResult) (notes []string) {
	for _, l := range limits {
		sentences := []string{l.Reason, l.Assumption}
		if s := l.Surrogate; s != nil && l.Verdict == study.Inconclusive && s.AloneCI != s.BetaCI {
			alone := terminal.Interval(float64(s.AloneCI[0]), float64(s.AloneCI[1]), terminal.Beta)
			if s.AloneVerdict != "" {
				alone = fmt.Sprintf("%s (beta %s)", s.AloneVerdict, alone)
			}
			sentences = append(sentences, "The surrogate alone says "+alone+".")
		}
		switch s := l.Surrogate; {
		case s == nil || l.Verdict != study.Inconclusive:
		case s.CheckRuns > 0 && s.AloneVerdict != study.Inconclusive:
			sentences = append(sentences, terminal.CountOf(s.CheckRuns, "check run")+" would settle it: see `adit suggest`.")
		case s.CheckRuns > 0:
			sentences = append(sentences, "It needs at least "+terminal.CountOf(s.CheckRuns, "more run")+": see `adit suggest`.")
		case s.AloneVerdict == study.Inconclusive:
			sentences = append(sentences, "`adit suggest` lists runs that narrow the interval.")
		}
		if text := strings.Join(slices.DeleteFunc(sentences, func(s string) bool { return s == "" }), " "); text != "" {
			notes = append(notes, l.Name+": "+text)
		}
	}
	return notes
}
