// Package numeric holds the small tests and statistics of numbers that many packages need.
package numeric

import (
	"cmp"
	"math"
	"slices"
	"sort"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

// Finite reports whether x is neither infinite nor NaN.
func Finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// Within reports whether |difference| <= tolerance. Unlike a test for the opposite, it lets no NaN through.
func Within(difference, tolerance float64) bool { return math.Abs(difference) <= tolerance }

// AllFinite reports whether none of the values is infinite or NaN.
func AllFinite(values []float64) bool {
	// The sum is quick, but may overflow.
	return Finite(floats.Sum(values)) || !slices.ContainsFunc(values, func(v float64) bool { return !Finite(v) })
}

// OnlyFinite leaves out the values that are infinite or NaN. If there are none, it makes no copy.
func OnlyFinite(values []float64) []float64 {
	if AllFinite(values) {
		return values
	}
	return Keep(values, Finite)
}

// ForgetInfinities replaces each by NaN.
func ForgetInfinities(values []float64) {
	if AllFinite(values) {
		return
	}
	for i, v := range values {
		if math.IsInf(v, 0) {
			values[i] = math.NaN()
		}
	}
}

// Round keeps so many significant decimal digits.
func Round(value float64, digits int) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'g', digits, 64), 64) // it parses what it formats
	return rounded
}

// KeepsSign reports whether the values are all above 0, or all below.
func KeepsSign(values []float64) bool { return slices.Min(values) > 0 || slices.Max(values) < 0 }

// Varies reports whether any two of the values differ.
func Varies(values []float64) bool {
	return slices.ContainsFunc(values, func(v float64) bool { return v != values[0] })
}

// Levels lists the different values, in rising order.
func Levels[T cmp.Ordered](values []T) []T {
	return slices.Compact(slices.Sorted(slices.Values(values)))
}

// Binary reports whether the finite values are codes for yes and no: two whole numbers in a row, -1 and 1, or 0 and 100.
func Binary(values []float64) (low, high float64, ok bool) {
	levels := Levels(Keep(values, Finite))
	if len(levels) != 2 {
		return 0, 0, false
	}
	low, high = levels[0], levels[1]
	return low, high, low == math.Round(low) && high == low+1 || low == -1 && high == 1 || low == 0 && high == 100
}

// Repeated lists the values that come at least so many times as often as the three on each side of them,
// which rounding and a full factorial do not bring about. A lone value counts too.
func Repeated(values []float64, times float64) (repeated []float64) {
	const beside = 3
	levels := Levels(Keep(values, Finite))
	counts := make([]float64, len(levels))
	for _, v := range Keep(values, Finite) {
		counts[sort.SearchFloat64s(levels, v)]++
	}
	for at, level := range levels {
		near := counts[max(at-beside, 0):min(at+beside+1, len(counts))]
		if len(near) == 1 || counts[at] >= times*(floats.Sum(near)-counts[at])/float64(len(near)-1) {
			repeated = append(repeated, level)
		}
	}
	return repeated
}

// SortedFinite returns the finite values, in rising order.
func SortedFinite(values []float64) []float64 {
	if values = OnlyFinite(values); len(values) == 0 {
		return nil
	}
	return Pick(values, Ascending(values))
}

// Quantile is the value of nearest rank below which a share of the finite values lie, or NaN if there are none.
func Quantile(values []float64, share float64) float64 {
	sorted := SortedFinite(values)
	if len(sorted) == 0 {
		return math.NaN()
	}
	return sorted[min(max(int(share*float64(len(sorted))), 0), len(sorted)-1)]
}

// Median is that of the finite values, or NaN if there are none. Of two middle values it takes the upper.
func Median(values []float64) float64 { return Quantile(values, 0.5) }

// MidMedian is Median, but takes the mean of two middle values.
func MidMedian(values []float64) float64 {
	sorted := SortedFinite(values)
	if len(sorted) == 0 {
		return math.NaN()
	}
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}

// MedianSize is the MidMedian of the values without their signs.
func MedianSize(values []float64) float64 {
	return MidMedian(Map(values, math.Abs))
}

// Student95 is the half-width, in standard errors, of a two-sided 95% interval for the mean of n values.
func Student95(n int) float64 {
	return distuv.StudentsT{Sigma: 1, Nu: float64(n - 1)}.Quantile(0.975)
}

// RoundWithin keeps about six digits of the span from low to high.
func RoundWithin(v, low, high float64) float64 {
	if low == high {
		return v
	}
	if low < 0 && math.Abs(v) < 1e-9*(high-low) {
		return 0
	}
	digits := 6 + int(math.Log10(max(math.Abs(v)/(high-low), 1)))
	return Round(v, min(digits, 17))
}

// Bisect finds where the increasing function f crosses 0 between lo and hi.
func Bisect(f func(float64) float64, lo, hi float64) float64 {
	for range 64 {
		if middle := (lo + hi) / 2; f(middle) < 0 {
			lo = middle
		} else {
			hi = middle
		}
	}
	return (lo + hi) / 2
}

// RemoveComponents makes v orthogonal to some orthonormal directions, and returns what it removed of each. It is a step of Gram-Schmidt.
func RemoveComponents(v []float64, directions [][]float64) []float64 {
	components := make([]float64, len(directions))
	for t, direction := range directions {
		components[t] = floats.Dot(v, direction)
		floats.AddScaled(v, -components[t], direction)
	}
	return components
}

// IfFinite points to v, or is nil, which JSON writes as null.
func IfFinite(v float64) *float64 {
	if !Finite(v) {
		return nil
	}
	return &v
}

// Spaced picks at most that many of the indices below n, evenly.
func Spaced(n, most int) []int {
	count := min(n, most)
	return Map(UpTo(count), func(i int) int { return i * n / count })
}
