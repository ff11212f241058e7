package rare

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/adit-tunnel/adit/internal/numeric"
	"github.com/adit-tunnel/adit/internal/numeric/colmajor"
	"github.com/adit-tunnel/adit/internal/numeric/mixture"
)

// Cases are a weighted sample of the lower tail of a margin, the worst first.
type Cases struct {
	mixture.Sample
	Margins []float64 // +Inf where there is none
	// Ends[i] counts the states of the chains up to and with point i, since a chain that stays gives one point several.
	Ends []int
}

// Tail takes some equally likely points u down the lower tail of a margin by subset simulation, on the caller's goroutine. Each level
// keeps one point in length. It asks goesOn at each, with its probability and the highest margin of the next.
func Tail(t Target, u [][]float64, length int, random *rand.Rand, goesOn func(probability, next float64) bool) (c Cases) {
	w, l := &worker{Target: &t, rooms: spareRooms.Get().(*rooms), measure: tilted(t.NewMeasure()), random: random}, leg{level: lastLevel, steps: firstSteps}
	defer spareRooms.Put(w.rooms)
	particles, _ := w.evaluate(u, wholeSpace)
	var levels []Cases // each with Ends of its own
	for seeds, probability := particles.size()/length, 1.0; seeds > 0; probability = math.Pow(float64(length), -float64(len(levels))) {
		order, first := numeric.Ascending(particles.scores()), 0
		if goesOn(probability, particles.scores()[order[seeds]]) {
			first = seeds // which pass on to the next level
		}
		if levels = append(levels, w.distinct(particles, order[first:], probability/float64(len(order)))); first == 0 {
			break
		}
		best := particles.pickInto(&w.seeds, order[:seeds])
		if l.score = best.scores()[seeds-1]; t.HasReadings {
			l.shapes = mixture.Shapes(best.points(seeds), random)
		}
		w.states = w.grow(best, w.states, &l, length, true)
		particles = w.states
	}
	slices.Reverse(levels)
	states := 0
	for _, level := range levels {
		for i := range level.Ends {
			level.Ends[i] += states
		}
		states = level.Ends[len(level.Ends)-1]
	}
	c.Margins = slices.Concat(numeric.Map(levels, func(l Cases) []float64 { return l.Margins })...)
	c.Weights = slices.Concat(numeric.Map(levels, func(l Cases) []float64 { return l.Weights })...)
	c.Ends = slices.Concat(numeric.Map(levels, func(l Cases) []int { return l.Ends })...)
	for j := range u {
		c.U = append(c.U, slices.Concat(numeric.Map(levels, func(l Cases) []float64 { return l.U[j] })...))
	}
	return c
}

// distinct gives some particles in order, each of some weight, and joins neighbours that are the same point.
func (w *worker) distinct(particles cloud, order []int, weight float64) Cases {
	w.places, w.taken = w.places[:0], w.taken[:0]
	for at, i := range order {
		if at == 0 || slices.ContainsFunc(particles.u(), func(column []float64) bool { return column[i] != column[order[at-1]] }) {
			w.places, w.taken = append(w.places, i), append(w.taken, 0)
		}
		w.taken[len(w.taken)-1] = at + 1
	}
	before := 0
	weights := numeric.Map(w.taken, func(end int) float64 {
		count := end - before
		before = end
		return weight * float64(count)
	})
	return Cases{mixture.Sample{U: colmajor.Pick(particles.u(), w.places), Weights: weights}, numeric.Pick(particles.scores(), w.places), slices.Clone(w.taken)}
}

// tilted breaks ties in favour of the farther point, so that the levels cross a plateau.
func tilted(measure Measure) Measure {
	const tilt = 1e-13 // of the margin: a few hundred times its rounding
	return func(u [][]float64, _ []float64) Values {
		v := measure(u, nil)
		for i, g := range v.Margins {
			square := 0.0
			for _, column := range u {
				square += column[i] * column[i]
			}
			v.Margins[i] -= tilt * math.Abs(g) * math.Sqrt(square)
		}
		return v
	}
}

// Adapt fits a proposal to a band that has moved: to the points of a sample, each with its weight times its share in the band. This is a step
// of the cross-entropy method (Kurtz and Song 2013, Struct. Saf. 42, 35-44). It also gives the effective size of the sample for that band.
// The proposal is nil if the sample has not met it. Margins lead towards the band.
func Adapt(s mixture.Sample, shares, margins []float64, random *rand.Rand) (proposal mixture.Mixture, effective float64) {
	const (
		defenceShare = 0.4 // which must find any region that is new
		mostPicks    = 400 // from each half of the sample
		// A centre fitted to n points is off by dim/n in squared distance, which multiplies the mean square of the weights by exp(dim/n): here by 1.6.
		effectivePerDim = 2
	)
	weights := floats.MulTo(make([]float64, len(shares)), shares, s.Weights)
	if effective = mixture.EffectiveSize(weights); len(s.U) > mixture.MostCorrelatedDim {
		raiseLevel(weights, s.Weights, margins, effectivePerDim*float64(len(s.U)))
	}
	var halves [2][][]float64
	for h := range halves {
		half := weights[h*len(weights)/2:][:len(weights)/2]
		for _, i := range mixture.Resample(half, int(min(math.Ceil(mixture.PointsPerDraw*mixture.EffectiveSize(half)), mostPicks)), 1-random.Float64()) {
			halves[h] = append(halves[h], colmajor.Row(s.U, h*len(weights)/2+i, nil))
		}
	}
	if fitted := mixture.Fit(halves, random.Uint64()); fitted != nil {
		proposal = fitted.With(defenceShare, Defence(len(s.U)))
	}
	return proposal, effective
}

// raiseLevel gives points their full weights, from the least margin up, until the effective sample size is enough. A proposal then nears a band in steps.
func raiseLevel(weights, full, margins []float64, enough float64) {
	sum, squares := floats.Sum(weights), floats.Dot(weights, weights)
	for _, i := range numeric.Ascending(margins) {
		if sum*sum > enough*squares {
			return
		}
		sum += full[i] - weights[i]
		squares += full[i]*full[i] - weights[i]*weights[i]
		weights[i] = full[i]
	}
}
