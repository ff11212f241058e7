// Package gauss is the standard normal distribution, accurate in both tails.
// Φ(z) is erfc(-z/√2)/2, and its inverse is by the rational functions of Wichura (1988).
package gauss

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// Z95 is the half-width, in standard deviations, of a two-sided 95% interval.
const Z95 = 1.959963984540054

// PDF is the density φ(z).
func PDF(z float64) float64 { return math.Exp(-z*z/2) / math.Sqrt(2*math.Pi) }

// CDF is Φ(z). For the upper tail use CDF(-z): 1 - CDF(z) is 0 from 8.3 on.
func CDF(z float64) float64 { return math.Erfc(-z/math.Sqrt2) / 2 }

// Quantile is the inverse of CDF, and NaN outside [0, 1].
func Quantile(p float64) float64 {
	if !(p >= 0 && p <= 1) {
		return math.NaN()
	}
	return mathext.NormalQuantile(p)
}

// Beta is the signed reliability index -Φ⁻¹(pf).
func Beta(pf float64) float64 { return 0 - Quantile(pf) }

// Pf is the failure probability Φ(-beta).
func Pf(beta float64) float64 { return CDF(-beta) }
