package trust

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/adit-tunnel/adit/internal/judge"
	"github.com/adit-tunnel/adit/internal/numeric"
	"github.com/adit-tunnel/adit/internal/numeric/colmajor"
	"github.com/adit-tunnel/adit/internal/numeric/gauss"
)

// The weight of each kind of evidence in the band. They were set for a coverage of about 95%
// on mechanisms other than those that TestCalibration, in the package study, checks them on.
const (
	resampledFactor = 2.5 // times the median change by a fit that lacks a tenth of the runs
	rivalFactor     = 1.0 // times the root mean square change by fits of another form
	pathFactor      = 2.0 // likewise, by other paths between few levels, none of which is the true one
	// Of the held-out error, this share is taken to be common to all the cases at one depth.
	// Where they all have the same nearest run, all of it is: that gives Z95.
	commonShare = 0.7
	// In an array, every input has few levels, and their interactions are confounded. A fit can follow a held-out run
	// there by the wrong cause, and no run is near. So the misses of all the runs count, and every error this many times.
	arrayFactor = 2
)

const depthStep = 0.5 // between the depths at which the band is worked out

// A band is the uncertainty of the margin at each of some depths, which fall.
type band struct {
	depths       []float64
	below, above []float64 // 95% half-widths
	scatter      []float64 // the sd of what differs from case to case, and that the problem does not hold
}

// interval is rule 1. It sets a band about the margin, and gives the betas of its two edges.
func (a *assessment) interval() Interval {
	if a.runs.rows == nil { // a fit that cannot be checked bounds nothing
		return Interval{a.own().Beta, math.Inf(-1), math.Inf(1)}
	}
	b := a.band()
	worst, best := 0.0, 0.0 // probabilities of the rare event
	for i, margin := range a.particles.Margins {
		below, above, scatter := b.at(a.particles.depths[i])
		worst += a.particles.Weights[i] * chanceBelowZero(margin-below, scatter)
		best += a.particles.Weights[i] * chanceBelowZero(margin+above, 0)
	}
	return a.withSampling(gauss.Beta(min(worst, 1)), gauss.Beta(min(best, 1)))
}

func chanceBelowZero(mean, sd float64) float64 {
	switch {
	case math.IsInf(mean, 1):
		return 0
	case sd > 0:
		return gauss.CDF(-mean / sd)
	case mean > 0:
		return 0
	}
	return 1
}

// withSampling adds the error of sampling to the betas of the band's edges.
func (a *assessment) withSampling(low, high float64) Interval {
	const resolution = 0.01 // a change in beta that is too small for the weighted sample to show
	own := a.particles.sampling()
	sampled := own
	// Where millions of samples and the weighted sample's own search all find no failure, the weighted sample has the better bound.
	const millions = 4.5
	if a.Sampled != nil && (numeric.Finite(own.Beta) || numeric.Finite(a.Sampled.Beta) || a.Sampled.Low < millions) {
		sampled = a.Sampled.times(a.sign)
	}
	if own.Low <= sampled.Beta && sampled.Beta <= own.High && own.Beta < farthest {
		down, up := math.Hypot(own.Beta-low, resolution), math.Hypot(high-own.Beta, resolution)
		low, high = sampled.Beta-math.Hypot(sampled.Beta-sampled.Low, down), sampled.Beta+math.Hypot(sampled.High-sampled.Beta, up)
		return Interval{sampled.Beta, low, high}.times(a.sign)
	}
	// The two samples differ, or one saw no failure, so the interval covers both.
	if shift := sampled.Beta - own.Beta; numeric.Finite(shift) {
		low, high = low+min(shift, 0), high+max(shift, 0)
	}
	return Interval{sampled.Beta, min(low, sampled.Low, farthest), max(high, sampled.High)}.times(a.sign)
}

