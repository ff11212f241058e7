package trust

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/adit-tunnel/adit/internal/numeric"
	"github.com/adit-tunnel/adit/internal/numeric/colmajor"
	"github.com/adit-tunnel/adit/internal/numeric/gauss"
	"github.com/adit-tunnel/adit/internal/numeric/stream"
	"github.com/adit-tunnel/adit/study/internal/bayes"
)

// Given holds the posterior of some readings. With it, every case that the rules speak of is one that fits the readings.
// The limits of a study may share it.
type Given struct {
	*bayes.Posterior
	edges sync.Map // of func() weightedSample, by edgeKey: the same for every limit
}

type edgeKey struct {
	input       int
	above       bool
	limit, span float64
}

// typicalMargin is that of the median case or, given readings, the median of the margins.
func (a *assessment) typicalMargin() float64 {
	const draws = 255
	u := colmajor.New(a.problem.Dim(), 1)
	if a.Given != nil {
		u = a.Given.Draw(draws, stream.New(a.Seed, stream.Pilot))
	}
	margins := a.evaluator.At(u).LastMargins()
	return margins[numeric.Ascending(margins)[len(margins)/2]]
}

// towards is a weighted sample of the cases that fit the readings, which goes past one end of an input's range.
func (a *assessment) towards(e edge) weightedSample {
	once, _ := a.Given.edges.LoadOrStore(edgeKey{e.input, e.above, e.limit, e.span}, sync.OnceValue(func() weightedSample {
		return a.gather(farthest, func(u [][]float64) []float64 {
			x, clearances := a.evaluator.InputsAt(u), make([]float64, len(u[0]))
			for i := range clearances {
				clearances[i] = e.clearance(x, i)
			}
			return clearances
		})
	}))
	return once.(func() weightedSample)()
}

// readingErrors gives, at each depth, two effects of the surrogate's error in the quantities that were read.
// The first is the 95% change in the margin if that error shifts them. Errors from the same runs go together, so
// the changes add. The second is the change if there is no error, and the readings say more than they were allowed to.
func (a *assessment) readingErrors(depths, own []float64, responses [][]float64) (shifted, exact []float64) {
	shifted, exact = make([]float64, len(depths)), make([]float64, len(depths))
	if a.Given == nil {
		return shifted, exact
	}
	observed := a.observedAt(a.particles.U, responses)
	quantiles := func(factors []float64) []float64 {
		if factors == nil {
			return own
		}
		c := a.particles
		c.Weights = floats.MulTo(factors, factors, c.Weights)
		floats.Scale(1/floats.Sum(c.Weights), c.Weights)
		return c.quantiles(c.Margins, depths)
	}
	for q := range observed {
		up, down := quantiles(a.Given.IfShifted(observed, q, 1)), quantiles(a.Given.IfShifted(observed, q, -1))
		for d := range depths {
			shifted[d] += gauss.Z95 * math.Abs(up[d]-down[d]) / 2
		}
	}
	return shifted, floats.SubTo(exact, quantiles(a.Given.IfExact(observed)), own)
}
