package simd

import (
	"cmp"
	"math"
	"sync"
)

// A tanhForm is one way to find a tanh in 16 bits.
type tanhForm struct {
	fitFor   func(reach float64) tanhFit // for arguments up to that size
	tanhWork float64                     // in float32 products
}

// A tanhFit takes a·argument, rounded and saturated. Its largest error is found by trying every such number.
type tanhFit struct {
	argument, err float64
	lines         []uint32 // for the form that has them
}

var (
	bySeries = tanhForm{func(float64) tanhFit { return tanhFit{argument: 1 << 13, err: 5.7e-4} }, 6}
	byLines  = tanhForm{linesFor, 3}
)

// mulHigh is a·b / 2^15, rounded.
func mulHigh(a, b int16) int16 { return int16((int32(a)*int32(b) + 1<<14) >> 15) }

// tanhSeries is a minimax fit, lowest power first, and tanhTop its eighth power at a = 0.
// The assembly reads them, and needs each number twice.
var (
	tanhSeries = [5][2]int16{{18173, 18173}, {-17729, -17729}, {9138, 9138}, {3688, 3688}, {-20906, -20906}}
	tanhTop    = [2]int16{8193, 8193}
)

// tanhBySeries is 1 - 4 p(|a|/4 - 1/2)^8, with the sign of a. It needs no division and no table.
func tanhBySeries(z int16, _ []uint32) int16 {
	v, p := max(z, -z)-1<<14, tanhSeries[4][0]
	for power := 3; power >= 0; power-- {
		p = mulHigh(p, v) + tanhSeries[power][0]
	}
	for range 3 {
		p = mulHigh(p, p)
	}
	return (tanhTop[0] - p) * int16(cmp.Compare(z, 0))
}

const (
	// tanhPieces lines serve the values of an argument's first six bits. AVX-512 looks them up in a third of the instructions that the series takes.
	tanhPieces = 64
	// Their error grows as the square of their reach. At widestReach it equals that of the arguments which saturate.
	reachStep, widestReach = 0.25, 3.75
)

var tanhLines sync.Map // of tanhFit, by reach

// linesFor spreads the lines over no more than the arguments need. Most units of a trained network never come near to saturation.
func linesFor(reach float64) tanhFit {
	if reach = reachStep * math.Ceil(max(reach, 1)/reachStep); !(reach <= widestReach) {
		reach = math.Inf(1)
	}
	fit, known := tanhLines.Load(reach)
	if !known {
		fit, _ = tanhLines.LoadOrStore(reach, fitLines(reach))
	}
	return fit.(tanhFit)
}

// fitLines gives each piece the slope of its chord, and the level that makes its errors above and below alike. Its lines hold all the levels, and then the slopes.
func fitLines(reach float64) tanhFit {
	const width = 1 << 16 / tanhPieces
	fit := tanhFit{argument: (math.MaxInt16 + 1) / min(reach, widestReach), lines: make([]uint32, tanhPieces)}
	exact := func(z float64) float64 {
		if math.Abs(z) >= math.MaxInt16+0.5 && reach > widestReach { // the two ends stand for all beyond them
			return math.Copysign(tanhOne, z)
		}
		return tanhOne * math.Tanh(z/fit.argument)
	}
	for piece := range tanhPieces {
		first := int(int16(piece * width))
		slope := int16(math.Round((math.Tanh(float64(first+width)/fit.argument) - math.Tanh(float64(first)/fit.argument)) * tanhOne / width * (1 << 15)))
		least, most, below := math.Inf(1), math.Inf(-1), exact(float64(first)-0.5)
		for z := first; z < first+width; z++ { // each stands for all that round to it
			rise, above := float64(mulHigh(slope, int16(z))), exact(float64(z)+0.5)
			least, most, below = min(least, below-rise), max(most, above-rise), above
		}
		level := math.Round((least + most) / 2)
		fit.err = max(fit.err, (most-level)/tanhOne, (level-least)/tanhOne)
		fit.lines[piece/2] |= pack(int16(level), 0) << (piece % 2 * 16)
		fit.lines[(tanhPieces+piece)/2] |= pack(slope, 0) << (piece % 2 * 16)
	}
	return fit
}
