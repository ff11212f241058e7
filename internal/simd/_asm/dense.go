package main

import (
	"fmt"
	"slices"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// denseArguments are those of a dense routine, in registers. The stride is in bytes.
type denseArguments struct {
	tile, inputs, count, weights, out, stride, remaining reg.Register
}

// dense writes a layer with one sample in each lane, so that a narrow layer still fills the vectors:
//
//	for each strip of some vectors of samples:
//		sum[r] = bias[r], for each row r
//		for each input k: sum[r] += weight[k][r] * strip of input k
//		strip of output r = activation(sum[r])
//
// The sums stay in registers, so there is one copy of the loop for each number of rows.
func (s *instructionSet) dense(name string, activate activation) {
	s.denseFrom(name, s.rowCounts(1), s.weightedSums(fused), s.storing(activate))
}

// rowCounts lists the multiples of step that fit the registers, the largest first.
func (s *instructionSet) rowCounts(step int) (counts []int) {
	for rows := s.rows; rows > 0; rows -= step {
		counts = append(counts, rows)
	}
	return counts
}

// An arithmetic is how x86 forms sums. The paired routines also add to inputs and subtract from sums.
type arithmetic struct {
	whole            bool // on pairs of 16-bit numbers
	mulAdd, add, sub instruction
}

var fused = arithmetic{mulAdd: VFMADD231PS, add: VADDPS, sub: VSUBPS}

// A summing leaves the sums of one strip in registers, by row. A finishing stores and releases them.
type (
	summing   func(a denseArguments, rows int) [][]vector
	finishing func(a denseArguments, sums [][]vector)
)

// denseFrom writes a loop for each number of rows, over the strips.
func (s *instructionSet) denseFrom(name string, rowCounts []int, sums summing, finish finishing) {
	s.begin(name, "func(tile []float32, inputs []int32, weights, out []float32, rows, stride, length int)")
	a := denseArguments{
		tile:      s.pointer("tile"),
		inputs:    s.pointer("inputs"),
		count:     s.load(Param("inputs").Len()),
		weights:   s.pointer("weights"),
		out:       s.pointer("out"),
		stride:    s.load(Param("stride")),
		remaining: s.load(Param("length")),
	}
	s.scalar.shiftLeft(U8(2), a.stride)
	wanted := s.load(Param("rows"))
	for _, rows := range rowCounts[1:] {
		s.scalar.compare(wanted, U8(rows))
		s.jump.equal(LabelRef(label("strip", rows)))
	}
	generals := arm.generals
	for _, rows := range rowCounts {
		arm.generals = generals
		s.label(label("strip", rows))
		strip := sums(a, rows)
		vectors := len(strip[0])
		finish(a, strip)
		s.scalar.add(U32(vectors*s.bytes), a.tile)
		s.scalar.add(U32(vectors*s.bytes), a.out)
		s.scalar.sub(U8(vectors*s.bytes/4), a.remaining)
		s.jump.greater(LabelRef(label("strip", rows)))
		s.end()
	}
}

func label(name string, rows int) string { return fmt.Sprintf("%s_%d_rows", name, rows) }

func (s *instructionSet) weightedSums(by arithmetic) summing {
	return func(a denseArguments, rows int) [][]vector {
		if s == neon {
			return arm.weightedSums(a, rows, by.whole)
		}
		vectors, loaded := chains, chains
		if rows == 1 { // each sum would wait for itself, and no input is used twice
			vectors, loaded = 4*chains, 0
		}
		sums := s.biases(a, rows, vectors)
		if by.whole {
			loaded = min(loaded, len(s.free)-2) // a weight and a product need registers too
		}
		s.eachInput(a, rows, 1, loaded, func(x [][]vector, strip, weights Mem) {
			for r, row := range sums {
				s.multiplyAdd(by, x[0], strip, weights.Offset(4*r), row)
			}
		})
		return sums
	}
}

func (s *instructionSet) biases(a denseArguments, rows, vectors int) [][]vector {
	sums := make([][]vector, rows)
	for r := range sums {
		sums[r] = s.takeMany(vectors)
		VBROADCASTSS(Mem{Base: a.weights, Disp: 4 * r}, sums[r][0])
		for _, sum := range sums[r][1:] {
			s.copy(sums[r][0], sum)
		}
	}
	return sums
}

// eachInput loops over the inputs, some at a time. It gives body the first vectors of their strips,
// the place of the last strip, and their first weight.
func (s *instructionSet) eachInput(a denseArguments, rows, atOnce, vectors int, body func(x [][]vector, strip, weights Mem)) {
	k, weights, start := GP64(), GP64(), GP64()
	LEAQ(Mem{Base: a.weights, Disp: 4 * rows}, weights)
	XORL(k.As32(), k.As32())
	Label(label("input", rows))
	x, strip := make([][]vector, atOnce), Mem{Base: a.tile, Index: start, Scale: 4}
	for input := range x {
		x[input] = s.takeMany(vectors)
		MOVLQSX(Mem{Base: a.inputs, Index: k, Scale: 4, Disp: 4 * input}, start)
		for i, v := range x[input] {
			VMOVUPS(strip.Offset(i*s.bytes), v)
		}
	}
	body(x, strip, Mem{Base: weights})
	ADDQ(U8(4*rows*atOnce), weights)
	ADDQ(U8(atOnce), k)
	CMPQ(k, a.count)
	JL(LabelRef(label("input", rows)))
	s.release(slices.Concat(x...)...)
}

// multiplyAdd reads from strip the vectors that x lacks.
func (s *instructionSet) multiplyAdd(by arithmetic, x []vector, strip, weight Mem, sums []vector) {
	w := s.take()
	VBROADCASTSS(weight, w)
	for i, sum := range sums {
		if i < len(x) {
			by.mulAdd(x[i], w, sum)
		} else {
			by.mulAdd(strip.Offset(i*s.bytes), w, sum)
		}
	}
	s.release(w)
}

// An activation changes the sums in place, and calls store on each in turn as soon as it is ready.
type activation func(sums []vector, store func(vector))

func (s *instructionSet) storing(activate activation) finishing {
	return func(a denseArguments, sums [][]vector) {
		out, all, stored := s.copyOf(a.out), slices.Concat(sums...), 0
		activate(all, func(v vector) {
			s.move(v, Mem{Base: out, Disp: stored * s.bytes})
			if stored++; stored == len(sums[0]) {
				s.scalar.add(a.stride, out)
				stored = 0
			}
		})
		s.release(all...)
	}
}

func identity(sums []vector, store func(vector)) {
	for _, sum := range sums {
		store(sum)
	}
}

// logistic is 1 / (1 + 2^z).
func (s *instructionSet) logistic(sums []vector, store func(vector)) {
	s.exp2Fractions(sums, func(z, numerator, denominator vector) {
		switch s {
		case avx512:
			VSCALEFPS(z, numerator, z)
			s.add(denominator, z, z)
			s.div(z, denominator, z)
		case avx2:
			VFMADD213PS(denominator, numerator, z)
			s.div(z, denominator, z)
		case neon:
			sum := s.take()
			s.copy(denominator, sum)
			s.mulAdd(numerator, z, sum)
			s.div(sum, denominator, z)
			s.release(sum)
		}
		store(z)
	})
}

func (s *instructionSet) rectify(sums []vector, store func(vector)) {
	zero := s.take()
	s.xor(zero, zero, zero)
	for _, z := range sums {
		s.max(z, zero, z) // x86 keeps a NaN only in the first operand
		store(z)
	}
	s.release(zero)
}
