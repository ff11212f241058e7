// Package judge makes every verdict. A limit state passes only when nothing is in doubt:
//
//  1. A sampled interval clears the target.
//  2. Runs in the target's tail were predicted well.
//  3. The runs reach out in every direction.
//  4. No finding blocks, and no run is far worse than predicted.
//
// docs/verdicts.md states the same rules for a checker. Nothing here depends on the capacity but the intervals,
// so a safer capacity never loses a pass.
package judge

import (
	"cmp"
	"math"
	"slices"

	"github.com/adit-tunnel/adit/internal/finding"
	"github.com/adit-tunnel/adit/internal/numeric"
)

// The thresholds.
const (
	// FewestInTail runs must bear a surrogate out, since one may do so by luck.
	FewestInTail = 2
	// A run is predicted well if the miss is within wellShare of the way from the median margin to its own.
	// At a beta of 3.8 that is about one sd of the response: a test for a change of behaviour, where the interval sees to accuracy.
	wellShare = 0.25
	// negligibleShare of the span of all the runs' margins is no miss at all.
	negligibleShare = 0.01
	// noiseAllowed is how many standard deviations of known noise a miss may be.
	noiseAllowed = 2.5

	// MostOpen is the share of all directions that the runs need not reach.
	MostOpen = 0.01

	// A fitted run is far worse than predicted if the others show under half of its distance from the middle, and miss it
	// by many usual misses. Less is enough for a run that was left out, since it does nothing to the fit.
	fittedShare, fittedMisses   = 0.5, 20
	leftOutShare, leftOutMisses = 0.2, 6
	// FewestSupporters next to a fitted run bear it out.
	FewestSupporters = 2

	// MostNumerical is the most that a solver's noise is believed to leave unexplained: a cross-validated R² of 0.8.
	// Beyond that, the fit has more likely missed the shape of the response.
	MostNumerical = 0.45
)

// A Verdict is empty for a limit state that has no target, and of which nothing is in doubt.
type Verdict string

// The verdicts.
const (
	Pass         Verdict = "pass"
	Fail         Verdict = "fail"
	Inconclusive Verdict = "inconclusive"
)

// A Decision is a verdict with its grounds.
type Decision struct {
	Verdict Verdict
	// Interval is the evidence's, less whatever the runs do not show.
	Interval Interval
	// Reasons is never empty. For an inconclusive verdict it holds every doubt.
	Reasons     []finding.Finding
	Assumptions []finding.Finding
	// Alone is the verdict by rule 1 only.
	Alone Verdict
	// Shown is the highest beta that the runs bear out, by rules 2 and 3.
	Shown float64

	// These say which rules ask for runs. They are not set for a fail.
	ShortOfTail, ShortOfReach, RestsOnLeftOut bool
	FarWorse                                  []Stray
}

// Decide applies the rules. It is the only place that makes a verdict.
func Decide(e Evidence) Decision {
	d := Decision{Assumptions: having(e.Findings, finding.Assumption), Shown: math.Inf(1)}
	doubts := having(e.Findings, finding.Blocks)
	if e.Sampling == nil || math.IsNaN(e.Sampling.Low) || math.IsNaN(e.Sampling.High) {
		d.Interval = Interval{math.NaN(), math.NaN()}
		return d.conclude(e, doubts)
	}
	d.Interval = e.Sampling.Interval
	if e.Fit != nil {
		d.Interval = e.Fit.Interval
	}
	d.Alone = e.verdictBy(d.Interval)
	ofRuns := slices.Concat(d.weighLeftOutRuns(e), d.holdToTheRuns(e))
	return d.conclude(e, append(doubts, ofRuns...))
}

// Worst is the decision of several that must all pass. It has the first interval among the worst, and their reasons.
func Worst(decisions ...Decision) Decision {
	worst := slices.MaxFunc(decisions, func(a, b Decision) int { return cmp.Compare(a.Verdict.Severity(), b.Verdict.Severity()) })
	worst.Reasons, worst.Assumptions = nil, nil
	for _, d := range decisions {
		if worst.Assumptions = append(worst.Assumptions, d.Assumptions...); d.Verdict == worst.Verdict {
			worst.Reasons = append(worst.Reasons, d.Reasons...)
		}
	}
	return worst
}

