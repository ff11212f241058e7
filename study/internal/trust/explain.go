package trust

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/adit-tunnel/adit/internal/numeric"
	"github.com/adit-tunnel/adit/internal/numeric/gauss"
	"github.com/adit-tunnel/adit/internal/spell"
	"github.com/adit-tunnel/adit/internal/terminal"
	"github.com/adit-tunnel/adit/internal/warning"
	"github.com/adit-tunnel/adit/models"
)

func (r *Result) warn(code, format string, args ...any) {
	r.Warnings = append(r.Warnings, models.Warning{Code: code, Message: r.assessment.check.Name + ": " + fmt.Sprintf(format, args...)})
}

// explain gives the first reason why the interval does not decide, and warns of extrapolation.
func (r *Result) explain() {
	target := r.assessment.check.Target
	switch far := r.implausibleEnd(); {
	case far != nil:
		reach := r.describeReach(*far)
		r.Reason = reach + " That tail comes from few tests: bound it with min and max."
		r.warn(warning.Extrapolation, "%s A pass would need a run at %s. %s", reach, terminal.Rounded(far.extendTo, 3), FewTestsRemedy)
	case r.Extrapolated && r.Reach.Short != nil:
		r.Reason = r.describeReach(r.Reach.Short[0])
		r.warn(warning.Extrapolation, "%s Add runs with %s. `adit suggest` lists them.", r.Reason, r.describeExtensions())
	case r.Extrapolated:
		r.Reason = r.describeTail()
		remedy := "`adit suggest` lists check runs."
		if r.Tail.Plateau {
			remedy = "Use a result that goes on changing; or, if this one truly levels off, write extrapolate = true."
		}
		r.warn(warning.Extrapolation, "%s The response may change there in a way that the other runs do not show. %s", r.Reason, remedy)
	case r.RestsOnLeftOutRuns:
		r.Reason = leftOutReason
	case target != 0 && r.Low < target && target <= r.High:
		r.Reason = r.describeWidth()
	}
}

// Unproven is the Reason if rule 2, 3 or 4 keeps a beta at its target from counting, and else empty.
func (r *Result) Unproven() string {
	switch {
	case r.Extrapolated:
		return r.Reason
	case r.Low < r.Alone.Low-wellBelow:
		return leftOutReason
	}
	return ""
}

const leftOutReason = "Some runs have no result that the fit can follow, and the target is missed if they show real failures."

func (r *Result) describeLevel() string {
	if r.assessment.check.Target != 0 {
		return "the target beta of " + terminal.Rounded(r.Level, 3)
	}
	return "its beta of " + terminal.Fixed(r.Level, 1)
}

// implausibleEnd is an end that keeps the limit from a pass, and that no planned run will extend; nil if there is none.
func (r *Result) implausibleEnd() *End {
	if at := slices.IndexFunc(r.Reach.Short, func(end End) bool { return end.implausible }); at >= 0 && r.Extrapolated {
		return &r.Reach.Short[at]
	}
	return nil
}

// NeedsBounds reports that check runs cannot give a pass until the study bounds a variable from few tests.
func (r *Result) NeedsBounds() bool { return r.implausibleEnd() != nil }

func (r *Result) describeReach(end End) string {
	if end.input < 0 {
		return fmt.Sprintf("%s move together in the runs, but not in the study.", r.assessment.relatedNames(end.edge))
	}
	name, side := r.assessment.inputName(end.input), map[bool]string{true: "above", false: "below"}[end.above]
	if end.Beta <= 0 {
		return fmt.Sprintf("No run has %s %s %s, where most cases of the study lie.", name, side, terminal.Rounded(end.limit, 4))
	}
	return fmt.Sprintf("No run has %s %s %s, which is only %.1f sd out, short of %s.", name, side, terminal.Rounded(end.limit, 4), math.Floor(10*end.Beta)/10, r.describeLevel())
}

func (r *Result) describeExtensions() string {
	const mostNamed = 4
	var advice []string
	for _, end := range r.Reach.Short[:min(len(r.Reach.Short), mostNamed)] {
		if end.input < 0 {
			advice = append(advice, "other combinations of "+r.assessment.relatedNames(end.edge))
			continue
		}
		direction := map[bool]string{true: "up", false: "down"}[end.above]
		advice = append(advice, fmt.Sprintf("%s %s to %s", r.assessment.inputName(end.input), direction, terminal.Rounded(end.extendTo, 3)))
	}
	if more := len(r.Reach.Short) - mostNamed; more > 0 {
		advice = append(advice, fmt.Sprintf("and %d more", more))
	}
	return strings.Join(slices.Compact(advice), ", ")
}

func (a *assessment) relatedNames(e edge) string {
	var names []string
	for _, j := range e.related {
		names = append(names, a.inputName(j))
	}
	return spell.List(names)
}

func (r *Result) describeTail() string {
	cases := fmt.Sprintf("the worst 1 in %s cases, on which %s depends", terminal.Count(int64(numeric.Round(1/gauss.Pf(r.Level), 2))), r.describeLevel())
	switch runs, well := r.Tail.Count(r.Level); {
	case r.Tail.Plateau && well < fewestInTail:
		return "The worst runs all have the same result, as if the solver stopped there, so they do not show " + cases + "."
	case r.Tail.of.runs.rows == nil:
		return "Too few runs can check the surrogate: the fit needs nearly all of them, or they give this limit no margin."
	case runs == 0:
		return "No run is as severe as " + cases + "."
	case runs == well:
		return "Only one run is as severe as " + cases + "."
	default:
		return fmt.Sprintf("Of %s among %s, the surrogate predicted %d well.", terminal.CountOf(runs, "run"), cases, well)
	}
}

func (r *Result) describeWidth() string {
	a := r.assessment
	if s := a.Sampled; s != nil && s.Low < a.check.Target && a.check.Target <= s.High && !(s.High-s.Low < (r.High-r.Low)/2) {
		return "The samples are too few to tell on which side of the target beta lies; take more, or lower cov for the method auto."
	}
	reason := "The surrogate's error is too large to tell on which side of the target beta lies"
	const noisy = 0.2 // of the sd of the results: a cross-validated R² below 0.96
	switch unexplained := a.runs.unexplained(); {
	case unexplained > mostNumerical && a.Scatter != "real":
		return reason + `. The inputs leave too much unexplained for it to be a solver's noise; look for a missing input, or write scatter = "real".`
	case unexplained > noisy && a.Scatter == "":
		return reason + `. If the solver has scatter of its own, say with the key scatter whether it is "real" or "numerical".`
	}
	return reason + "."
}
