package mixture

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/adit-tunnel/adit/internal/numeric"
	"github.com/adit-tunnel/adit/internal/numeric/colmajor"
)

func draw(m Mixture, n int, seed uint64) [][]float64 {
	u := make([][]float64, len(m[0].mean))
	for j := range u {
		u[j] = make([]float64, n)
	}
	m.Draw(rand.New(rand.NewPCG(seed, 0)), u)
	points := make([][]float64, n)
	for i := range points {
		for _, column := range u {
			points[i] = append(points[i], column[i])
		}
	}
	return points
}

// Weighted draws of any mixture have the moments of the standard normal, which
// holds only if Draw and LogWeights describe the same density.
func TestWeightsRestoreTheStandardNormal(t *testing.T) {
	tilted := Component{share: 2, mean: []float64{1, -1}, diagonal: []float64{0.8, 0.3}, lower: [][]float64{{}, {0.9}}}
	m := Mixture{tilted, Spherical(1, []float64{-2, 0}, 0.5)}.With(0.4, Mixture{Spherical(7, []float64{0, 0}, 1.5)})
	points := draw(m, 100_000, 1)
	var mass, mean, product, square float64
	for i, logWeight := range m.logWeights(colmajor.FromRows(points)) {
		w, u := math.Exp(logWeight)/float64(len(points)), points[i]
		mass, mean, product, square = mass+w, mean+w*u[0], product+w*u[0]*u[1], square+w*u[1]*u[1]
	}
	if !numeric.Within(max(math.Abs(mass-1), math.Abs(mean), math.Abs(product), math.Abs(square-1)), 0.02) {
		t.Errorf("mass %.3f, E[x] %.3f, E[xy] %.3f, E[y²] %.3f; want 1, 0, 0, 1", mass, mean, product, square)
	}
}

func TestFitCoversAMinorRegion(t *testing.T) {
	for _, dim := range []int{2, 40} {
		major, minor := make([]float64, dim), make([]float64, dim)
		major[0], minor[1] = 5, -5
		truth := Mixture{Spherical(0.99, major, 0.5), Spherical(0.01, minor, 0.5)}
		fit := Fit([2][][]float64{draw(truth, 2000, 1), draw(truth, 2000, 2)}, 1)
		for _, region := range truth {
			fresh := draw(Mixture{region}, 500, 3)
			// The mean of ln(true density / fitted density) over the region.
			if loss := stat.Mean(fit.logWeights(colmajor.FromRows(fresh)), nil) - stat.Mean(truth.logWeights(colmajor.FromRows(fresh)), nil); !(loss < 2) {
				t.Errorf("%d variables: the region of share %v is drawn e^%.1f times too seldom", dim, region.share, loss)
			}
		}
	}
}

func TestFitOfDegeneratePoints(t *testing.T) {
	if m := Fit([2][][]float64{}, 1); m != nil {
		t.Errorf("no points give %v", m)
	}
	for _, n := range []int{1, 100} {
		same := slices.Repeat([][]float64{{3, 4}}, n)
		// A unit normal about (3, 4) has the log weight -25/2 there.
		if got := Fit([2][][]float64{same, same[1:]}, 1).logWeights(colmajor.FromRows(same))[0]; !numeric.Within(got+12.5, 1e-9) {
			t.Errorf("%d equal points give the log weight %v", n, got)
		}
	}
}

func TestLogWeightsMatchTheDensities(t *testing.T) {
	tilted := Component{share: 2, mean: []float64{20, -1}, diagonal: []float64{0.8, 0.3}, lower: [][]float64{{}, {0.9}}}
	m := Mixture{tilted, Spherical(1, []float64{-2, 0}, 0.5), Spherical(1, []float64{0, 0}, 3.5)}
	u := colmajor.New(2, 2*weightsTile+7)
	m.Draw(rand.New(rand.NewPCG(1, 0)), u)
	for i, got := range m.NewWeigher().LogWeights(u) {
		x, y := u[0][i], u[1][i]
		normal := func(x, mean, sd float64) float64 { return distuv.Normal{Mu: mean, Sigma: sd}.Prob(x) }
		q := normal(x, 20, 0.8)*normal(y, -1+0.9*(x-20)/0.8, 0.3)/2 + normal(x, -2, 0.5)*normal(y, 0, 0.5)/4 + normal(x, 0, 3.5)*normal(y, 0, 3.5)/4
		if want := math.Log(normal(x, 0, 1) * normal(y, 0, 1) / q); !numeric.Within(got-want, 1e-10) {
			t.Fatalf("point %d weighs %g, want %g", i, got, want)
		}
	}
	if none := m.NewWeigher().LogWeights(colmajor.New(2, 0)); len(none) > 0 {
		t.Errorf("no points weigh %v", none)
	}
}