// Severity rises from no verdict, through a pass, to a fail.
func (v Verdict) Severity() int { return slices.Index([]Verdict{Pass, Inconclusive, Fail}, v) }

// verdictBy is rule 1. An end that is not known decides nothing.
func (e Evidence) verdictBy(i Interval) Verdict {
	switch {
	case e.Target == 0:
		return ""
	case i.Low >= e.Target-e.Allowance:
		return Pass
	case i.High < e.Target-e.Allowance:
		return Fail
	}
	return Inconclusive
}

// conclude lets any doubt withhold a pass. Only one that could also raise beta withholds a fail.
func (d Decision) conclude(e Evidence, doubts []finding.Finding) Decision {
	d.Verdict = e.verdictBy(d.Interval)
	eitherWay := numeric.Keep(doubts, func(f finding.Finding) bool { return f.Code.Kind().EitherWay })
	switch {
	case d.Verdict == Fail:
		d.ShortOfTail, d.ShortOfReach, d.RestsOnLeftOut, d.FarWorse = false, false, false, nil
		doubts = eitherWay
	case d.Verdict == Inconclusive && d.Alone != Pass && d.Alone != Fail:
		doubts = append(doubts, e.whyUndecided())
	}
	if doubts != nil {
		d.Verdict, d.Reasons = Inconclusive, doubts
		return d
	}
	d.Reasons = []finding.Finding{{Code: map[Verdict]finding.Code{Pass: finding.Clears, Fail: finding.FallsShort, "": finding.NoTarget}[d.Verdict]}}
	return d
}

// weighLeftOutRuns is the part of rule 4 that concerns single runs.
func (d *Decision) weighLeftOutRuns(e Evidence) (doubts []finding.Finding) {
	if e.Fit == nil {
		return nil
	}
	if e.Fit.Scatter == Numerical {
		d.Assumptions = append(d.Assumptions, finding.Finding{Code: finding.NumericalScatter})
	}
	if d.FarWorse = numeric.Keep(e.Fit.Strays, Stray.blocks); d.FarWorse != nil {
		var place finding.Place
		for _, stray := range d.FarWorse {
			place = place.With(stray.Place)
		}
		doubts = append(doubts, finding.Finding{Code: finding.FarWorse, Place: place})
	}
	d.Interval.Low = min(d.Interval.Low, e.Fit.LowIfLeftOut)
	if d.RestsOnLeftOut = d.Alone == Pass && e.verdictBy(d.Interval) != Pass; d.RestsOnLeftOut {
		doubts = append(doubts, finding.Finding{Code: finding.RestsOnLeftOut, Place: e.Fit.LeftOut, Numbers: finding.Numbers{"beta": d.Interval.Low}})
	}
	return doubts
}

// IsFar reports whether the run is far worse than predicted.
func (s Stray) IsFar() bool {
	if s.Fitted {
		return s.Miss > max(fittedShare*s.Scale, fittedMisses*s.Usual)
	}
	return s.Miss > max(leftOutShare*s.Scale, leftOutMisses*s.Usual)
}

func (s Stray) blocks() bool { return s.IsFar() && (!s.Fitted || s.Support < FewestSupporters) }

