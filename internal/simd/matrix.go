package simd

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// The float64 routines of networks and of Cholesky factors. A matrix is a
// slice that holds one row after another, each stride numbers from the last.

// SubtractProduct works on tiles of this many rows and columns.
const (
	TileRows    = 4
	TileColumns = 8
)

// largestExponent keeps exp(x) and its reciprocal normal numbers.
const largestExponent = 700

type matrixRoutines struct {
	subtractProduct func(dst, left, right []float64, stride, width, depth int)
	combine         func(dst, weights, rows []float64, stride int, constant float64)
	dot             func(a, b []float64) float64
	weightedSquares func(weights, x []float64, centre float64) float64
	addScaled       func(dst, a []float64, scale float64)
	multiply        func(dst, a, b []float64)
	affine          func(dst, a []float64, before, factor, after float64)
	logistic        func(dst, weights, rows []float64, stride int, constant, gain, scale, offset float64)
}

// SubtractProduct subtracts leftᵀ·right from TileRows rows of dst. For r < TileRows and j < width,
//
//	dst[r*stride+j] -= Σ left[k*stride+r] right[k*stride+j], over k < depth.
//
// TileColumns must divide width.
func (k *Kernel) SubtractProduct(dst, left, right []float64, stride, width, depth int) {
	if width <= 0 || depth <= 0 {
		return
	}
	last := (depth - 1) * stride
	mustFit(width%TileColumns == 0 && width <= stride &&
		len(dst) >= (TileRows-1)*stride+width && len(left) >= last+TileRows && len(right) >= last+width)
	k.matrix.subtractProduct(dst, left, right, stride, width, depth)
}

// Combine sets dst[i] to constant + Σ weights[k] rows[k*stride+i]. DoubleBlock must divide the length of dst.
func (k *Kernel) Combine(dst []float64, constant float64, weights, rows []float64, stride int) {
	mustFit(combines(dst, weights, rows, stride))
	k.matrix.combine(dst, weights, rows, stride, constant)
}

// A Logistic is the function Offset + Scale / (1 + exp(-Gain z)).
type Logistic struct{ Gain, Scale, Offset float64 }

// CombineThrough is Combine, and then f of each sum. A single row may be dst itself.
func (k *Kernel) CombineThrough(f *Logistic, dst []float64, constant float64, weights, rows []float64, stride int) {
	mustFit(combines(dst, weights, rows, stride))
	k.matrix.logistic(dst, weights, rows, stride, constant, f.Gain, f.Scale, f.Offset)
}

func combines(dst, weights, rows []float64, stride int) bool {
	return wholeBlocks(dst) && len(weights) > 0 && stride >= 0 && len(rows) >= (len(weights)-1)*stride+len(dst)
}

// Dot is Σ a[i] b[i], over the length of a.
func (k *Kernel) Dot(a, b []float64) float64 { return k.matrix.dot(a, b[:len(a):len(b)]) }

// WeightedSquares is Σ weights[i] (x[i] - centre)², over the length of weights.
func (k *Kernel) WeightedSquares(weights, x []float64, centre float64) float64 {
	return k.matrix.weightedSquares(weights, x[:len(weights):len(x)], centre)
}

// AddScaled adds scale a[i] to each dst[i].
func (k *Kernel) AddScaled(dst []float64, scale float64, a []float64) {
	k.matrix.addScaled(dst, a[:len(dst):len(a)], scale)
}

// Multiply sets each dst[i] to a[i] b[i].
func (k *Kernel) Multiply(dst, a, b []float64) {
	k.matrix.multiply(dst, a[:len(dst):len(a)], b[:len(dst):len(b)])
}

// Affine sets each dst[i] to (a[i] - centre) factor + offset, with a rounding after each step.
func (k *Kernel) Affine(dst, a []float64, centre, factor, offset float64) {
	k.matrix.affine(dst, a[:len(dst):len(a)], centre, factor, -offset)
}

func wholeBlocks(dst []float64) bool { return len(dst) > 0 && len(dst)%DoubleBlock == 0 }

// mustFit stands for the checks of bounds that assembly does not make.
func mustFit(fits bool) {
	if !fits {
		panic("simd: the operands are not whole blocks of matching lengths")
	}
}

var portableMatrix = matrixRoutines{
	subtractProduct: subtractProductGo,
	combine:         combineGo,
	dot:             floats.Dot,
	weightedSquares: func(weights, x []float64, centre float64) (sum float64) {
		for i, v := range x {
			sum += weights[i] * (v - centre) * (v - centre)
		}
		return sum
	},
	addScaled: func(dst, a []float64, scale float64) { floats.AddScaled(dst, scale, a) },
	multiply:  func(dst, a, b []float64) { floats.MulTo(dst, a, b) },
	affine: func(dst, a []float64, before, factor, after float64) {
		for i, v := range a {
			dst[i] = float64((v-before)*factor) - after
		}
	},
	logistic: func(dst, weights, rows []float64, stride int, constant, gain, scale, offset float64) {
		combineGo(dst, weights, rows, stride, constant)
		for i, z := range dst {
			dst[i] = offset + scale/(1+math.Exp(-min(max(gain*z, -largestExponent), largestExponent)))
		}
	},
}

func combineGo(dst, weights, rows []float64, stride int, constant float64) {
	for i, v := range rows[:len(dst)] {
		dst[i] = constant + float64(weights[0]*v)
	}
	for k := 1; k < len(weights); k++ {
		floats.AddScaled(dst, weights[k], rows[k*stride:][:len(dst)])
	}
}

// subtractProductGo keeps eight sums in registers: two columns of the four rows.
func subtractProductGo(dst, left, right []float64, stride, width, depth int) {
	for j := 0; j < width; j += 2 {
		var a0, a1, b0, b1, c0, c1, d0, d1 float64
		for at := 0; at < depth*stride; at += stride {
			l, r := left[at:at+TileRows], right[at+j:at+j+2]
			a0, a1 = a0+l[0]*r[0], a1+l[0]*r[1]
			b0, b1 = b0+l[1]*r[0], b1+l[1]*r[1]
			c0, c1 = c0+l[2]*r[0], c1+l[2]*r[1]
			d0, d1 = d0+l[3]*r[0], d1+l[3]*r[1]
		}
		for r, sums := range [TileRows][2]float64{{a0, a1}, {b0, b1}, {c0, c1}, {d0, d1}} {
			dst[r*stride+j] -= sums[0]
			dst[r*stride+j+1] -= sums[1]
		}
	}
}
