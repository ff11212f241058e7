package main

import (
	"fmt"
	"slices"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The float64 routines whose twins are in ../matrix.go.

const tileRows, tileColumns = 4, 8

// strideInBytes loads the argument stride, which counts float64.
func (s *instructionSet) strideInBytes() reg.Register {
	stride := s.load(Param("stride"))
	s.scalar.shiftLeft(U8(3), stride)
	return stride
}

func (s *instructionSet) copyOf(r reg.Register) reg.Register {
	c := s.general()
	s.scalar.move(r, c)
	return c
}

// subtractProduct is
//
//	for each tile of dst, held in registers:
//		for each k: subtract the outer product of row k of left and of right
func (s *instructionSet) subtractProduct() {
	s.begin("subtractProduct", "func(dst, left, right []float64, stride, width, depth int)")
	dst, right, stride, width := s.pointer("dst"), s.pointer("right"), s.strideInBytes(), s.load(Param("width"))
	widths := []int{tileColumns}
	if s == avx512 { // one tile is a single vector across, too few sums to hide their latency
		widths = []int{4 * tileColumns, 2 * tileColumns, tileColumns}
	}
	for _, columns := range widths {
		tile := fmt.Sprint("tile", columns)
		s.jump.always(LabelRef(tile + "Test"))
		s.label(tile)
		s.subtractFromTile(dst, right, stride, columns)
		s.scalar.add(U32(8*columns), dst)
		s.scalar.add(U32(8*columns), right)
		s.scalar.sub(U8(columns), width)
		s.label(tile + "Test")
		s.scalar.compare(width, U8(columns))
		s.jump.notLess(LabelRef(tile))
	}
	s.end()
}

func (s *instructionSet) subtractFromTile(dst, right, stride reg.Register, columns int) {
	across := 8 * columns / s.bytes
	sums, factors, number := s.takeMany(tileRows*across), s.takeMany(across), s.take()
	defer s.release(slices.Concat(sums, factors, []vector{number})...)
	eachSum := func(move func(sum vector, at Mem)) {
		row := s.copyOf(dst)
		for r := range tileRows {
			for i := range across {
				move(sums[r*across+i], Mem{Base: row, Disp: i * s.bytes})
			}
			s.scalar.add(stride, row)
		}
	}
	eachSum(func(sum vector, at Mem) { s.double.move(at, sum) })
	leftRow, rightRow, depth := s.pointer("left"), s.copyOf(right), s.load(Param("depth"))
	row := fmt.Sprint("row", columns)
	s.label(row)
	for i, factor := range factors {
		s.double.move(Mem{Base: rightRow, Disp: i * s.bytes}, factor)
	}
	for r := range tileRows {
		s.double.broadcast(Mem{Base: leftRow, Disp: 8 * r}, number)
		for i, factor := range factors {
			s.double.mulSub(factor, number, sums[r*across+i])
		}
	}
	s.scalar.add(stride, leftRow)
	s.scalar.add(stride, rightRow)
	s.scalar.decrement(depth)
	s.jump.notZero(LabelRef(row))
	eachSum(func(sum vector, at Mem) { s.double.move(sum, at) })
}

const combineArguments = "dst, weights, rows []float64, stride int, constant float64"

func (s *instructionSet) combineRows() {
	s.begin("combine", "func("+combineArguments+")")
	s.eachCombination(8*doubleBlock/s.bytes, func(dst Mem, sums []vector) {
		for i, sum := range sums {
			s.double.move(sum, dst.Offset(i*s.bytes))
		}
	})
	s.end()
}

// eachCombination calls finish for each block of dst, with the constant plus the weighted rows in so many vectors.
func (s *instructionSet) eachCombination(vectors int, finish func(dst Mem, sums []vector)) {
	stride := s.strideInBytes()
	s.eachBlock(vectors, func(dst Mem, at reg.Register) {
		sums, weight := s.takeMany(vectors), s.parameter(s.double.broadcast, "constant")
		for _, sum := range sums {
			s.double.copy(weight, sum)
		}
		weights, left, row := s.pointer("weights"), s.load(Param("weights").Len()), s.pointer("rows")
		s.scalar.add(at, row)
		s.label("row")
		s.double.broadcast(Mem{Base: weights}, weight)
		for i, sum := range sums {
			s.double.mulAdd(Mem{Base: row, Disp: i * s.bytes}, weight, sum)
		}
		s.scalar.add(U8(8), weights)
		s.scalar.add(stride, row)
		s.scalar.decrement(left)
		s.jump.notZero(LabelRef("row"))
		s.release(weight)
		finish(dst, sums)
	})
}

// unrolled is how many vectors the routines for slices of any length take at a time.
const unrolled = 4

// anyLength walks along the named slices, which are as long as the first. It calls packed for each
// whole vector, with its place among those unrolled, then between, then single for each number left over.
func (s *instructionSet) anyLength(names []string, packed func(i int, at []Mem), between func(), single func(at []Mem)) {
	left, offset := s.load(Param(names[0]).Len()), s.general()
	s.scalar.xor(offset, offset)
	var starts []reg.Register
	for _, name := range names {
		starts = append(starts, s.pointer(name))
	}
	places := func(displacement int) (at []Mem) {
		for _, start := range starts {
			at = append(at, Mem{Base: start, Index: offset, Scale: 1, Disp: displacement})
		}
		return at
	}
	loop := func(label string, bytes int, body func()) {
		s.jump.always(LabelRef(label + "Test"))
		s.label(label)
		body()
		s.scalar.add(U32(bytes), offset)
		s.scalar.sub(U8(bytes/8), left)
		s.label(label + "Test")
		s.scalar.compare(left, U8(bytes/8))
		s.jump.notLess(LabelRef(label))
	}
	loop("vectors", unrolled*s.bytes, func() {
		for i := range unrolled {
			packed(i, places(i*s.bytes))
		}
	})
	loop("vector", s.bytes, func() { packed(0, places(0)) })
	between()
	loop("number", 8, func() { single(places(0)) })
}

// sumOfProducts ends a routine that returns Σ a[i] f(b[i]). The two functions put f(b) in v, for a vector and for a number.
func (s *instructionSet) sumOfProducts(packed, single func(b Mem, v Op)) {
	sums, v := s.takeMany(unrolled), s.take()
	for _, sum := range sums {
		s.xor(sum, sum, sum)
	}
	total := sums[0].AsX()
	s.anyLength([]string{"a", "b"}, func(i int, at []Mem) {
		packed(at[1], v)
		s.double.mulAdd(at[0], v, sums[i])
	}, func() {
		s.double.add(sums[1], sums[0], sums[0])
		s.double.add(sums[3], sums[2], sums[2])
		s.double.add(sums[2], sums[0], sums[0])
		if s == neon {
			arm.addLanes(sums[0])
			return
		}
		VEXTRACTF128(U8(1), sums[0], v.AsX())
		s.double.add(v.AsX(), total, total)
		VHADDPD(total, total, total)
	}, func(at []Mem) {
		single(at[1], v.AsX())
		s.lone.mulAdd(at[0], v.AsX(), total)
	})
	s.result(total, ReturnIndex(0))
	s.end()
}

func (s *instructionSet) dot() {
	s.begin("dot", "func(a, b []float64) float64")
	s.sumOfProducts(func(b Mem, v Op) { s.double.move(b, v) }, func(b Mem, v Op) { s.lone.move(b, v) })
}

func (s *instructionSet) weightedSquares() {
	s.begin("weightedSquares", "func(a, b []float64, centre float64) float64")
	centre := s.parameter(s.double.broadcast, "centre")
	s.sumOfProducts(func(b Mem, v Op) {
		s.double.sub(b, centre, v)
		s.double.mul(v, v, v)
	}, func(b Mem, v Op) {
		s.lone.sub(b, centre.AsX(), v)
		s.lone.mul(v, v, v)
	})
}

func (s *instructionSet) addScaled() {
	s.begin("addScaled", "func(dst, a []float64, scale float64)")
	scale, v := s.parameter(s.double.broadcast, "scale"), s.take()
	s.anyLength([]string{"dst", "a"}, func(_ int, at []Mem) {
		s.double.move(at[0], v)
		s.double.mulAdd(at[1], scale, v)
		s.double.move(v, at[0])
	}, func() {}, func(at []Mem) {
		s.lone.move(at[0], v.AsX())
		s.lone.mulAdd(at[1], scale.AsX(), v.AsX())
		s.lone.move(v.AsX(), at[0])
	})
	s.end()
}

func (s *instructionSet) multiply() {
	s.begin("multiply", "func(dst, a, b []float64)")
	v := s.take()
	s.anyLength([]string{"dst", "a", "b"}, func(_ int, at []Mem) {
		s.double.move(at[1], v)
		s.double.mul(at[2], v, v)
		s.double.move(v, at[0])
	}, func() {}, func(at []Mem) {
		s.lone.move(at[1], v.AsX())
		s.lone.mul(at[2], v.AsX(), v.AsX())
		s.lone.move(v.AsX(), at[0])
	})
	s.end()
}

func (s *instructionSet) affine() {
	s.begin("affine", "func(dst, a []float64, before, factor, after float64)")
	before, factor, after := s.parameter(s.double.broadcast, "before"), s.parameter(s.double.broadcast, "factor"), s.parameter(s.double.broadcast, "after")
	v := s.take()
	steps := func(on floats, at []Mem, v, before, factor, after Op) {
		on.move(at[1], v)
		on.sub(before, v, v)
		on.mul(factor, v, v)
		on.sub(after, v, v)
		on.move(v, at[0])
	}
	s.anyLength([]string{"dst", "a"}, func(_ int, at []Mem) { steps(s.double, at, v, before, factor, after) }, func() {},
		func(at []Mem) { steps(s.lone, at, v.AsX(), before.AsX(), factor.AsX(), after.AsX()) })
	s.end()
}
