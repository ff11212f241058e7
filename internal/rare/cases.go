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
	w, l := &worker{Target: &t, measure: tilted(t.NewMeasure()), random: random}, leg{level: lastLevel, steps: firstSteps}
	particles, _ := w.evaluate(u, wholeSpace)
	var levels []cloud // in order of score
	var grown cloud    // whose storage serves each level in turn
	for seeds := particles.size() / length; seeds > 0; {
		particles = particles.pick(numeric.Ascending(particles.scores()))
		if levels = append(levels, particles); !goesOn(math.Pow(float64(length), float64(1-len(levels))), particles.scores()[seeds]) {
			break
		}
		best := particles.pickInto(&w.seeds, numeric.UpTo(seeds))
		if l.score = best.scores()[seeds-1]; t.HasReadings {
			l.shapes = mixture.Shapes(best.points(seeds), random)
		}
		grown = w.grow(best, grown, &l, length, true)
		particles = grown
	}
	most, states, first := len(levels)*particles.size(), 0, 0 // all but the last level pass their first particles on
	c.Margins, c.Weights, c.Ends = make([]float64, 0, most), make([]float64, 0, most), make([]int, 0, most)
	c.U = colmajor.Window(colmajor.New(len(u), most), 0, 0)
	for depth, all := range slices.Backward(levels) {
		distinct := make([]int, 0, all.size())
		weight := math.Pow(float64(length), -float64(depth)) / float64(particles.size())
		for i := first; i < all.size(); i++ {
			if i == first || slices.ContainsFunc(all.u(), func(column []float64) bool { return column[i] != column[i-1] }) {
				distinct, c.Margins, c.Weights, c.Ends = append(distinct, i), append(c.Margins, all.scores()[i]), append(c.Weights, 0), append(c.Ends, 0)
			}
			states++
			c.Weights[len(c.Ends)-1] += weight
			c.Ends[len(c.Ends)-1] = states
		}
		c.U, first = colmajor.Append(c.U, all.pickInto(&w.kept, distinct).u()), levels[0].size()/length
	}
	return c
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
