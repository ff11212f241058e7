package trust

import (
	"iter"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/adit-tunnel/adit/internal/numeric"
	"github.com/adit-tunnel/adit/internal/numeric/colmajor"
	"github.com/adit-tunnel/adit/internal/training"
	"github.com/adit-tunnel/adit/limitstates"
)

// A limit may read thousands of outputs that follow a few. So a table of results may leave the followers' columns nil.
// They are then worked out from their leaders, for a few cases at a time.

// inPieces gives a value for each of n cases, from a function that takes so few that all their results stay in cache.
func (a *assessment) inPieces(n int, values func(from, to int) []float64) []float64 {
	const cells, fewest, most = 1 << 16, 128, 2048
	all, size := make([]float64, n), min(max(cells/len(a.outputs), fewest), most)
	for from := 0; from < n && (from == 0 || a.ctx.Err() == nil); from += size {
		copy(all[from:], values(from, min(from+size, n)))
	}
	return all
}

// completed is y with the columns of the followers. Those that it adds hold until its next call.
func (a *assessment) completed(y [][]float64) [][]float64 {
	for at, f := range a.trained.Families {
		if y[f.Followers[0]] != nil {
			continue
		}
		leaders, followers := numeric.Pick(y, f.Leaders), a.followers[at]
		y = slices.Clone(y)
		for i, k := range f.Followers {
			followers[i] = slices.Grow(followers[i][:0], len(leaders[0]))[:len(leaders[0])]
			y[k] = followers[i]
		}
		f.Follow(leaders, followers)
	}
	return y
}

// signed gives the limit's margins, turned so that the rare event lies below zero. It changes the batch.
func (a *assessment) signed(b limitstates.Batch) []float64 {
	floats.Scale(a.sign, b.LastMargins())
	return b.LastMargins()
}

// marginsAt gives the signed margins at the points u, with the results y or, if that is nil, the surrogate's.
func (a *assessment) marginsAt(u, y [][]float64) []float64 {
	return a.inPieces(len(u[0]), func(from, to int) []float64 {
		if y == nil {
			return a.signed(a.evaluator.At(colmajor.Window(u, from, to)))
		}
		return a.signed(a.evaluator.Given(colmajor.Window(u, from, to), a.completed(colmajor.Window(y, from, to))))
	})
}

// marginsOf gives the signed margins of runs with the inputs x and the results y or, if that is nil, the surrogate's.
func (a *assessment) marginsOf(x, y [][]float64) []float64 {
	return a.inPieces(len(x[0]), func(from, to int) []float64 {
		inputs, results := colmajor.Window(x, from, to), colmajor.Window(y, from, to)
		if y == nil {
			results = a.predict(inputs)
		}
		if results = a.completed(results); a.rank != nil {
			return a.rank(inputs, results)
		}
		return a.signed(a.evaluator.GivenRuns(inputs, results, a.others))
	})
}

// observedAt gives the quantities that were read, at the points u, where the table's own fit has some results.
func (a *assessment) observedAt(u, own [][]float64) [][]float64 {
	if a.trained.Vouches || a.trained.Families != nil {
		return a.evaluator.At(u).Observed
	}
	return a.evaluator.Given(u, own).Observed
}

var spareMargins = sync.Pool{New: func() any { return new([][]float64) }}

// byEach applies f to the signed margins over the weighted sample by each of some variants, given the own fit's results there.
func (a *assessment) byEach(own [][]float64, fits func(training.Variants) []training.Function, f func(margins []float64) []float64) [][]float64 {
	n, room := len(a.particles.Margins), spareMargins.Get().(*[][]float64)
	defer spareMargins.Put(room)
	margins := (*room)[:0]
	a.inPieces(n, func(from, to int) []float64 {
		v := 0
		for y := range a.variants(a.evaluator.MoveTo(colmajor.Window(a.particles.U, from, to)), colmajor.Window(own, from, to), fits) {
			if v == len(margins) {
				margins = slices.Grow(margins, 1)[:v+1]
				margins[v] = append(margins[v][:0], make([]float64, n)...)
			}
			copy(margins[v][from:], a.signed(a.evaluator.With(a.completed(y))))
			v++
		}
		return nil
	})
	*room = margins
	return numeric.Map(margins, f)
}

// predict gives the results of the model in use.
func (a *assessment) predict(x [][]float64) [][]float64 {
	if !a.trained.Vouches {
		return a.trained.Own(x)
	}
	y := make([][]float64, len(a.trained.Variants))
	for _, k := range a.outputs {
		y[k] = make([]float64, len(x[0]))
	}
	a.surrogate.Predict(x, y)
	return y
}

func resampledFits(v training.Variants) []training.Function { return v.Resampled }
func rivalFits(v training.Variants) []training.Function     { return v.Rivals }

// variants gives the results at x by each of the resampled fits, or of the rivals, given the own fit's there.
// The errors of outputs from the same runs go together, so a variant changes all that the limit reads.
func (a *assessment) variants(x, own [][]float64, fits func(training.Variants) []training.Function) iter.Seq[[][]float64] {
	spared := slices.Clone(a.OnlyObserved)
	for _, f := range a.trained.Families {
		spared = numeric.Without(spared, numeric.Levels(f.Leaders))
	}
	return func(yield func([][]float64) bool) {
		for v, more := 0, true; more && a.ctx.Err() == nil; v++ {
			y := slices.Clone(own)
			more = false
			for _, k := range a.fitted {
				if each := fits(a.trained.Variants[k]); v < len(each) {
					if more = true; !contains(spared, k) {
						y[k] = each[v](x)
					}
				}
			}
			more = more && yield(y)
		}
	}
}
