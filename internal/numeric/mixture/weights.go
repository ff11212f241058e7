package mixture

import (
	"math"
	"slices"
	"sync"

	"github.com/adit-tunnel/adit/internal/numeric"
	"github.com/adit-tunnel/adit/internal/numeric/colmajor"
	"github.com/adit-tunnel/adit/internal/simd"
)

// weightsTile is how many points are weighed at a time, to stay in cache.
const weightsTile = 256

// A Weigher computes importance weights. It serves one goroutine.
type Weigher struct {
	mixture   Mixture
	constants []float64 // ln(share / det L)
	logs      []float64 // the last result
	// The rest is room for a tile of points. Powers holds their columns, and then the squares of those.
	powers, factors []float64
	z, spare        [][]float64
	sums            [][]float64 // the running sums of the components' parts of the density, in units of the largest part
}

// spareWeighers saves their room, which is larger than most of the batches that they weigh.
var spareWeighers = sync.Pool{New: func() any { return new(Weigher) }}

// NewWeigher returns a Weigher for draws from m.
func (m Mixture) NewWeigher() *Weigher {
	dim, total, w := len(m[0].mean), m.total(), spareWeighers.Get().(*Weigher)
	if len(w.z) != dim {
		*w = Weigher{powers: make([]float64, 2*dim*weightsTile), factors: make([]float64, 2*dim), z: colmajor.New(dim, weightsTile), spare: colmajor.New(2, weightsTile)}
	}
	if cap(w.sums) < len(m) {
		w.sums = colmajor.New(len(m), weightsTile)
	}
	w.mixture, w.sums, w.constants = m, w.sums[:len(m)], numeric.Map(m, func(c Component) float64 { return c.logConstant(total) })
	return w
}

// Release lets another use its room, and that of its last result.
func (w *Weigher) Release() { spareWeighers.Put(w) }

// LogWeights gives ln φ(u) - ln q(u) for each point, with φ the standard normal density and q the mixture's.
// They are valid until the next call.
func (w *Weigher) LogWeights(u [][]float64) []float64 { return w.weigh(u, func(_, _ int) {}) }

// weigh is LogWeights. It calls read while the sums are those of some of the points.
func (w *Weigher) weigh(u [][]float64, read func(from, to int)) []float64 {
	w.logs = append(w.logs[:0], make([]float64, len(u[0]))...)
	kernel, logs := simd.Default(), w.logs
	for from := 0; from < len(logs); from += weightsTile {
		n := min(weightsTile, len(logs)-from)
		tile, room, largest := logs[from:][:n], w.spare[0][:n], w.spare[1][:n]
		for j, column := range u {
			point, squares := w.powers[j*weightsTile:], w.powers[(len(u)+j)*weightsTile:][:n]
			copy(point, column[from:][:n])
			kernel.Multiply(squares, point, point)
			kernel.AddScaled(tile, -0.5, squares)
		}
		for k, terms := range w.sums {
			if w.logTerms(terms[:simd.Padded(n)], k); k == 0 {
				copy(largest, terms)
				continue
			}
			for i, term := range terms[:n] {
				largest[i] = max(largest[i], term)
			}
		}
		for k, sums := range w.sums {
			kernel.AddScaled(sums[:n], -1, largest)
			if kernel.Exp(sums[:n]); k > 0 {
				kernel.AddScaled(sums[:n], 1, w.sums[k-1])
			}
		}
		copy(room, w.sums[len(w.sums)-1])
		kernel.Log(room)
		kernel.AddScaled(tile, -1, room)
		kernel.AddScaled(tile, -1, largest)
		read(from, from+n)
	}
	return logs
}

// logTerms sets terms to ln of component k's part of the density.
func (w *Weigher) logTerms(terms []float64, k int) {
	kernel, c, room := simd.Default(), &w.mixture[k], w.spare[0][:len(terms)]
	const thinnest = 0.01 // sd at which a square may be multiplied out, since its terms cancel
	if c.lower == nil && slices.Min(c.diagonal) > thinnest {
		constant := w.constants[k]
		for j, sd := range c.diagonal {
			precision := 1 / (sd * sd)
			w.factors[j], w.factors[len(w.z)+j] = precision*c.mean[j], -precision/2
			constant -= precision * c.mean[j] * c.mean[j] / 2
		}
		kernel.Combine(terms, constant, w.factors, w.powers, weightsTile)
		return
	}
	affine := func(dst []float64, offset, scale float64, x []float64) {
		w.factors[0] = scale
		kernel.Combine(dst[:len(terms)], offset, w.factors[:1], x, 0)
	}
	for j, z := range w.z { // L⁻¹(u - mean), by forward substitution
		if affine(room, -c.mean[j], 1, w.powers[j*weightsTile:]); c.lower != nil {
			kernel.SubtractCombination(room, c.lower[j], w.z)
		}
		affine(z, 0, 1/c.diagonal[j], room)
		if kernel.Multiply(room, z, z); j == 0 {
			affine(terms, w.constants[k], -0.5, room)
		} else {
			kernel.AddScaled(terms, -0.5, room)
		}
	}
}

// logConstant is ln(share / det L), where all the shares add up to total.
func (c Component) logConstant(total float64) float64 {
	constant := math.Log(c.share / total)
	for _, d := range c.diagonal {
		constant -= math.Log(d)
	}
	return constant
}
