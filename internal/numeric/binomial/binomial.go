// Package binomial gives the exact 95% interval of a counted probability. For k events in n trials, it runs
// from the 2.5% point of Beta(k, n - k + 1) to the 97.5% point of Beta(k + 1, n - k).
package binomial

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	"github.com/adit-tunnel/adit/internal/numeric/gauss"
)

// Interval is the exact two-sided 95% interval for a probability seen
// k times in n trials (Clopper and Pearson, 1934).
func Interval(k, n int64) (low, high float64) {
	low, high = 0, 1
	if k > 0 {
		low = betaQuantile(float64(k), float64(n-k+1), 0.025)
	}
	if k < n {
		high = betaQuantile(float64(k+1), float64(n-k), 0.975)
	}
	return low, high
}

// Share is the probability of an event that was seen k times in n trials, of which some gave no answer. It is the
// share among the others, and NaN if k is 0. Its interval runs from counting none of those trials to counting all.
func Share(k, unanswered, n int64) (share, low, high float64) {
	low, _ = Interval(k, n)
	_, high = Interval(k+unanswered, n)
	if k == 0 {
		return math.NaN(), low, high
	}
	return float64(k) / float64(n-unanswered), low, high
}

// betaQuantile inverts the beta distribution. The library's continued fraction
// loses digits on counts in the billions, where limiting forms are good to 1e-6.
func betaQuantile(a, b, p float64) float64 {
	switch {
	case a > b:
		return 1 - betaQuantile(b, a, 1-p)
	case a > 1e4: // nearly normal: one Cornish-Fisher term
		n, z := a+b, gauss.Quantile(p)
		sd := math.Sqrt(a*b/(n+1)) / n
		skewness := 2 * (b - a) * math.Sqrt((n+1)/(a*b)) / (n + 2)
		return a/n + sd*(z+skewness*(z*z-1)/6)
	case b > 1e3*a: // -ln(1-x) is nearly gamma, with a relative error of order (a/b)²
		return -math.Expm1(-mathext.GammaIncRegInv(a, p) / (b + (a-1)/2))
	}
	return mathext.InvRegIncBeta(a, b, p)
}
