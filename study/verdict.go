package study

import (
	"cmp"
	"encoding/json"
	"math"
	"slices"

	"github.com/adit-tunnel/adit/internal/warning"
	"github.com/adit-tunnel/adit/limitstates"
	"github.com/adit-tunnel/adit/study/internal/method"
)

// A Verdict sets a limit's beta against its target. It is empty, and null in JSON, when there is no target.
type Verdict string

// The verdicts.
const (
	Pass Verdict = "pass" // the whole interval of beta meets the target
	Fail Verdict = "fail" // the whole interval falls short of it
	// Inconclusive means that neither can be shown. LimitResult.Reason says why.
	Inconclusive Verdict = "inconclusive"
)

// MarshalJSON writes null for no verdict.
func (v Verdict) MarshalJSON() ([]byte, error) {
	if v == "" {
		return []byte("null"), nil
	}
	return json.Marshal(string(v))
}

// BetaCI is the interval that decides the verdict: the surrogate's if there is
// one, or else that of the Basis. An approximation has none, and gives its beta for both ends.
func (l LimitResult) BetaCI() Interval {
	basis, found := l.Methods[l.Basis]
	switch {
	case l.Surrogate != nil:
		return l.Surrogate.BetaCI
	case !found:
		return Interval{unknown, unknown}
	case basis.BetaCI != nil:
		return *basis.BetaCI
	}
	return Interval{basis.Beta, basis.Beta}
}

func (l *LimitResult) chooseBasis(methods []string) {
	l.Basis = ""
	// An interval allows only for the NaNs that its own method met, and one aimed at a design point can miss them.
	metNaN := slices.DeleteFunc(slices.Clone(methods), func(name string) bool { return l.Methods[name].Invalid == 0 })
	if len(metNaN) > 0 {
		methods = metNaN
	}
	narrowest := math.Inf(1)
	for _, name := range methods {
		if m := l.Methods[name]; m.PfCI != nil && (l.Basis == "" || m.relativeWidth() < narrowest) {
			l.Basis, narrowest = name, m.relativeWidth()
		}
	}
	for _, name := range method.Approximations() {
		if l.Basis == "" && l.Methods[name].Status == limitstates.OK {
			l.Basis = name
		}
	}
}

// relativeWidth ranks sampled estimates: by the width of the interval over its upper end, which
// is below 1 when a failure was seen, and then bounds by their tightness.
func (m MethodResult) relativeWidth() float64 {
	low, high := float64(m.PfCI[0]), float64(m.PfCI[1])
	switch {
	case math.IsNaN(low) || math.IsNaN(high):
		return math.Inf(1)
	case m.Status == limitstates.OK:
		return (high - low) / high
	case m.Status == limitstates.NotConverged:
		return 1 + (high-low)/high
	}
	return 3 + high
}

// compareWithBasis says how far each approximation is from the sampled beta.
func (l *LimitResult) compareWithBasis() {
	const printed = 0.005 // half of the last digit shown
	basis := l.Methods[l.Basis]
	for name, m := range l.Methods {
		if basis.BetaCI != nil && m.BetaCI == nil && (m.Beta - basis.Beta).Known() {
			m.Difference = new(m.Beta - basis.Beta)
			m.Unsafe = m.Beta > basis.BetaCI[1] && *m.Difference >= printed
			l.Methods[name] = m
		}
	}
}

// judge gives each limit its verdict, and warns of whatever weakens one.
func (r *Result) judge() {
	r.warnOfInvalid()
	for k := range r.Limits {
		l := &r.Limits[k]
		l.compareWithBasis()
		l.Verdict = l.verdictBy(l.BetaCI())
		agree := r.methodsAgree(*l)
		switch holds := agree && r.approximationHolds(*l); {
		case l.Surrogate != nil && l.Surrogate.Extrapolated:
			l.Verdict = Inconclusive
		case l.Verdict == "":
		case !agree:
			l.Verdict, l.Reason = Inconclusive, "Two sampling methods give different verdicts."
		case !holds:
			l.Verdict, l.Reason = Inconclusive, "The approximation leaves out part of the failure region."
		case l.Verdict == Pass && l.unsettled != "":
			l.Verdict = Inconclusive
		}
		if l.Verdict == Inconclusive {
			l.Reason = cmp.Or(l.unsettled, l.Reason, l.whyUndecided())
		}
	}
}

func (l LimitResult) verdictBy(ci Interval) Verdict {
	switch {
	case !l.TargetBeta.Known():
		return ""
	case ci[0] >= l.TargetBeta:
		return Pass
	case ci[1] < l.TargetBeta:
		return Fail
	}
	return Inconclusive
}

func (l LimitResult) whyUndecided() string {
	switch basis, found := l.Methods[l.Basis]; {
	case !found:
		return "No method has an answer."
	case basis.Invalid > 0:
		return "The margin has no value in some cases, and the target is missed if those fail."
	}
	return "The interval of beta holds the target."
}

// methodsAgree warns of a sampling method that is further from the basis than
// chance allows, and is false if that method would give the other verdict.
func (r *Result) methodsAgree(l LimitResult) bool {
	// Two 95% intervals miss each other in under 1% of runs, and by this factor in next to none.
	const apart = 1.25
	basis, agree := l.Methods[l.Basis], true
	for _, name := range r.Methods {
		m := l.Methods[name]
		if m.PfCI == nil || basis.PfCI == nil || !(m.PfCI[0] > apart*basis.PfCI[1] || basis.PfCI[0] > apart*m.PfCI[1]) {
			continue
		}
		r.warn(warning.MethodsDisagree, "%s: %s and %s differ by more than sampling error, so one of them has missed part of the failure region. "+
			"Rely on the larger Pf, and check it by mcs with more samples.", l.Name, l.Basis, name)
		agree = agree && (m.BetaCI[0] >= l.TargetBeta) == (basis.BetaCI[0] >= l.TargetBeta)
	}
	return agree
}

// approximationHolds warns of a verdict that no sampling supports, and is
// false if a pass would rest on one of several design points, or overlook a margin with no value.
func (r *Result) approximationHolds(l LimitResult) bool {
	basis, found := l.Methods[l.Basis]
	if !found || basis.PfCI != nil || !l.TargetBeta.Known() {
		return true
	}
	source, remedy := l.Basis, "Add mcs or auto to the methods"
	if l.Basis == refineMethod {
		source, remedy = "FORM and SORM on a response surface", "Refine without --surface"
	}
	r.warn(warning.NotSampled, "%s: the verdict rests on %s alone, whose error is not known. %s before relying on it.", l.Name, source, remedy)
	overlooks := l.Basis == "form" && basis.DesignPoints > 1 || l.Basis != refineMethod && basis.Invalid > 0
	return !overlooks || basis.Beta < l.TargetBeta
}
