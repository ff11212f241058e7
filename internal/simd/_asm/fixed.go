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
	if s == avx2 {
		s.denseFrom("fixedMirrored", s.rowCounts(2), s.weightedSums(apart), s.fixedTanh(s.tanhByMirror))
	}
	if s == avx512 {
		s.fixedLayers("VNNI", vnni)
		s.denseFrom("fixedPaired", []int{8, 6}, s.pairedSums(vnni), s.fixedTanh(s.tanhByLines))
	}
}

func (s *instructionSet) fixedLayers(suffix string, by arithmetic) {
	form := s.tanhBySeries
	if s == avx512 {
		form = s.tanhByLines
	}
	s.denseFrom("fixedTanh"+suffix, s.rowCounts(2), s.weightedSums(by), s.fixedTanh(form))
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
