package main

import (
	"fmt"
	"math"
	"slices"

	. "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/gotypes"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

type vector = reg.VecPhysical

// chains is how many vectors a routine works on at once, to hide the latency of each step.
const chains = 3

// An instructionSet hands out its registers itself: avo would give AVX2 code registers that only AVX-512 has.
type instructionSet struct {
	instructions
	name      string
	bytes     int // in a vector
	registers int
	rows      int // of accumulators in a dense routine
	mapped    int // vectors in one pass of a map

	free  []vector
	loops int // in this function so far
}

var (
	avx512 = &instructionSet{instructions: x86, name: "AVX512", bytes: 64, registers: 32, rows: 8, mapped: 2 * chains}
	avx2   = &instructionSet{instructions: x86, name: "AVX2", bytes: 32, registers: 16, rows: 4, mapped: chains}
	// NEON names its registers by avo's of the same size. An armFile supplies its instructions.
	neon = &instructionSet{name: "NEON", bytes: 16, registers: 32, rows: 8, mapped: 2 * chains}
)

// begin starts a function, with every register free.
func (s *instructionSet) begin(name, signature string) {
	s.function(name+s.name, signature)
	s.free, s.loops = nil, 0
	for _, r := range reg.Vector.Registers() {
		if int(r.Size()) == s.bytes && int(r.PhysicalIndex()) < s.registers {
			s.free = append(s.free, r.(vector))
		}
	}
}

func (s *instructionSet) take() vector { return s.takeMany(1)[0] }

func (s *instructionSet) takeMany(n int) []vector {
	taken := slices.Clone(s.free[:n])
	s.free = s.free[n:]
	return taken
}

func (s *instructionSet) release(vectors ...vector) { s.free = append(s.free, vectors...) }

// pointer loads the address of a slice argument.
func (s *instructionSet) pointer(name string) reg.Register { return s.load(Param(name).Base()) }

// parameter fills a register with an argument.
func (s *instructionSet) parameter(broadcast func(...Op), name string) vector {
	v := s.take()
	broadcast(addressOf(Param(name)), v)
	return v
}

func addressOf(argument gotypes.Component) Mem {
	resolved, err := argument.Resolve()
	if err != nil {
		panic(err)
	}
	return resolved.Addr
}

// eachPass repeats body along the slice argument of that name, bytes at a time.
func (s *instructionSet) eachPass(name string, elementBytes, bytes int, body func(at Mem)) {
	at, end := s.pointer(name), s.load(Param(name).Len())
	s.scalar.address(Mem{Base: at, Index: end, Scale: uint8(elementBytes)}, end)
	s.loops++
	pass := fmt.Sprint("pass", s.loops)
	s.label(pass)
	body(Mem{Base: at})
	s.scalar.add(U32(bytes), at)
	s.scalar.compare(at, end)
	s.jump.below(LabelRef(pass))
}

func (s *instructionSet) rotateLeft(bits int, v, scratch vector) {
	if s == avx512 {
		VPROLD(U8(bits), v, v)
		return
	}
	s.shiftRight(U8(32-bits), v, scratch)
	s.shiftLeft(U8(bits), v, v)
	s.or(scratch, v, v)
}

var words = map[uint32]Mem{}

// patterns holds the eight bytes that each constant repeats.
var patterns = map[Symbol]uint64{}

// word is a constant in memory. It is 32 bytes wide, so that AVX2 can use it as an operand.
func word(bits uint32) Mem {
	if _, ok := words[bits]; !ok {
		words[bits] = GLOBL(fmt.Sprintf("word%08x", bits), RODATA|NOPTR)
		pattern := uint64(bits)<<32 | uint64(bits)
		patterns[words[bits].Symbol] = pattern
		for i := range 4 {
			DATA(8*i, U64(pattern))
		}
	}
	return words[bits]
}

func number(x float32) Mem { return word(math.Float32bits(x)) }

// coefficient is an element of an array in ../approximations.go.
func coefficient(array string, i int) Mem { return NewDataAddr(Symbol{Name: "·" + array}, 4*i) }

// combine sets each of to to the matching one of from, combined with a constant.
func (s *instructionSet) combine(instruction func(...Op), constant Mem, from, to []vector) {
	c := s.take()
	s.broadcast(constant, c)
	for i := range from {
		instruction(c, from[i], to[i])
	}
	s.release(c)
}

// horner evaluates the polynomial with those coefficients at each x, into new registers.
func (s *instructionSet) horner(array string, length int, x []vector) []vector {
	return s.hornerAt(coefficient(array, 0), length, x)
}

// hornerAt is horner for coefficients anywhere in memory.
func (s *instructionSet) hornerAt(series Mem, length int, x []vector) []vector {
	if s == neon {
		return arm.horner(series, length, x)
	}
	sums, c := s.takeMany(len(x)), s.take()
	for _, sum := range sums {
		s.broadcast(series.Offset(4*(length-1)), sum)
	}
	for power := length - 2; power >= 0; power-- {
		s.broadcast(series.Offset(4*power), c)
		for i, sum := range sums {
			VFMADD213PS(c, x[i], sum)
		}
	}
	s.release(c)
	return sums
}