// band compares the margin at each depth with that of the surrogate's variants, and with the runs nearby.
func (a *assessment) band() (b band) {
	for depth := depthStep * math.Floor(a.particles.depths[a.particles.point(levelSize/chainLength)]/depthStep); depth >= 0; depth -= depthStep {
		b.depths = append(b.depths, depth)
	}
	// The band lies about the table's own fit. It is then stretched to take in an imported network.
	u, responses := a.particles.U, a.trained.Own(a.inputs)
	inUse := a.particles.quantiles(a.particles.Margins, b.depths)
	own := inUse
	if a.trained.Vouches {
		own = a.particles.quantiles(a.marginsAt(u, responses), b.depths)
	}
	change := func(margins []float64) []float64 { // by depth
		quantiles := a.particles.quantiles(margins, b.depths)
		return floats.SubTo(quantiles, quantiles, own)
	}
	byDepth := func(variants [][]float64) [][]float64 {
		changes := make([][]float64, len(b.depths))
		for _, own := range variants {
			changes = colmajor.Append(changes, colmajor.Single(own))
		}
		return changes
	}
	resampled, rivals := byDepth(a.byEach(responses, resampledFits, change)), byDepth(a.byEach(responses, rivalFits, change))
	paths := byDepth(numeric.Map(a.pathsBetweenLevels(responses), func(y [][]float64) []float64 { return change(a.marginsAt(u, y)) }))
	continued := change(a.marginsAt(u, a.domain.continued(a.trained.Own, a.inputs, responses)))
	lessScatter, noScatter := make([]float64, len(b.depths)), make([]float64, len(b.depths))
	if a.scatterVariables() != nil {
		lessScatter, noScatter = change(a.marginsAt(a.withScatterTimes(a.leastScatter()), responses)), change(a.marginsAt(a.withScatterTimes(0), responses))
	}
	shiftedReadings, exactReadings := a.readingErrors(b.depths, inUse, responses)
	steepest := numeric.Quantile(a.slopes(a.runs.x), 1)
	for d, depth := range b.depths {
		points := a.particles.between(depth-depthStep/2, depth+depthStep/2, probes)
		e := a.errorNear(points)
		common := max(commonShare, gauss.Z95*e.alike) * e.rms
		scatter := math.Sqrt(max(e.rms*e.rms-e.rounding*e.rounding, 0))
		overstated := 0.0
		if a.Scatter != judge.Unstated { // the misses are noise, which a fit averages out
			common = numeric.Student95(e.runs) * e.rms / math.Sqrt(float64(e.runs))
			scatter, overstated = a.compareScatter(points, scatter)
		}
		either := floats.Norm([]float64{
			resampledFactor * numeric.MedianSize(resampled[d]), rivalFactor * rootMeanSquare(rivals[d]), pathFactor * rootMeanSquare(paths[d]),
			common, lessScatter[d], shiftedReadings[d], a.frontError(points, steepest),
		}, 2)
		if a.domain.isArray {
			either = arrayFactor * math.Hypot(either, rootMeanSquare(a.runs.misses))
		}
		halfWidth := func(side float64) float64 {
			width := math.Hypot(either, e.hollow.better)
			if side*a.sign < 0 { // the side on which a pass is decided
				width = math.Hypot(either, e.hollow.worse)
			}
			for _, shift := range []float64{e.mean, continued[d], exactReadings[d], overstated * noScatter[d]} {
				width = math.Hypot(width, max(side*shift, 0))
			}
			if width += max(side*(own[d]-inUse[d]), 0); !numeric.Finite(width) {
				return math.MaxFloat64 / 2
			}
			return width
		}
		b.below, b.above, b.scatter = append(b.below, halfWidth(-1)), append(b.above, halfWidth(1)), append(b.scatter, scatter)
	}
	return b
}

// at interpolates the band.
func (b band) at(depth float64) (below, above, scatter float64) {
	place := min(max((b.depths[0]-depth)/depthStep, 0), float64(len(b.depths)-1))
	from, to, share := int(math.Floor(place)), int(math.Ceil(place)), place-math.Floor(place)
	mix := func(values []float64) float64 { return (1-share)*values[from] + share*values[to] }
	return mix(b.below), mix(b.above), mix(b.scatter)
}
