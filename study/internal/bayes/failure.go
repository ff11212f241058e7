package bayes

import (
	"context"
	"math"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"

	"github.com/adit-tunnel/adit/internal/numeric/gauss"
	"github.com/adit-tunnel/adit/internal/rare"
	"github.com/adit-tunnel/adit/limitstates"
)

// roughCoV is the most at which an estimate counts as converged, if the budget ends short of the CoV asked for.
// It is also enough for the probability of a NaN.
const roughCoV = 0.1

// Failure estimates the Pf of limit k given the readings. Above one half it estimates 1 - Pf.
// Pf is the share among the cases that have a margin. Its interval runs from calling the others safe to calling them failed.
func (p *Posterior) Failure(ctx context.Context, k int) (limitstates.Estimate, error) {
	if p.U == nil {
		return undefined("no case was found that fits the readings"), nil
	}
	margins := p.Sample.Margins[k]
	failed, safe := floats.Count(fails, margins), floats.Count(func(g float64) bool { return g > 0 }, margins)
	if failed+safe == 0 {
		e := undefined("the margin has no value in the cases that fit the readings")
		e.Evaluations, e.Invalid = int64(len(margins)), int64(len(margins))
		return e, nil
	}
	problem := p.Prior.Problem.Only(k)
	var unread atomic.Int64
	target := rare.TargetOf(problem, func(v *rare.Values, b limitstates.Batch) {
		v.Margins = b.LastMargins()
		p.Weigh(v, b)
		for i, misfit := range v.Misfits {
			if math.IsInf(misfit, 1) && p.likelihood.lacksValue(b.Observed, i) {
				unread.Add(1)
			}
		}
	})
	if target.HasReadings, target.Evidence = true, p.evidence; failed > safe {
		target.Event = rare.Survival
	}
	e := p.Prior.sampler(ctx, target, k+1, math.Sqrt(1-evidenceShare*evidenceShare)*p.Prior.cov).Failure(p.integrate)
	e.Evaluations, e.History = e.Evaluations+p.evidence.Evaluations, nil
	switch {
	case e.Status == limitstates.NoFailures:
		e.Note = "the search met no failure that fits the readings, down to this bound"
	case e.Rough && e.High-e.Low < 2*gauss.Z95*roughCoV*min(e.Pf, 1-e.Pf):
		e.Status = limitstates.OK
	}
	e.Rough = false // beyond roughCoV, with no count to fall back on, it is not to be relied on
	if unread.Load() > 0 {
		p.allowForUnread(ctx, k, &e, unread.Load())
	}
	return e, ctx.Err()
}

// Under is the posterior for a problem that differs from its own only in the margins. It serves for Failure.
func (p Posterior) Under(problem *limitstates.Problem) *Posterior {
	p.Prior = new(*p.Prior)
	if p.Prior.Problem = problem; p.U != nil {
		p.Sample = problem.NewEvaluator().At(p.U)
	}
	return &p
}

// integrate lets the interval allow for the errors of a lesson, which show in the cases of the event.
func (p *Posterior) integrate(s *rare.Sampler) limitstates.Estimate {
	const cases = 1024
	lesson := p.likelihood.lesson
	if lesson == nil {
		return s.Auto()
	}
	s.Points = cases
	event := s.Integrate()
	e := event.Estimate
	if event.U != nil && e.Pf > 0 {
		u, _ := p.Prior.Problem.Joint().Rearranged(event.U)
		doubt := lesson.Doubt(p.Sample.Observed, p.Prior.Problem.NewEvaluator().At(u).Observed)
		widened := func(ratio float64) float64 { return math.Exp(math.Hypot(math.Log(ratio), doubt)) }
		e.Low, e.High = e.Pf/widened(e.Pf/e.Low), min(e.Pf*widened(e.High/e.Pf), 1)
	}
	return e
}

// allowForUnread widens the interval by the cases in which a quantity that was read has no value, and the margin
// is not safe. The readings cannot rule out such a case, so it keeps its prior probability.
func (p *Posterior) allowForUnread(ctx context.Context, k int, e *limitstates.Estimate, met int64) {
	const negligible = 1e-3 // beside Pf: met only by searching far out
	target := rare.TargetOf(p.Prior.Problem.Only(k), func(v *rare.Values, b limitstates.Batch) {
		v.Margins = b.LastMargins()
		for i, g := range v.Margins {
			v.Margins[i] = indicator(!(g > 0) && p.likelihood.lacksValue(b.Observed, i))
		}
	})
	unread := p.Prior.sampler(ctx, target, k+1, roughCoV).Auto()
	if e.Evaluations += unread.Evaluations; unread.Status == limitstates.NoFailures {
		return
	}
	if e.High = min(e.High+unread.High, 1); unread.High > negligible*e.High {
		e.Invalid += met
	}
}

func undefined(why string) limitstates.Estimate {
	return limitstates.Estimate{Status: limitstates.Undefined, Pf: math.NaN(), High: 1, Note: why}
}

// indicator is the margin of an event that nothing leads towards.
func indicator(inside bool) float64 {
	if inside {
		return 0
	}
	return math.Inf(1)
}
