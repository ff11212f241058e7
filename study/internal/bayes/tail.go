package bayes

import (
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/adit-tunnel/adit/internal/numeric"
	"github.com/adit-tunnel/adit/internal/numeric/colmajor"
	"github.com/adit-tunnel/adit/internal/numeric/mixture"
	"github.com/adit-tunnel/adit/internal/rare"
	"github.com/adit-tunnel/adit/limitstates"
)

// Draw picks n points of the posterior.
func (p *Posterior) Draw(n int, random *rand.Rand) [][]float64 {
	picked := make([]int, n)
	for i := range picked {
		picked[i] = random.IntN(len(p.U[0]))
	}
	return colmajor.Pick(p.U, picked)
}

// Weigh sets the values that the posterior's density depends on at a batch, in the storage that they have.
func (p *Posterior) Weigh(v *rare.Values, b limitstates.Batch) {
	p.likelihood.at(v, b.Observed, len(b.X[0]))
}

// DensityRatios gives the posterior density over the prior's, at each sample of the observed quantities.
func (p *Posterior) DensityRatios(observed [][]float64) []float64 {
	return numeric.Map(p.likelihood.logs(new(rare.Values), observed), func(log float64) float64 { return math.Exp(log - p.evidence.Log) })
}

// IfShifted gives the factors that turn a sample of the posterior into one of what it would be if the surrogate were
// wrong about a quantity by so many times its ModelSD. They are nil if the surrogate has no error there.
func (p *Posterior) IfShifted(observed [][]float64, quantity int, by float64) []float64 {
	return p.reweigh(observed, func(r *Reading) {
		if r.Quantity == quantity {
			r.Low, r.High = r.Low+by*r.ModelSD, r.High+by*r.ModelSD
		}
	})
}

// IfExact is IfShifted for a surrogate that has no error at all.
func (p *Posterior) IfExact(observed [][]float64) []float64 {
	// A far narrower likelihood would leave too few points of a sample with any weight.
	const mostNarrowing = 8
	return p.reweigh(observed, func(r *Reading) { r.ModelSD /= mostNarrowing })
}

var spareValues = sync.Pool{New: func() any { return new([2]rare.Values) }}

func (p *Posterior) reweigh(observed [][]float64, change func(*Reading)) []float64 {
	changed := p.likelihood
	changed.terms = slices.Clone(changed.terms)
	for n := range changed.terms {
		change(&changed.terms[n].Reading)
	}
	if slices.Equal(changed.terms, p.likelihood.terms) {
		return nil
	}
	same := p.likelihood
	changed.lesson, same.lesson = nil, nil // it cancels
	room := spareValues.Get().(*[2]rare.Values)
	defer spareValues.Put(room)
	factors := floats.SubTo(make([]float64, len(observed[0])), changed.logs(&room[0], observed), same.logs(&room[1], observed))
	mixture.Exponentiate(factors)
	return factors
}
