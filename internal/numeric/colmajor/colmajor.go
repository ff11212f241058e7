// Package colmajor handles batches of samples that are stored by column: x[j][i] is variable j of sample i.
package colmajor

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/adit-tunnel/adit/internal/numeric"
)

// New returns n samples of dim zeros.
func New(dim, n int) [][]float64 {
	values, x := make([]float64, dim*n), make([][]float64, dim)
	for j := range x {
		x[j] = values[j*n : (j+1)*n : (j+1)*n]
	}
	return x
}

// Unknown returns n samples of dim NaNs.
func Unknown(dim, n int) [][]float64 {
	return filled(dim, n, math.NaN)
}

// Normal draws n samples of dim independent standard normals, one column after another.
func Normal(dim, n int, random *rand.Rand) [][]float64 {
	return filled(dim, n, random.NormFloat64)
}

func filled(dim, n int, next func() float64) [][]float64 {
	x := New(dim, n)
	for _, column := range x {
		for i := range column {
			column[i] = next()
		}
	}
	return x
}

// Single returns a batch of the one given point, sharing its storage.
func Single(point []float64) [][]float64 {
	x := make([][]float64, len(point))
	for j := range x {
		x[j] = point[j : j+1 : j+1]
	}
	return x
}

// FromRows turns a list of points into a batch.
func FromRows(points [][]float64) [][]float64 {
	x := New(len(points[0]), len(points))
	for i, point := range points {
		for j, coordinate := range point {
			x[j][i] = coordinate
		}
	}
	return x
}

// Row copies sample i of x into point, and returns point. If that is nil, it makes a new one.
func Row(x [][]float64, i int, point []float64) []float64 {
	if point == nil {
		point = make([]float64, len(x))
	}
	for j, column := range x {
		point[j] = column[i]
	}
	return point
}

// Pick returns a copy of the given samples of x. A column that is nil stays so.
func Pick(x [][]float64, samples []int) [][]float64 {
	picked := make([][]float64, len(x))
	for j, column := range x {
		if column != nil {
			picked[j] = numeric.Pick(column, samples)
		}
	}
	return picked
}

// Scatter undoes Pick: it copies each sample of picked to its place in x.
func Scatter(x [][]float64, samples []int, picked [][]float64) {
	for j, column := range x {
		for from, to := range samples {
			column[to] = picked[j][from]
		}
	}
}

// Window returns samples from to to-1 of x, sharing its storage. A column that is nil stays so.
func Window(x [][]float64, from, to int) [][]float64 {
	part := make([][]float64, len(x))
	for j, column := range x {
		if column != nil {
			part[j] = column[from:to]
		}
	}
	return part
}

// Append adds more samples to x. Either may be nil.
func Append(x, more [][]float64) [][]float64 {
	if x == nil && len(more) > 0 {
		x = make([][]float64, len(more))
	}
	for j, column := range more {
		x[j] = append(x[j], column...)
	}
	return x
}

// Clone returns a copy of x that shares no storage with it.
func Clone(x [][]float64) [][]float64 {
	clone := slices.Clone(x)
	for j := range clone {
		clone[j] = slices.Clone(clone[j])
	}
	return clone
}

// SquaredDistances sets d2[i] to the squared distance of sample i from a point, and returns d2. If that is nil, it makes a new one.
func SquaredDistances(x [][]float64, point, d2 []float64) []float64 {
	if clear(d2); d2 == nil {
		d2 = make([]float64, len(x[0]))
	}
	for j, centre := range point {
		for i, v := range x[j][:len(d2)] {
			d2[i] += (v - centre) * (v - centre)
		}
	}
	return d2
}
