package mixture

import (
	"math"
	"math/rand/v2"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"

	"github.com/adit-tunnel/adit/internal/numeric"
	"github.com/adit-tunnel/adit/internal/numeric/colmajor"
)

// kMeans splits the points into at most k clusters by a few of Lloyd's iterations.
func kMeans(points [][]float64, k int, random *rand.Rand) [][][]float64 {
	const iterations = 5
	if k == 1 {
		return [][][]float64{points}
	}
	centres := colmajor.Clone(spreadCentres(points, k, random))
	nearest, sizes := make([]int, len(points)), make([]int, k)
	for range iterations {
		assign(nearest, points, centres)
		clear(sizes)
		for i, c := range nearest {
			centre := centres[c][:len(points[i])]
			sizes[c]++
			share := 1 / float64(sizes[c])
			for j, x := range points[i] {
				centre[j] += share * (x - centre[j])
			}
		}
	}
	clusters := make([][][]float64, k)
	for i, c := range nearest {
		clusters[c] = append(slices.Grow(clusters[c], sizes[c]-len(clusters[c])), points[i])
	}
	return slices.DeleteFunc(clusters, func(cluster [][]float64) bool { return cluster == nil })
}

// assign finds the nearest centre to each point.
func assign(nearest []int, points, centres [][]float64) {
	halfSquares := numeric.Map(centres, func(centre []float64) float64 { return floats.Dot(centre, centre) / 2 })
	for i, u := range points {
		least := math.Inf(1)
		for c, centre := range centres {
			if d := halfSquares[c] - floats.Dot(u, centre); d < least {
				nearest[i], least = c, d
			}
		}
	}
}

// spreadCentres is the seeding of k-means++ (Arthur and Vassilvitskii 2007).
func spreadCentres(points [][]float64, k int, random *rand.Rand) [][]float64 {
	centres := [][]float64{points[random.IntN(len(points))]}
	squares, sums := slices.Repeat([]float64{math.Inf(1)}, len(points)), make([]float64, len(points))
	for len(centres) < k {
		newest := centres[len(centres)-1]
		for i, u := range points {
			square := 0.0
			for j, x := range u {
				square += (x - newest[j]) * (x - newest[j])
			}
			squares[i] = min(squares[i], square)
		}
		floats.CumSum(sums, squares)
		centres = append(centres, points[sort.SearchFloat64s(sums, random.Float64()*sums[len(sums)-1])])
	}
	return centres
}
