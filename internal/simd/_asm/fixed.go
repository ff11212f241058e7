package main

import (
	"slices"
	"sync"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// The 16-bit routines, whose twins are in ../fixed.go. A lane holds two inputs of one sample,
// and a word two weights, so the loops are those of dense.go with other arithmetic.

var vnni = arithmetic{whole: true, mulAdd: VPDPWSSD, add: VPADDW, sub: VPSUBD}

// neighbours is the order of bytes that turns a a a a b b b b into a b a b a b a b, in each 16 of a vector.
var neighbours = sync.OnceValue(func() Mem {
	order := GLOBL("neighbours", RODATA|NOPTR)
	for i := range avx512.bytes / 8 {
		DATA(8*i, U64(0x0b0a030209080100+i%2*0x0404040404040404))
	}
	return order
})

func (s *instructionSet) fixedRoutines() {
	s.denseFrom("narrow", []int{2}, s.weightedSums(fused), s.narrow)
	apart := arithmetic{whole: true, mulAdd: func(o ...Op) {
		products := s.take()
		VPMADDWD(o[0], o[1], products)
		VPADDD(products, o[2], o[2])
		s.release(products)
	}}
	s.fixedLayers("", apart)
	if s == avx512 {
		s.fixedLayers("VNNI", vnni)
		s.denseFrom("fixedPaired", []int{8, 6}, s.pairedSums(vnni), s.fixedTanh)
	}
}

func (s *instructionSet) fixedLayers(suffix string, by arithmetic) {
	s.denseFrom("fixedTanh"+suffix, s.rowCounts(2), s.weightedSums(by), s.fixedTanh)
	s.denseFrom("fixedLinear"+suffix, s.rowCounts(1), s.weightedSums(by), s.storing(func(sums []vector, store func(vector)) {
		for _, sum := range sums {
			s.toFloat(sum, sum)
			store(sum)
		}
	}))
}

func (s *instructionSet) narrow(a denseArguments, sums [][]vector) {
	for _, sum := range slices.Concat(sums...) {
		s.toInt(sum, sum)
	}
	s.storing(identity)(a, s.packRows(sums))
}

// packRows saturates each two rows to 16 bits, and puts them in the first one's registers.
func (s *instructionSet) packRows(sums [][]vector) (packed [][]vector) {
	for rows := range slices.Chunk(sums, 2) {
		for i, v := range rows[0] {
			s.pack(rows[1][i], v)
		}
		s.release(rows[1]...)
		packed = append(packed, rows[0])
	}
	if s != neon { // its products take the two halves of a vector, where those of x86 take neighbours
		order := s.take()
		s.move(neighbours(), order)
		for _, v := range slices.Concat(packed...) {
			VPSHUFB(order, v, v)
		}
		s.release(order)
	}
	return packed
}

// fixedTanh shifts each row by its count at the end of the weights, and takes the tanh.
func (s *instructionSet) fixedTanh(a denseArguments, sums [][]vector) {
	end := s.load(Param("weights").Len())
	s.scalar.address(Mem{Base: a.weights, Index: end, Scale: 4}, end)
	for r, row := range sums {
		s.combine(s.shiftSignedBy, Mem{Base: end, Disp: 4 * (r - len(sums))}, row, row)
	}
	if s == avx512 {
		s.storing(s.tanhByLines(Mem{Base: end, Disp: -4 * len(sums)}))(a, s.packRows(sums))
	} else {
		s.tanhBySeries(a, s.packRows(sums))
	}
}

// tanhByLines reads the levels and the slopes that end at some place.
func (s *instructionSet) tanhByLines(end Mem) activation {
	return func(all []vector, store func(vector)) {
		tables := s.takeMany(4)
		for i, v := range tables {
			s.move(end.Offset((i-len(tables))*s.bytes), v)
		}
		for _, z := range all {
			level, slope := s.take(), s.take()
			VPSRLW(U8(10), z, level)
			s.copy(level, slope)
			VPERMI2W(tables[1], tables[0], level)
			VPERMI2W(tables[3], tables[2], slope)
			s.mulHigh16(slope, z, z)
			s.add16(level, z, z)
			store(z)
			s.release(level, slope)
		}
		s.release(tables...)
	}
}

// tanhBySeries keeps the arguments where the results will go, which leaves registers to work on all the vectors at once.
func (s *instructionSet) tanhBySeries(a denseArguments, rows [][]vector) {
	const minusHalf, degree, squarings = 0xc000c000, 4, 3
	s.eachOutput(a, rows, func(z vector, out Mem) {
		s.move(z, out)
		s.abs16(z, z)
	})
	v := slices.Concat(rows...)
	s.combine(s.add16, word(minusHalf), v, v)
	p := s.takeMany(len(v))
	s.combine(s.mulHigh16, coefficient("tanhSeries", degree), v, p)
	for power := degree - 1; power >= 0; power-- {
		s.combine(s.add16, coefficient("tanhSeries", power), p, p)
		for i := 0; i < len(v) && power > 0; i++ {
			s.mulHigh16(v[i], p[i], p[i])
		}
	}
	for range squarings {
		for _, q := range p {
			s.mulHigh16(q, q, q)
		}
	}
	s.combine(func(o ...Op) { s.sub16(o[1], o[0], o[2]) }, coefficient("tanhTop", 0), p, v)
	s.release(p...)
	s.eachOutput(a, rows, func(y vector, out Mem) {
		s.withSign16(out, y, y)
		s.move(y, out)
	})
	s.release(v...)
}

func (s *instructionSet) eachOutput(a denseArguments, rows [][]vector, do func(v vector, out Mem)) {
	out := s.copyOf(a.out)
	for _, row := range rows {
		for i, v := range row {
			do(v, Mem{Base: out, Disp: i * s.bytes})
		}
		s.scalar.add(a.stride, out)
	}
}
