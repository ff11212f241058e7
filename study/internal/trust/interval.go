package trust

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/adit-tunnel/adit/internal/numeric"
	"github.com/adit-tunnel/adit/internal/numeric/colmajor"
	"github.com/adit-tunnel/adit/internal/numeric/gauss"
	"github.com/adit-tunnel/adit/models"
	"github.com/adit-tunnel/adit/study/internal/spec"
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
	switch {
	case a.surrogate == nil:
		return a.withSampling(a.particles.sampling().Beta, a.particles.sampling().Beta)
	case a.runs.rows == nil: // a fit that cannot be checked bounds nothing
		return Interval{a.own().Beta, math.Inf(-1), math.Inf(1)}
	}
	b := a.band()
	worst, best := 0.0, 0.0 // probabilities of the rare event
	for i, margin := range a.particles.margins {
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
	for depth := depthStep * math.Floor(a.particles.depths[levelSize/chainLength]/depthStep); depth >= 0; depth -= depthStep {
		b.depths = append(b.depths, depth)
	}
	own := a.particles.quantiles(a.particles.margins, b.depths)
	changes := func(u [][]float64, variants ...[][]float64) [][]float64 { // by depth and variant
		changes := colmajor.New(len(b.depths), len(variants))
		for v, y := range variants {
			for d, q := range a.particles.quantiles(a.signed(a.evaluator.Given(u, y)), b.depths) {
				changes[d][v] = q - own[d]
			}
		}
		return changes
	}
	u := a.particles.U
	resampledY, rivalY := a.variants(a.inputs, a.responses)
	resampled, rivals, paths := changes(u, resampledY...), changes(u, rivalY...), changes(u, a.pathsBetweenLevels()...)
	continued := changes(u, a.domain.continued(a.surrogate, a.inputs, a.responses))
	lessScatter := changes(a.withLessScatter(), a.responses)
	shiftedReadings, exactReadings := a.readingErrors(b.depths, own)
	for d, depth := range b.depths {
		points := a.particles.between(depth-depthStep/2, depth+depthStep/2, probes)
		e := a.errorNear(points)
		common := max(commonShare, gauss.Z95*e.alike) * e.rms
		scatter := math.Sqrt(max(e.rms*e.rms-e.rounding*e.rounding, 0))
		if a.Scatter != "" { // the misses are noise, which a fit averages out
			common = numeric.Student95(e.runs) * e.rms / math.Sqrt(float64(e.runs))
			scatter = a.scatterNotHeld(points, scatter)
		}
		either := floats.Norm([]float64{
			resampledFactor * numeric.MedianSize(resampled[d]), rivalFactor * rootMeanSquare(rivals[d]), pathFactor * rootMeanSquare(paths[d]),
			common, lessScatter[d][0], shiftedReadings[d],
		}, 2)
		halfWidth := func(side float64) float64 {
			width := floats.Norm([]float64{either, max(side*e.mean, 0), max(side*continued[d][0], 0), max(side*exactReadings[d], 0)}, 2)
			if !numeric.Finite(width) {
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

// variants gives the model's outputs at x by each resampled fit and each rival, given its own there.
// The errors of outputs from the same runs go together, so a variant changes all that the limit reads.
func (a *assessment) variants(x, y [][]float64) (resampled, rivals [][][]float64) {
	replace := func(variants [][][]float64, k int, fits []models.Model) [][][]float64 {
		for v, fit := range fits {
			if v == len(variants) {
				variants = append(variants, slices.Clone(y))
			}
			variants[v][k] = predict(fit, x)[0]
		}
		return variants
	}
	for _, k := range a.problem.OutputsUsed() {
		resampledFits, rivalFits := a.surrogate.Variants(k)
		resampled, rivals = replace(resampled, k, resampledFits), replace(rivals, k, rivalFits)
	}
	return resampled, rivals
}

// scatterVariables lists those that stand for the real scatter of the outputs.
func (a *assessment) scatterVariables() []int {
	variables := a.problem.Variables()
	return numeric.Keep(numeric.UpTo(len(variables)), func(j int) bool {
		return slices.ContainsFunc(a.surrogate.Outputs(), func(output models.Quantity) bool { return variables[j].Name == spec.ScatterOf(output.Name) })
	})
}

// withLessScatter is the weighted sample with the real scatter at the lower end of its own interval. An sd from n misses
// has a relative error of 1/√(2n), and holds the error of a fit too, which is about (inputs + 1)/(2n) of it.
func (a *assessment) withLessScatter() [][]float64 {
	u, n := slices.Clone(a.particles.U), float64(len(a.runs.rows))
	for _, j := range a.scatterVariables() {
		u[j] = floats.ScaleTo(make([]float64, len(u[j])), max(1-gauss.Z95/math.Sqrt(2*n)-float64(len(a.inputs)+1)/(2*n), 0), u[j])
	}
	return u
}

// scatterNotHeld is the part of the sd of the misses near some points that the problem's own variables
// of scatter do not stand for. It is 0 if the scatter is numerical.
func (a *assessment) scatterNotHeld(points []int, sd float64) float64 {
	if a.Scatter == "numerical" {
		return 0
	}
	x, y := colmajor.Pick(a.inputs, points), colmajor.Pick(a.responses, points)
	before, variance := a.marginsOf(x, y), sd*sd
	for _, j := range a.scatterVariables() {
		shifted := *a
		shifted.others = slices.Clone(a.others)
		shifted.others[j]++
		change := floats.Distance(shifted.marginsOf(x, y), before, 2)
		variance -= change * change / float64(len(points))
	}
	return math.Sqrt(max(variance, 0))
}
