package simd

import "math"

// The 16-bit routines are dense routines whose words hold whole numbers. A packed column has two 16-bit
// numbers for each sample, and a word of weights one for each of them. Biases and sums have 32 bits, so a sum is exact.
// Where in its column a number lies is each kernel's own affair.

const (
	// largestWhole bounds inputs, and the weights of the paired routine, which adds one to the other.
	largestWhole = 1<<14 - 1
	// A tanh gives tanhOne·tanh(a).
	tanhOne = 1 << 13
)

// fixedRoutines are a kernel's 16-bit routines.
type fixedRoutines struct {
	narrow denseFunc // rounds two float32 sums, and packs them
	linear denseFunc // gives sums of packed columns as float32
	// tanh shifts each such sum right, and packs the tanh of each two. The weights are followed by a tanhFit's lines, and each row's count.
	tanh, paired denseFunc
	mirrored     denseFunc // stands in for tanh where the fit has lines, if it is not nil

	tanhForm
	productWork float64 // the time for the two products of a word, where one in float32 takes 1
}

var portableFixed = fixedRoutines{narrowGo, fixedLinearGo, fixedTanhGo(tanhBySeries), nil, nil, bySeries, 4}

func saturate(x int64) int16 { return int16(min(max(x, math.MinInt16), math.MaxInt16)) }

func pack(first, second int16) uint32 { return uint32(uint16(first)) | uint32(second)<<16 }

// products is the sum of the products of the halves of two words.
func products(a, b uint32) uint32 {
	return uint32(int32(int16(a))*int32(int16(b)) + int32(a)>>16*(int32(b)>>16))
}

func narrowGo(tile []float32, inputs []int32, weights, out []float32, _, _, length int) {
	for i := range length {
		var whole [2]int16
		for r, sum := range weights[:2] {
			for k, start := range inputs {
				sum = fused(weights[2*(k+1)+r], tile[int(start)+i], sum)
			}
			whole[r] = saturate(int64(math.RoundToEven(float64(sum))))
		}
		asWords(out)[i] = pack(whole[0], whole[1])
	}
}

// wholeSum is the sum of row r for the sample at the start of tile.
func wholeSum(tile []float32, inputs []int32, weights []float32, rows, r int) int32 {
	x, w := asWords(tile), asWords(weights)
	sum := w[r]
	for k, start := range inputs {
		sum += products(w[(k+1)*rows+r], x[start])
	}
	return int32(sum)
}

func fixedLinearGo(tile []float32, inputs []int32, weights, out []float32, rows, stride, length int) {
	for r := range rows {
		for i := range length {
			out[r*stride+i] = float32(wholeSum(tile[i:], inputs, weights, rows, r))
		}
	}
}

func fixedTanhGo(tanh func(z int16, before []uint32) int16) denseFunc {
	return func(tile []float32, inputs []int32, weights, out []float32, rows, stride, length int) {
		before, shifts := asWords(weights[:len(weights)-rows]), asWords(weights[len(weights)-rows:])
		unit := func(r, i int) int16 {
			return tanh(saturate(int64(wholeSum(tile[i:], inputs, weights, rows, r)>>shifts[r])), before)
		}
		for r := 0; r < rows; r += 2 {
			for i := range length {
				asWords(out)[r/2*stride+i] = pack(unit(r, i), unit(r+1, i))
			}
		}
	}
}