// holdToTheRuns applies rules 2 and 3. The interval's lower end never goes beyond what the runs reach.
func (d *Decision) holdToTheRuns(e Evidence) (doubts []finding.Finding) {
	level, shown := e.level(), math.Inf(1)
	if e.Reach != nil {
		shown = e.Reach.Beta()
		doubts = e.Reach.doubts(level)
	}
	if e.Drive != nil {
		shown, doubts = e.Drive.Shown, e.Drive.doubts(level)
	}
	shortOfReach := doubts != nil
	for _, tail := range cmp.Or(e.Fit, &Fit{}).Tails {
		if tail.Plateau && len(tail.Runs) > 0 { // the true results on it could be anything
			shown = min(shown, max(tail.Runs[0].Beta, level))
		}
	}
	tail, borneOut := e.Fit.WorstTail()
	if borneOut < level {
		shown, doubts = min(shown, max(borneOut, 0)), append(doubts, e.Fit.tailDoubt(tail))
	}
	if d.Shown = shown; e.Extrapolate {
		if doubts != nil || shown < d.Interval.Low {
			d.Assumptions = append(d.Assumptions, finding.Finding{Code: finding.Extrapolated})
		}
		return nil
	}
	d.Interval.Low = min(d.Interval.Low, shown)
	d.ShortOfReach, d.ShortOfTail = shortOfReach, borneOut < level
	// A needless fail costs money, where a wrong pass costs lives, so a trend is trusted a little way for a fail alone.
	if doubts != nil && e.Fit != nil {
		if d.Interval.High = e.Fit.HighNearby; e.verdictBy(d.Interval) != Fail {
			d.Interval.High = e.Fit.HighWithin
		}
	}
	return doubts
}

func (e Evidence) level() float64 {
	if e.Fit != nil {
		return e.Fit.Level
	}
	return e.Target
}

// Beta is how far the runs reach: to every end, and in all but MostOpen of the directions.
func (r *Reach) Beta() float64 {
	beta := r.inMostDirections()
	for _, end := range r.Ends {
		beta = min(beta, end.Beta)
	}
	return beta
}

func (r *Reach) inMostDirections() float64 {
	if len(r.Directions) == 0 {
		return math.Inf(1)
	}
	return r.Directions[int(MostOpen*float64(len(r.Directions)))]
}

// Reached is the share of the directions in which the runs go as far as a level.
func (r *Reach) Reached(level float64) float64 {
	open, _ := slices.BinarySearch(r.Directions, level)
	return 1 - float64(open)/float64(max(len(r.Directions), 1))
}

// IsShort reports whether the runs stop before a level, or leave out most of the cases.
func (e End) IsShort(level float64) bool { return !(e.Beta >= level && e.Beta > 0) }

// Well reports whether the run was predicted well.
func (r TailRun) Well() bool {
	return r.Miss <= max(wellShare*r.Severity, negligibleShare*r.Span, noiseAllowed*r.Noise)
}

// Count gives the number of runs at least as deep as a level, and how many of them were predicted well.
func (t Tail) Count(level float64) (runs, well int) {
	deep := numeric.Keep(t.Runs, func(r TailRun) bool { return r.Beta >= level })
	return len(deep), len(numeric.Keep(deep, TailRun.Well))
}

// BorneOut is the level, if enough runs beyond it were predicted well and at least half were. Otherwise it is
// the greatest lesser depth of which that is true.
func (t Tail) BorneOut(level float64) float64 {
	holds := func(depth float64) bool {
		runs, well := t.Count(depth)
		return well >= FewestInTail && 2*well >= runs
	}
	if holds(level) {
		return level
	}
	for _, run := range t.Runs {
		if run.Beta < level && run.Well() && holds(run.Beta) {
			return run.Beta
		}
	}
	return math.Inf(-1)
}

// WorstTail is the one that is borne out least far, and how far that is. The fit may be nil.
func (f *Fit) WorstTail() (worst Tail, borneOut float64) {
	borneOut = math.Inf(1)
	for _, tail := range cmp.Or(f, &Fit{}).Tails {
		if depth := tail.BorneOut(f.Level); depth < borneOut {
			worst, borneOut = tail, depth
		}
	}
	return worst, borneOut
}

func having(findings []finding.Finding, effect finding.Effect) []finding.Finding {
	return numeric.Keep(findings, func(f finding.Finding) bool { return f.Is(effect) })
}

// NeedsRuns reports that the verdict is inconclusive, and that more runs could remove some doubt.
func (d Decision) NeedsRuns() bool { return slices.ContainsFunc(d.Reasons, byRuns) }

// RunsCanSettle reports that more runs could remove every doubt.
func (d Decision) RunsCanSettle() bool { return len(numeric.Keep(d.Reasons, byRuns)) == len(d.Reasons) }

func byRuns(f finding.Finding) bool { return f.Code.Kind().ByRuns }
