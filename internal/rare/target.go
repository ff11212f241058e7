// Package rare is the one engine for rare events. With φ the standard normal density and L the likelihood
// of any readings, it estimates ∫ φ L du over an event, and draws from the density that is integrated.
//
//  1. Particles find their way to the event along several routes, which are misled by different things (route.go, chains.go).
//  2. A mixture is fitted to all that they found, and importance sampling from it gives the estimate (importance.go).
//  3. Independent replicates give its interval (series.go), and the routes' own estimates check it (crosscheck.go).
//
// A caller that needs cases and no verdict has Tail, for every depth of a margin, and Adapt, for a band that moves.
// For one seed, every result is the same on any number of threads.
package rare

import (
	"math"

	"github.com/adit-tunnel/adit/limitstates"
)

// An Estimate here is the probability of a target's event, until Failure has read it as Pf.
// Its Status is NoFailures if the event was never met.
type Estimate = limitstates.Estimate

// A Target is what to integrate.
type Target struct {
	Dim int
	// NewMeasure is called once for each goroutine.
	NewMeasure func() Measure
	Event      Event
	// HasReadings says that the measure gives misfits and violations.
	HasReadings bool
	// Evidence, if not nil, is the integral of those readings with no event. Every probability is then given them.
	Evidence *Integral
	// DesignPoints are likely places of the event.
	DesignPoints [][]float64
	// Count, if not nil, makes n plain draws, and gives their tally as it grew.
	Count func(n int64, seed uint64, progress func(done, total int64)) []Tally
}

// TargetOf sets its values from a problem's batches. Its points are rearranged, so that a search meets every discrete value.
func TargetOf(p *limitstates.Problem, set func(*Values, limitstates.Batch)) Target {
	return Target{Dim: p.Dim(), NewMeasure: func() Measure {
		evaluator, v := p.NewEvaluator(), Values{}
		return func(u [][]float64, _ []float64) Values {
			u, _ = p.Joint().Rearranged(u)
			set(&v, evaluator.At(u))
			return v
		}
	}}
}

// A Measure gives the values at the points u, valid until its next call. If there are
// limits, 0 is among them, and all that matters of a margin is on which side of each it lies.
type Measure func(u [][]float64, limits []float64) Values

// Values hold a number for each point.
type Values struct {
	Margins []float64 // nil makes the whole space the event
	// Misfits are -ln of the likelihood of the readings that have an error. Violations are 0 within the exact bounds, and rise outside.
	Misfits, Violations []float64
}

// An Event is a set of margins whose probability is wanted.
type Event int

// The events.
const (
	Failure  Event = iota // g <= 0
	Survival              // g > 0, the rare one when Pf is near 1
	NoMargin              // g is NaN
)

// score is at most 0 in the event, lower nearer to it, and never NaN.
func (e Event) score(g float64) float64 {
	switch {
	case e == NoMargin && math.IsNaN(g):
		return 0
	case e == NoMargin, math.IsNaN(g):
		return math.Inf(1)
	case e == Failure:
		return g
	case g == 0:
		return math.SmallestNonzeroFloat64
	}
	return -g
}
