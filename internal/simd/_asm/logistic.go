package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// logisticDouble is combine, and then offset + scale / (1 + exp(-gain z)) of each sum z. Its twin is in ../matrix.go.
func (s *instructionSet) logisticDouble() {
	s.begin("logisticDouble", "func("+combineArguments+", gain, scale, offset float64)")
	if s == avx512 {
		s.logisticByTable()
	} else {
		s.logisticByPowers()
	}
	s.end()
}

// logisticByPowers writes exp(-gain z) as 2^k 2^r, with a whole k and |r| ≤ 1/2. For 2^r it takes the Padé approximant
// (even + odd)/(even - odd) of degree 6, which is within 1e-18. So one division serves both that and the logistic function.
func (s *instructionSet) logisticByPowers() {
	const largestPower = 700 / math.Ln2 // as in ../matrix.go
	pade := []float64{1, 1.0 / 2, 5.0 / 44, 1.0 / 66, 1.0 / 792, 1.0 / 15840, 1.0 / 665280}
	terms := func(first int) func(n int) Mem {
		return func(n int) Mem { return double(pade[first+2*n] * math.Pow(math.Ln2, float64(first+2*n))) }
	}
	s.eachCombination(s.decaying(), func(dst Mem, r []vector) {
		squares, gain := s.takeMany(len(r)), s.parameter(s.double.broadcast, "gain")
		s.withDouble(-1/math.Ln2, []vector{gain}, func(_ int, c, v vector) { s.double.mul(c, v, v) })
		for _, v := range r {
			s.double.mul(v, gain, v)
		}
		s.release(gain)
		// The order of the operands keeps a NaN.
		s.withDouble(largestPower, r, func(_ int, c, v vector) { s.double.min(v, c, v) })
		s.withDouble(-largestPower, r, func(_ int, c, v vector) { s.double.max(v, c, v) })
		s.withDouble(doubleRounder, r, func(i int, rounder, v vector) {
			k, power := squares[i], s.take()
			s.double.add(rounder, v, power)
			s.double.sub(rounder, power, k)
			s.double.sub(k, v, v)
			s.double.mul(v, v, squares[i])
			s.shiftLeft64(U8(52), power, power)
			s.double.move(power, dst.Offset(i*s.bytes)) // for want of registers
			s.release(power)
		})
		odd := s.hornerDoubles(2, terms(1), squares)
		for i, v := range r {
			s.double.mul(odd[i], v, v)
		}
		s.release(odd...)
		even := s.hornerDoubles(3, terms(0), squares)
		scale, offset := s.parameter(s.double.broadcast, "scale"), s.parameter(s.double.broadcast, "offset")
		for i, v := range r {
			above, below := squares[i], even[i]
			s.double.add(v, even[i], above)
			s.double.sub(v, even[i], below)
			s.double.mul(scale, below, v)
			s.double.mulAdd(dst.Offset(i*s.bytes), above, below)
			s.double.div(below, v, v)
			s.double.add(offset, v, v)
			s.double.move(v, dst.Offset(i*s.bytes))
		}
	})
}

// logisticByTable is logisticByPowers with k in sixteenths, whose powers of 2 AVX-512 looks up. Then |r| ≤ 1/32, and degree 3 is within 3e-17:
//
//	odd = r (r² + 60/ln² 2),  even = 12 r²/ln 2 + 120/ln³ 2
//
// Its instructions for r and for 2^k take any number, so nothing is clamped.
func (s *instructionSet) logisticByTable() {
	const (
		fractionBits = 4
		quietly      = 8 // raises no exception for rounding
	)
	powers := GLOBL("sixteenths", RODATA|NOPTR)
	for i := range 1 << fractionBits {
		DATA(8*i, U64(math.Float64bits(math.Exp2(float64(i)/(1<<fractionBits)))))
	}
	table := s.takeMany(2)
	for i, v := range table {
		s.double.move(powers.Offset(i*s.bytes), v)
	}
	constant := func(x float64) vector {
		v := s.take()
		s.double.broadcast(double(x), v)
		return v
	}
	gain, scale, offset := s.parameter(s.double.broadcast, "gain"), s.parameter(s.double.broadcast, "scale"), s.parameter(s.double.broadcast, "offset")
	s.double.mul(constant(-1/math.Ln2), gain, gain)
	rounder := constant(0x1.8p52 / (1 << fractionBits)) // leaves the sixteenths of k in the lowest bits
	odd0, even2, even0 := constant(60/(math.Ln2*math.Ln2)), constant(12/math.Ln2), constant(120/(math.Ln2*math.Ln2*math.Ln2))
	s.eachCombination(s.decaying(), func(dst Mem, k []vector) {
		r, power, even := s.takeMany(len(k)), s.takeMany(len(k)), s.takeMany(len(k))
		odd, above, below := k, r, even // in the registers of what is no longer needed
		for _, step := range []func(i int){
			func(i int) { s.double.mul(gain, k[i], k[i]) },
			func(i int) { VREDUCEPD(U8(fractionBits<<4|quietly), k[i], r[i]) },
			func(i int) { s.double.sub(r[i], k[i], k[i]); s.double.mul(r[i], r[i], even[i]) },
			func(i int) { s.double.add(rounder, k[i], power[i]) },
			func(i int) { VPERMI2PD(table[1], table[0], power[i]) },
			func(i int) { VSCALEFPD(k[i], power[i], power[i]) },
			func(i int) { s.double.add(odd0, even[i], odd[i]); VFMADD213PD(even0, even2, even[i]) },
			func(i int) { s.double.mul(r[i], odd[i], odd[i]) },
			func(i int) { s.double.add(odd[i], even[i], above[i]); s.double.sub(odd[i], even[i], below[i]) },
			func(i int) { VFMADD213PD(below[i], power[i], above[i]) },
			func(i int) { s.double.div(above[i], below[i], below[i]) },
			func(i int) { VFMADD213PD(offset, scale, below[i]); s.double.move(below[i], dst.Offset(i*s.bytes)) },
		} {
			for i := range k {
				step(i)
			}
		}
	})
}
