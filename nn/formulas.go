package nn

import (
	"math"

	"github.com/adit-tunnel/adit/internal/numeric/gauss"
	"github.com/adit-tunnel/adit/internal/simd"
)

// The activations and their derivatives, in float64.

// logistics holds the activations that the kernels apply as they form the sums. Tanh is 1 - 2/(1 + exp(2z)), with an absolute error below 5e-16.
var logistics = [Softplus + 1]*simd.Logistic{Sigmoid: {Gain: 1, Scale: 1}, Tanh: {Gain: -2, Scale: -2, Offset: 1}}

func through(f *simd.Logistic) func([]float64) {
	return func(z []float64) { simd.Default().CombineThrough(f, z, 0, []float64{1}, z, 0) }
}

func rectify(z []float64) {
	for i, v := range z {
		z[i] = max(v, 0)
	}
}

func rectifySlope(y float64) float64 {
	if y <= 0 {
		return 0
	}
	return 1
}

func each(f func(float64) float64) func([]float64) {
	return func(z []float64) {
		for i, v := range z {
			z[i] = f(v)
		}
	}
}

func one(float64) float64 { return 1 }

func logistic(z float64) float64      { return 1 / (1 + math.Exp(-z)) }
func logisticSlope(z float64) float64 { return logistic(z) * logistic(-z) }

func silu(z float64) float64      { return z * logistic(z) }
func siluSlope(z float64) float64 { return logistic(z) + z*logisticSlope(z) }

func gelu(z float64) float64      { return z * gauss.CDF(z) }
func geluSlope(z float64) float64 { return gauss.CDF(z) + z*gauss.PDF(z) }

// GELUTanh is z times the logistic function of geluGain (z + geluCubic z³).
const geluGain, geluCubic = 2 * math.Sqrt2 / math.SqrtPi, 0.044715

func geluTanh(z float64) float64 { return z * logistic(geluGain*z*(1+geluCubic*z*z)) }

func geluTanhSlope(z float64) float64 {
	gate := geluGain * z * (1 + geluCubic*z*z)
	return logistic(gate) + z*logisticSlope(gate)*geluGain*(1+3*geluCubic*z*z)
}

func elu(z float64) float64 {
	if z > 0 {
		return z
	}
	return math.Expm1(z)
}

func eluSlope(z float64) float64 { return math.Exp(min(z, 0)) }

func softplus(z float64) float64 { return max(z, 0) + math.Log1p(math.Exp(-math.Abs(z))) }
