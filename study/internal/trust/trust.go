// Package trust says what the verdict on a surrogate rests on, and plans the runs that would settle it.
//
// A surrogate knows nothing where no run has been, so a pass needs all of these:
//
//  1. The interval of beta clears the target (interval.go).
//  2. Runs lie in the target's tail, and were predicted well while held out (tail.go).
//  3. Each input's runs reach as far as the target, on both sides (reach.go).
//  4. No left-out run could overturn it (leftout.go).
//
// Where one of the last three fails, the interval's lower end is what the runs show. None of the evidence
// depends on the capacity, so a larger capacity never loses a pass. docs/verdicts.md has the calibration.
package trust

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/adit-tunnel/adit/internal/numeric"
	"github.com/adit-tunnel/adit/internal/numeric/colmajor"
	"github.com/adit-tunnel/adit/limitstates"
	"github.com/adit-tunnel/adit/models"
)

// An Interval is a beta with its 95% bounds. An open end is infinite.
type Interval struct{ Beta, Low, High float64 }

// Options configure Assess.
type Options struct {
	Seed uint64
	// Sampled is the surrogate's beta by the best sampling method; its Beta is NaN if that saw no
	// failure, or nothing else. When it is nil, the small sample of Assess stands in for it.
	Sampled *Interval
	// DesignPoint is the nearest that FORM found for the limit alone, in standard-normal space; nil for none.
	DesignPoint []float64
	// Scatter is what the study says of unexplained scatter: "real", and the problem then holds it; "numerical"; or nothing.
	Scatter     string
	Extrapolate bool // waives rules 2 and 3
	// Given, if not nil, holds readings of the problem's observed quantities.
	Given *Given
}

// A Result tells how far one limit's beta can be trusted.
type Result struct {
	// Low and High are a 95% interval for the beta of the model that made the runs.
	Low, High float64
	// Alone is the interval by rule 1 only.
	Alone Interval
	// Level is the beta that the runs are held to: the target or, without one, the limit's own.
	Level float64
	Tail  Tail
	Reach Reach
	Outside

	// Extrapolated means that rule 2 or 3 fails, and that the limit does not fail anyway.
	Extrapolated bool
	// Waived means that rule 2 or 3 fails, and that only the study's assumption keeps the interval.
	Waived bool
	// RestsOnLeftOutRuns means that Alone meets the target, but would not if the runs that
	// have no result were failures, and those left out as gross errors were right.
	RestsOnLeftOutRuns bool

	Reason   string // why the interval does not decide, in a sentence; empty if it does
	Warnings []models.Warning

	assessment *assessment
	// lostCases are inputs that are safe by the surrogate, but that left-out runs put in doubt.
	lostCases [][]float64
}

// Assess judges limit k of a problem. It gives nil unless that limit depends on a
// models.Surrogate, or goes beyond the ranges of one that was exported.
func Assess(ctx context.Context, p *limitstates.Problem, k int, o Options) (*Result, error) {
	p = p.Only(k)
	if models.RangesOf(p.Model()) == nil {
		return nil, nil
	}
	a := newAssessment(p, o)
	r := &Result{assessment: a, Alone: a.interval(), Level: a.check.Target, Tail: Tail{Beta: math.Inf(1)}}
	if r.Level == 0 {
		r.Level = min(a.own().Beta, farthest)
	}
	r.Low, r.High = r.Alone.Low, r.Alone.High
	r.Reach, r.Outside = a.reach(r.Level), a.outside()
	if a.surrogate != nil {
		r.Tail, r.Warnings = a.tail(r.Level), a.warnOfTwoLevels()
		r.allowForLeftOutRuns()
	}
	if r.Tail.Plateau && !o.Extrapolate && len(r.Tail.Runs) > 0 { // the true results on it could be anything
		r.Low = min(r.Low, max(r.Tail.Runs[0].Beta, r.Level))
	}
	r.holdToTheRuns()
	r.explain()
	if a.surrogate == nil && r.Warnings == nil && !r.Waived {
		return nil, nil
	}
	return r, ctx.Err()
}

