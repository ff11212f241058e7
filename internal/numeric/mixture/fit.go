package mixture

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/adit-tunnel/adit/internal/numeric"
	"github.com/adit-tunnel/adit/internal/numeric/colmajor"
	"github.com/adit-tunnel/adit/internal/numeric/stream"
)

const (
	maxClusters = 128
	// MostCorrelatedDim is the most variables whose correlations are worth fitting to a few thousand points.
	MostCorrelatedDim = 16
	// PointsPerDraw allows for the points being states of Markov chains.
	PointsPerDraw = 4
)

// Fit returns a mixture that covers the points, or nil if there are none. They
// come in two independent halves: the number of clusters is that at which a fit
// to the first half does best on the second.
func Fit(halves [2][][]float64, seed uint64) Mixture {
	all := slices.Concat(halves[0], halves[1])
	if len(all) == 0 {
		return nil
	}
	random := stream.New(seed, stream.First)
	m := fitClusters(all, bestClusterCount(halves[0], halves[1], min(maxClusters, len(halves[0])/10), 2, fitClusters, random), random)
	// Clusters follow the bulk of the points. A minor region that they leave out
	// would be drawn too seldom to show, even in the error estimate.
	for range 3 {
		missed := m.poorlyCovered(all)
		if len(missed) == 0 {
			break
		}
		m = m.With(0.1, fitClusters(missed, 1+min(len(missed)/20, 7), random))
	}
	return m
}

// bestClusterCount multiplies the count by step, for as long as that has paid within a factor of four.
func bestClusterCount(train, test [][]float64, most, step int, fit func([][]float64, int, *rand.Rand) Mixture, random *rand.Rand) int {
	const worthwhile = 0.1 // in the mean log weight: a tenth fewer samples
	best, least := 1, math.Inf(1)
	if len(test) == 0 {
		return best
	}
	for k, u := 1, colmajor.FromRows(test); k <= min(most, 4*best); k *= step {
		if loss := stat.Mean(fit(train, k, random).logWeights(u), nil); loss < least-worthwhile {
			best, least = k, loss
		}
	}
	return best
}

func (m Mixture) logWeights(u [][]float64) []float64 {
	w := m.NewWeigher()
	defer w.Release()
	return slices.Clone(w.LogWeights(u))
}

// poorlyCovered lists the points whose weight is over 50 times the median.
func (m Mixture) poorlyCovered(points [][]float64) (missed [][]float64) {
	logs := m.logWeights(colmajor.FromRows(points))
	limit := slices.Sorted(slices.Values(logs))[len(logs)/2] + math.Log(50)
	for i, u := range points {
		if logs[i] > limit {
			missed = append(missed, u)
		}
	}
	return missed
}

// fitClusters gives each of k clusters a component of its own shape, and a broad one.
// Tails narrower than the standard normal's would, alone, leave the weights unbounded.
func fitClusters(points [][]float64, k int, random *rand.Rand) Mixture {
	var m Mixture
	for _, cluster := range kMeans(points, k, random) {
		share := math.Pow(float64(len(cluster)), 0.75) // favours the small clusters
		shaped := fitComponent(cluster)
		broad := Component{mean: shaped.mean, diagonal: shaped.spreads()}
		for j, sd := range broad.diagonal {
			broad.diagonal[j] = max(sd, 1)
		}
		shaped.share, broad.share = 0.7*share, 0.3*share
		m = append(m, shaped, broad)
	}
	return m
}

// spreads gives the standard deviation of each coordinate.
func (c Component) spreads() []float64 {
	sd := slices.Clone(c.diagonal)
	for j, row := range c.lower {
		for _, l := range row {
			sd[j] = math.Hypot(sd[j], l)
		}
	}
	return sd
}

func fitComponent(points [][]float64) Component {
	n, dim := len(points), len(points[0])
	centred, mean := centre(points)
	variance := numeric.Map(centred, func(column []float64) float64 { return floats.Dot(column, column) / float64(n-1) })
	widening := clusterWidening(dim)
	switch {
	case n < 10 || !(slices.Min(variance) > 1e-18):
		return Spherical(1, mean, 1)
	case dim <= MostCorrelatedDim:
		ridge := math.Pow(float64(PointsPerDraw*dim)/float64(n), 2) // against chance correlation in a small cluster
		return correlatedComponent(centred, mean, widening, min(ridge, 0.5))
	}
	return independentComponent(mean, variance, float64(n)/PointsPerDraw, widening)
}

// centre gives the points by column, less their mean.
func centre(points [][]float64) (centred [][]float64, mean []float64) {
	centred = colmajor.FromRows(points)
	mean = numeric.Map(centred, func(column []float64) float64 { return stat.Mean(column, nil) })
	for j, column := range centred {
		floats.AddConst(-mean[j], column)
	}
	return centred, mean
}

// clusterWidening multiplies the covariance of a cluster, which is cut off at its neighbours. Its cost grows with dim.
func clusterWidening(dim int) float64 { return 1 + 0.7/math.Sqrt(float64(dim)) }

// correlatedComponent multiplies the covariance by widening, and each variance by 1 + ridge as well.
func correlatedComponent(centred [][]float64, mean []float64, widening, ridge float64) Component {
	dim := len(mean)
	covariance := mat.NewSymDense(dim, nil)
	for j, column := range centred {
		for k := range j + 1 {
			covariance.SetSym(j, k, widening*floats.Dot(column, centred[k])/float64(len(column)-1))
		}
		covariance.SetSym(j, j, covariance.At(j, j)*(1+ridge))
	}
	var cholesky mat.Cholesky
	if !cholesky.Factorize(covariance) {
		return Spherical(1, mean, 1)
	}
	var l mat.TriDense
	cholesky.LTo(&l)
	c := Component{mean: mean}
	for j := range dim {
		row := mat.Row(nil, j, &l)
		c.diagonal, c.lower = append(c.diagonal, row[j]), append(c.lower, row[:j])
	}
	return c
}

// independentComponent keeps only what stands out from the noise of so many draws,
// since in many variables the small errors of all the coordinates add up.
func independentComponent(mean, variance []float64, draws, widening float64) Component {
	c := Component{mean: make([]float64, len(mean)), diagonal: make([]float64, len(mean))}
	typical := slices.Sorted(slices.Values(variance))[len(variance)/2]
	for j := range mean {
		c.mean[j] = shrink(mean[j], variance[j]/draws)
		c.diagonal[j] = math.Sqrt(widening * typical * math.Exp(shrink(math.Log(variance[j]/typical), 2/draws)))
	}
	return c
}

// shrink is the non-negative garrote of Breiman (1995), for an estimate with the given variance.
func shrink(estimate, variance float64) float64 {
	if estimate*estimate <= 2*variance {
		return 0
	}
	return estimate - 2*variance/estimate
}
