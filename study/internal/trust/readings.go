package trust

import (
	"context"
	"math"
	"slices"
	"sort"

	"github.com/adit-tunnel/adit/internal/judge"
	"github.com/adit-tunnel/adit/internal/numeric"
	"github.com/adit-tunnel/adit/internal/numeric/colmajor"
	"github.com/adit-tunnel/adit/internal/numeric/stream"
	"github.com/adit-tunnel/adit/limitstates"
	"github.com/adit-tunnel/adit/models"
)

// A QuantityError tells how far a surrogate can be wrong about one observed quantity. It serves one goroutine.
type QuantityError struct {
	// The assessment takes the quantity for its margin, and its cases are in order of that.
	*assessment
	values  []float64 // at each case
	squares []float64 // the mean square change there by the rivals, plus that by other paths between levels, and by the table's own fit
}

// NewQuantityError examines observed quantity q of a problem. It gives nil if there is no surrogate that can be checked.
func NewQuantityError(p *limitstates.Problem, q int, o Options) *QuantityError {
	if _, trained := p.Model().(*models.Surrogate); !trained || p.OutputsUsed() == nil {
		return nil
	}
	a := assessing(context.Background(), p, o)
	a.others = colmajor.Row(a.evaluator.At(colmajor.New(p.Dim(), 1)).X, 0, nil)
	a.rank = func(x, y [][]float64) []float64 {
		return a.evaluator.GivenRuns(x, y, a.others).Observed[q]
	}
	if a.runs = a.holdOutRuns(); a.runs.rows == nil {
		return nil
	}
	a.domain = newDomain(a.runs.x)
	x := a.evaluator.InputsAt(colmajor.Normal(p.Dim(), levelSize, stream.New(o.Seed, stream.Trust)))
	a.inputs = colmajor.Pick(x, numeric.Ascending(a.marginsOf(x, nil)))
	own := a.trained.Own(a.inputs)
	e := &QuantityError{a, a.marginsOf(a.inputs, nil), make([]float64, levelSize)}
	rivals := slices.Collect(a.variants(a.inputs, own, rivalFits))
	for _, variants := range [][][][]float64{rivals, a.pathsBetweenLevels(own), {own}} {
		for _, y := range variants {
			for i, value := range a.marginsOf(a.inputs, y) {
				if change := value - e.values[i]; numeric.Finite(change) {
					e.squares[i] += change * change / float64(len(variants))
				}
			}
		}
	}
	return e
}

// At is the sd of the error among the cases whose quantity is nearest to a value. It comes from the
// held-out misses of the runs about them, and from how far other fits differ there.
func (e *QuantityError) At(value float64) float64 {
	if e == nil {
		return 0
	}
	known := len(numeric.OnlyFinite(e.values))
	first := max(min(sort.SearchFloat64s(e.values[:known], value)-probes/2, known-probes), 0)
	points, square := make([]int, probes), 0.0
	for i := range points {
		points[i] = first + i
		square += e.squares[first+i] / probes
	}
	near := e.errorNear(points)
	if e.Scatter == judge.Real || e.Scatter == judge.Numerical && e.runs.unexplained() <= judge.MostNumerical { // noise, which a fit averages out
		near.rms /= math.Sqrt(float64(near.runs))
	}
	return math.Sqrt(near.rms*near.rms + square)
}
