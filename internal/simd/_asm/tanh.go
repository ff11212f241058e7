package main

import (
	"slices"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// The forms of the 16-bit tanh in ../tanh.go. Each stores and releases some packed rows. Any lines end at the given place.

// fixedTanh shifts each row by its count at the end of the weights, and takes the tanh.
func (s *instructionSet) fixedTanh(form func(a denseArguments, rows [][]vector, lines Mem)) finishing {
	return func(a denseArguments, sums [][]vector) {
		end := s.load(Param("weights").Len())
		s.scalar.address(Mem{Base: a.weights, Index: end, Scale: 4}, end)
		counts := Mem{Base: end, Disp: -4 * len(sums)}
		for r, row := range sums {
			s.combine(s.shiftSignedBy, counts.Offset(4*r), row, row)
		}
		form(a, s.packRows(sums), counts)
	}
}

func (s *instructionSet) tanhByLines(a denseArguments, rows [][]vector, lines Mem) {
	tables := s.takeMany(4)
	for i, v := range tables {
		s.move(lines.Offset((i-len(tables))*s.bytes), v)
	}
	s.storing(func(all []vector, store func(vector)) {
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
	})(a, rows)
	s.release(tables...)
}

// tanhByMirror looks up bytes, for two vectors at a time. A piece p below 0 has the line of piece -1 - p, with the other sign.
func (s *instructionSet) tanhByMirror(a denseArguments, rows [][]vector, lines Mem) {
	const tableBytes = 16
	join := []instruction{VPUNPCKLBW, VPUNPCKHBW} // the two bytes of each number, for the first vector and the second
	tables, zero := s.takeMany(4), s.take()
	for i, v := range tables {
		VBROADCASTI128(lines.Offset((i-len(tables))*tableBytes), v)
	}
	s.xor(zero, zero, zero)
	s.storing(func(all []vector, store func(vector)) {
		for pair := range slices.Chunk(all, 2) {
			t := s.takeMany(5)
			pieces, low, high, levels, spare := t[0], t[1], t[2], t[3:], t[3]
			VPSRAW(U8(11), pair[0], pieces)
			VPSRAW(U8(11), pair[len(pair)-1], spare)
			VPACKSSWB(spare, pieces, pieces)
			VPCMPGTB(pieces, zero, spare)
			s.xor(spare, pieces, pieces)
			VPSHUFB(pieces, tables[0], low)
			VPSHUFB(pieces, tables[1], high)
			for i := range pair {
				join[i](high, low, levels[i])
			}
			VPSHUFB(pieces, tables[2], low)
			VPSHUFB(pieces, tables[3], high)
			for i, z := range pair {
				slope := pieces
				s.withSign16(z, levels[i], levels[i])
				join[i](high, low, slope)
				s.mulHigh16(slope, z, z)
				s.add16(levels[i], z, z)
				store(z)
			}
			s.release(t...)
		}
	})(a, rows)
	s.release(append(tables, zero)...)
}

// tanhBySeries keeps the arguments where the results will go, which leaves registers to work on all the vectors at once.
func (s *instructionSet) tanhBySeries(a denseArguments, rows [][]vector, _ Mem) {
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
