package simd

import (
	"cmp"
	"encoding/binary"
	"math"
	"slices"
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
	seriesFit = tanhFit{argument: 1 << 13, err: 5.7e-4}

	bySeries = tanhForm{func(float64) tanhFit { return seriesFit }, 6}
	byLines  = tanhForm{func(reach float64) tanhFit { return linesFor(reach, false) }, 3}
	// byMirror has a quarter of the lines of byLines, so it leaves wide ranges to the series.
	byMirror = tanhForm{func(reach float64) tanhFit {
		if reach <= widestMirrored {
			return linesFor(reach, true)
		}
		return seriesFit
	}, 5}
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
	// mirroredPieces serve its first five bits, on one side of 0. AVX2 looks them up in half.
	mirroredPieces = 16
	// The error of lines grows as the square of their reach. At widestReach it equals that of the arguments which saturate.
	reachStep, widestReach, widestMirrored = 0.25, 3.75, 3
)

type linesKey struct {
	reach    float64
	mirrored bool
}

var tanhLines sync.Map // of tanhFit, by linesKey

// linesFor spreads the lines over no more than the arguments need. Most units of a trained network never come near to saturation.
func linesFor(reach float64, mirrored bool) tanhFit {
	key := linesKey{reachStep * math.Ceil(max(reach, 1)/reachStep), mirrored}
	if !(key.reach <= widestReach) {
		key.reach = math.Inf(1)
	}
	fit, known := tanhLines.Load(key)
	if !known {
		fit, _ = tanhLines.LoadOrStore(key, fitLines(key.reach, mirrored))
	}
	return fit.(tanhFit)
}

// fitLines gives each piece the slope of its chord, and the level that makes its errors above and below alike.
// Its lines hold all the levels, and then the slopes. If they are mirrored, the low bytes of each list come before the high ones.
func fitLines(reach float64, mirrored bool) tanhFit {
	fit, pieces, width := tanhFit{argument: (math.MaxInt16 + 1) / min(reach, widestReach)}, tanhPieces, 1<<16/tanhPieces
	if mirrored {
		pieces, width = mirroredPieces, 1<<15/mirroredPieces
	}
	smooth := func(z float64) float64 { return tanhOne * math.Tanh(z/fit.argument) }
	exact := func(z float64) float64 {
		if math.Abs(z) >= math.MaxInt16+0.5 && reach > widestReach { // the two ends stand for all beyond them
			return math.Copysign(tanhOne, z)
		}
		return smooth(z)
	}
	bytes := make([]byte, 4*pieces)
	for piece := range pieces {
		first := int(int16(piece * width))
		slope := int16(math.Round((smooth(float64(first+width)) - smooth(float64(first))) / float64(width) * (1 << 15)))
		least, most, below := math.Inf(1), math.Inf(-1), exact(float64(first)-0.5)
		for z := first; z < first+width; z++ { // each stands for all that round to it
			rise, above := float64(mulHigh(slope, int16(z))), exact(float64(z)+0.5)
			if least, most = min(least, below-rise), max(most, above-rise); mirrored { // -1 - z has the same line
				rise = -float64(mulHigh(slope, int16(-1-z)))
				least, most = min(least, above-rise), max(most, exact(float64(z)+1.5)-rise)
			}
			below = above
		}
		level := math.Round((least + most) / 2)
		fit.err = max(fit.err, (most-level)/tanhOne, (level-least)/tanhOne)
		for list, number := range []int16{int16(level), slope} {
			low, high := 2*(list*pieces+piece), 2*(list*pieces+piece)+1
			if mirrored {
				low, high = 2*list*pieces+piece, (2*list+1)*pieces+piece
			}
			bytes[low], bytes[high] = byte(number), byte(number>>8)
		}
	}
	for word := range slices.Chunk(bytes, 4) {
		fit.lines = append(fit.lines, binary.LittleEndian.Uint32(word))
	}
	return fit
}
