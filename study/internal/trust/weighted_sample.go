package trust

import (
	"context"
	"math"
	"sort"

	"github.com/adit-tunnel/adit/internal/numeric"
	"github.com/adit-tunnel/adit/internal/numeric/colmajor"
	"github.com/adit-tunnel/adit/internal/numeric/gauss"
	"github.com/adit-tunnel/adit/internal/numeric/stream"
	"github.com/adit-tunnel/adit/internal/rare"
)

// A weightedSample is one of standard-normal space that reaches far into the lower tail of a margin.
// Its points are in order of that margin, the worst first. Every variant of a surrogate is judged on the
// same weighted sample, so a small one gives the differences between them precisely.
type weightedSample struct {
	rare.Cases
	// depths[i] is -Φ⁻¹ of the probability of a margin below Margins[i]: the beta of a limit that point i just meets.
	depths []float64
}

const (
	levelSize   = 2048 // points; TestTheWeightedSampleFindsEveryMode shows the precision that this gives
	chainLength = 8    // so each level has an eighth of the probability of the last
	farthest    = 6    // a beta that a weighted sample is sure to reach, if it is asked to
	// overshoot is how far a weighted sample goes past the limit and its target, so that the interval's upper end lies within it.
	overshoot = 1.5
)

// gather draws a weighted sample as far as the target beta and the zero of the margin. Adding a constant to the margin moves no point.
func gather(ctx context.Context, dim int, target float64, o Options, measure rare.Measure) (c weightedSample) {
	random, needed := stream.New(o.Seed, stream.Trust), math.Inf(1)
	var u [][]float64
	if o.Given == nil {
		u = colmajor.Normal(dim, levelSize, random)
	} else {
		u = o.Given.Draw(levelSize, random)
	}
	cases := rare.Target{Dim: dim, HasReadings: o.Given != nil, NewMeasure: func() rare.Measure { return measure }}
	c.Cases = rare.Tail(cases, u, chainLength, random, func(probability, next float64) bool {
		if next <= 0 {
			needed = min(needed, max(target, gauss.Beta(probability/chainLength)))
		}
		return ctx.Err() == nil && gauss.Beta(probability) < min(needed+overshoot, farthest)
	})
	sum := 0.0
	c.depths = numeric.Map(c.Weights, func(w float64) float64 {
		sum += w
		return gauss.Beta(sum - w/2)
	})
	return c
}

// gather follows some margin, or else the limit's own.
func (a *assessment) gather(target float64, margin func(u [][]float64) []float64) weightedSample {
	rearranged := func(u [][]float64) [][]float64 { // so that a rare discrete value is met; a posterior has met them
		if a.Given == nil {
			u, _ = a.problem.Joint().Rearranged(u)
		}
		return u
	}
	var v rare.Values
	c := gather(a.ctx, a.problem.Dim(), target, a.Options, func(u [][]float64, _ []float64) rare.Values {
		switch u = rearranged(u); {
		case margin != nil:
			if v.Margins = margin(u); a.Given != nil {
				a.Given.Weigh(&v, a.evaluator.At(u))
			}
		case a.Given == nil:
			v.Margins = a.marginsAt(u, nil)
		default:
			batch := a.evaluator.At(u)
			v.Margins = append(v.Margins[:0], a.signed(batch)...)
			a.Given.Weigh(&v, batch)
		}
		return v
	})
	c.U = rearranged(c.U)
	return c
}

// depthOf is the depth of a margin: infinite if no point is as bad.
func (c weightedSample) depthOf(margin float64) float64 {
	worse := sort.SearchFloat64s(c.Margins, margin)
	if worse == 0 {
		return math.Inf(1)
	}
	return c.depths[worse-1]
}

// at is the first point that is no deeper than a depth, or else the last.
func (c weightedSample) at(depth float64) int {
	return sort.Search(len(c.depths)-1, func(i int) bool { return c.depths[i] <= depth })
}

// point is the one that holds a state of the chains, counted from the worst.
func (c weightedSample) point(state int) int { return sort.SearchInts(c.Ends, state+1) }

// between picks up to n points, evenly from the states between two depths, or else the nearest one.
func (c weightedSample) between(shallow, deep float64, n int) []int {
	from := c.Ends[c.at(deep)] - 1
	count := max(c.Ends[c.at(shallow)]-1-from, 1)
	picked := make([]int, min(n, count))
	for i := range picked {
		picked[i] = c.point(from + (2*i+1)*count/(2*len(picked)))
	}
	return picked
}

// quantiles gives the value of another margin on the same points at each depth. The depths must fall.
// It counts the margins in bins over the range of the sample's own, and sorts only those of the bins that hold a quantile.
func (c weightedSample) quantiles(margins, depths []float64) []float64 {
	const bins = 1024
	low, perWidth := c.Margins[0], bins/(c.Margins[c.at(0)]-c.Margins[0])
	var weights [bins + 1]float64
	binOf := make([]uint16, len(margins))
	for i, g := range margins {
		bin := uint16(bins) // also for NaN
		if place := (g - low) * perWidth; g < low {
			bin = 0
		} else if place < bins {
			bin = uint16(place)
		}
		binOf[i] = bin
		weights[bin] += c.Weights[i]
	}
	var slots [bins + 1]uint8 // of each bin that holds a quantile: its place in members, from 1
	holders, left, members := make([]int, len(depths)), make([]float64, len(depths)), make([][]int, 1)
	bin, sum := 0, 0.0
	for d, depth := range depths {
		for left[d] = gauss.Pf(depth); sum+weights[bin] < left[d] && bin < bins; bin++ {
			sum += weights[bin]
		}
		if holders[d], left[d] = bin, left[d]-sum; slots[bin] == 0 {
			slots[bin], members = uint8(len(members)), append(members, make([]int, 0, 4*len(margins)/bins))
		}
	}
	for i, bin := range binOf {
		if slot := slots[bin]; slot != 0 {
			members[slot] = append(members[slot], i)
		}
	}
	quantiles := make([]float64, len(depths))
	for d, bin := range holders {
		own := members[slots[bin]]
		for _, i := range numeric.Pick(own, numeric.Ascending(numeric.Pick(margins, own))) {
			if quantiles[d], left[d] = margins[i], left[d]-c.Weights[i]; left[d] <= 0 {
				break
			}
		}
	}
	return quantiles
}

// beta is that of other margins on the same points.
func (c weightedSample) beta(margins []float64) float64 {
	return gauss.Beta(c.Probability(func(i int) bool { return margins[i] <= 0 }))
}

// sampling is the weighted sample's own beta. Each level adds (1 - p)/(p n) to the relative variance of Pf, and
// several times that if its points come from chains.
func (c weightedSample) sampling() Interval {
	const chainFactor = 5
	pf := gauss.Pf(c.beta(c.Margins))
	if pf == 0 {
		return Interval{math.Inf(1), farthest, math.Inf(1)}
	}
	levels := math.Log(1/pf) / math.Log(chainLength)
	variance := (chainLength - 1.0) / levelSize * (min(levels, 1) + chainFactor*max(levels-1, 0))
	factor := math.Exp(gauss.Z95 * math.Sqrt(variance))
	return Interval{gauss.Beta(pf), gauss.Beta(min(pf*factor, (1+pf)/2)), gauss.Beta(pf / factor)}
}
