package optimize

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// A textbook problem has explicit constraints, on the box from low to high in every variable.
type textbook struct {
	low, high float64
	f         func(v []float64) (cost float64, constraints []float64)
	optimum   []float64
}

func (b textbook) values(x []float64) []float64 {
	v := floats.ScaleTo(make([]float64, len(x)), b.high-b.low, x)
	floats.AddConst(b.low, v)
	return v
}

func (b textbook) at(x []float64) (point, error) {
	cost, constraints := b.f(b.values(x))
	return point{x, cost, constraints}, nil
}

func (b textbook) gradientsAt(p point) (gradients, error) { return finiteDifferences(b.at, p, 1e-6) }

// The numbered problems and their optima are those of Hock and Schittkowski (1981).
var textbooks = map[string]textbook{
	"12, one curved constraint": {-5, 5, func(v []float64) (float64, []float64) {
		x, y := v[0], v[1]
		return x*x/2 + y*y - x*y - 7*x - 7*y, []float64{25 - 4*x*x - y*y}
	}, []float64{2, 3}},
	"22, a vertex": {-3, 3, func(v []float64) (float64, []float64) {
		x, y := v[0], v[1]
		return (x-2)*(x-2) + (y-1)*(y-1), []float64{2 - x - y, y - x*x}
	}, []float64{1, 1}},
	"43, Rosen and Suzuki": {-5, 5, func(v []float64) (float64, []float64) {
		a, b, c, d := v[0], v[1], v[2], v[3]
		return a*a + b*b + 2*c*c + d*d - 5*a - 5*b - 21*c + 7*d, []float64{
			8 - a*a - b*b - c*c - d*d - a + b - c + d,
			10 - a*a - 2*b*b - c*c - 2*d*d + a + d,
			5 - 2*a*a - b*b - c*c - 2*a + b + d,
		}
	}, []float64{0, 1, 2, -1}},
	"on a bound, with a huge cost and a repeated constraint": {1, 10, func(v []float64) (float64, []float64) {
		return 1e9 * (v[0] + 100*v[1]), []float64{v[0]*v[1] - 20, v[0]*v[1] - 20}
	}, []float64{10, 2}},
	"nothing binds": {-1, 1, func(v []float64) (float64, []float64) {
		return 1e-9 * (math.Cosh(v[0]-0.3) + math.Cosh(v[1]+v[0])), []float64{5 - v[0]}
	}, []float64{0.3, -0.3}},
	"infeasible: the least violation is midway": {0, 10, func(v []float64) (float64, []float64) {
		return v[0], []float64{v[0] - 6, 4 - v[0]}
	}, []float64{5}},
	"no value beyond the constraint": {0, 10, func(v []float64) (float64, []float64) {
		return v[0], []float64{math.Log(v[0] - 0.01)}
	}, []float64{1.01}},
}

func TestSQPFindsKnownOptimaFromAnywhere(t *testing.T) {
	for name, b := range textbooks {
		t.Run(name, func(t *testing.T) {
			random := rand.New(rand.NewPCG(1, 2))
			for range 20 {
				x := make([]float64, len(b.optimum))
				for j := range x {
					x[j] = 0.01 + 0.99*random.Float64()
				}
				start, _ := b.at(x)
				end, converged, err := sqp{nonlinearProgram: b, tolerance: 1e-7, radius: 0.25, visit: func(point) {}}.solve(start)
				if got := b.values(end.x); err != nil || !converged || !floats.EqualApprox(got, b.optimum, 1e-4) {
					t.Errorf("from %.3g: %v, converged %v, error %v; want %v", b.values(x), got, converged, err, b.optimum)
				}
			}
		})
	}
}