// holdToTheRuns applies rules 2 and 3.
func (r *Result) holdToTheRuns() {
	switch {
	case r.Tail.Beta >= r.Level && r.Reach.Short == nil:
	case r.assessment.Extrapolate:
		r.Waived = true
	default:
		r.Low = min(r.Low, max(r.Tail.Beta, 0), r.Reach.Beta)
		if r.High = r.highWithin(nearEdge); !r.fails() {
			r.High = r.highWithin(0)
		}
		r.Extrapolated = !r.fails()
	}
}

func (r *Result) fails() bool {
	target := r.assessment.check.Target
	return target != 0 && r.High < target
}

// An assessment holds a weighted sample of cases for a problem's last limit, and the runs as that limit sees them.
type assessment struct {
	Options
	problem   *limitstates.Problem
	check     limitstates.Check
	evaluator *limitstates.Evaluator
	surrogate *models.Surrogate // nil for an exported model, which has kept only the ranges of its runs
	domain    domain

	// sign is -1 if the median case fails. The rare event, which the weighted sample goes towards, is then survival.
	sign              float64
	particles         weightedSample
	inputs, responses [][]float64 // of the model, at the weighted sample's points
	// others holds every variable at a typical case of the target's tail. A run has no value for
	// a variable that is not an input, such as a random capacity, and takes it from here.
	others []float64
	runs   heldOutRuns
	// rank, if not nil, stands in for the margin in marginsOf.
	rank func(x, y [][]float64) []float64
}

func newAssessment(p *limitstates.Problem, o Options) *assessment {
	checks := p.Limits()
	a := &assessment{Options: o, problem: p, check: checks[len(checks)-1], evaluator: p.NewEvaluator(), sign: 1}
	if a.typicalMargin() <= 0 {
		a.sign = -1
	}
	a.particles = a.gather(a.check.Target, func(u [][]float64) []float64 { return a.signed(a.evaluator.At(u)) })
	a.inputs = a.evaluator.InputsAt(a.particles.U)
	a.responses = predict(p.Model(), a.inputs)
	level := cmp.Or(a.check.Target, min(a.particles.beta(a.particles.margins), farthest))
	for _, x := range a.evaluator.Given(colmajor.Pick(a.particles.U, a.particles.between(level-depthStep, level+depthStep, probes)), nil).X {
		a.others = append(a.others, numeric.Median(x))
	}
	var corners [][]float64
	for _, r := range models.RangesOf(p.Model()) {
		corners = append(corners, []float64{r.Min, r.Max})
	}
	if a.surrogate, _ = p.Model().(*models.Surrogate); a.surrogate != nil {
		a.runs = a.holdOutRuns()
		corners = colmajor.Pick(a.surrogate.Runs().X, slices.Concat(a.fittedRows(), a.cappedOnTheSafeSide()))
		if a.Scatter == "numerical" && a.runs.unexplained() > mostNumerical {
			a.Scatter = ""
		}
	}
	a.domain = newDomain(corners)
	return a
}

// own is the surrogate's beta with the error of sampling alone.
func (a *assessment) own() Interval {
	if s := a.Sampled; s != nil && numeric.Finite(s.Beta) {
		return *s
	}
	return a.particles.sampling().times(a.sign)
}

func (i Interval) times(sign float64) Interval {
	return Interval{sign * i.Beta, min(sign*i.Low, sign*i.High), max(sign*i.Low, sign*i.High)}
}

func last(margins [][]float64) []float64 { return margins[len(margins)-1] }

// signed gives the limit's margins, turned so that the rare event lies below zero.
func (a *assessment) signed(b limitstates.Batch) []float64 {
	return floats.ScaleTo(make([]float64, len(b.X[0])), a.sign, last(b.Margins))
}

// marginsOf gives the signed margins of runs with the inputs x and the results y.
func (a *assessment) marginsOf(x, y [][]float64) []float64 {
	if a.rank != nil {
		return a.rank(x, y)
	}
	return a.signed(a.evaluator.GivenRuns(x, y, a.others))
}

// predictedMargins is marginsOf with the surrogate's results.
func (a *assessment) predictedMargins(x [][]float64) []float64 {
	return a.marginsOf(x, predict(a.problem.Model(), x))
}
