package simd

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/adit-tunnel/adit/internal/numeric"
)

// tanhByLines defines what AVX-512 computes, with the lines at the end of some words.
func tanhByLines(z int16, words []uint32) int16 {
	half := func(i uint16) int16 { return int16(words[len(words)-tanhPieces+int(i/2)] >> (i % 2 * 16)) }
	piece := uint16(z) >> 10
	return half(piece) + mulHigh(half(tanhPieces+piece), z)
}

// tanhByMirror defines what AVX2 computes where it has lines.
func tanhByMirror(z int16, words []uint32) int16 {
	number := func(list int) (n int16) {
		for place := range 2 {
			i := (2*list+place)*mirroredPieces + int(max(z, -1-z)>>11)
			n |= int16(byte(words[len(words)-mirroredPieces+i/4]>>(i%4*8))) << (8 * place)
		}
		return n
	}
	return number(0)*int16(cmp.Compare(z, 0)) + mulHigh(number(1), z)
}

// referenceFor defines the routine that takes a fit.
func referenceFor(fit tanhFit) func(int16, []uint32) int16 {
	return map[int]func(int16, []uint32) int16{0: tanhBySeries, tanhPieces: tanhByLines, mirroredPieces: tanhByMirror}[len(fit.lines)]
}

// An argument stands for all that round to it, and the two at the ends also for all beyond them, up to the reach.
func TestTanhKeepsToItsErrorForEveryArgument(t *testing.T) {
	for _, form := range []tanhForm{bySeries, byLines, byMirror} {
		for _, reach := range []float64{0.1, 1.3, 2.99, 3.74, 3.76, 100} {
			fit, largest := form.fitFor(reach), 0.0
			tanh := referenceFor(fit)
			for z := math.MinInt16; z <= math.MaxInt16; z++ {
				y, from, to := float64(tanh(int16(z), fit.lines)), (float64(z)-0.5)/fit.argument, (float64(z)+0.5)/fit.argument
				switch z {
				case math.MinInt16:
					from = min(from, -reach)
				case math.MaxInt16:
					to = max(to, reach)
				}
				largest = max(largest, y/tanhOne-math.Tanh(from), math.Tanh(to)-y/tanhOne)
				if math.Abs(y) > tanhOne {
					t.Fatalf("the tanh of %d is %g", z, y)
				}
			}
			if largest > fit.err+1e-15 || largest < 0.9*fit.err {
				t.Errorf("up to %g, the largest error is %g, but %g is stated", reach, largest, fit.err)
			}
		}
	}
}

// withReference is k with the 16-bit routines in portable Go.
func withReference(k *Kernel) *Kernel {
	reference := *k
	reference.fixed = fixedRoutines{narrowGo, fixedLinearGo, fixedTanhGo(referenceFor(k.fixed.fitFor(math.Inf(1)))), nil, fixedTanhGo(referenceFor(k.fixed.fitFor(1))), k.fixed.tanhForm, 1}
	return &reference
}

func TestEveryArgumentGivesTheTanhOfTheReference(t *testing.T) {
	eachKernel(t, func(t *testing.T, k *Kernel) {
		tryEveryArgument(t, k, k.fixed.tanh, k.fixed.fitFor(3.5))
		if k.fixed.mirrored != nil {
			tryEveryArgument(t, k, k.fixed.mirrored, k.fixed.fitFor(2))
		}
	})
}

func tryEveryArgument(t *testing.T, k *Kernel, routine denseFunc, fit tanhFit) {
	const length = minLength
	tile, weights, tanh := guarded[float32](t, length), guarded[float32](t, 6+len(fit.lines)), referenceFor(fit)
	copy(asWords(weights), slices.Concat([]uint32{0, 0, 1, 1}, fit.lines, []uint32{0, 0}))
	for z := math.MinInt16; z <= math.MaxInt16; z += length {
		for i := range tile {
			tile[i] = float32(min(z+i, math.MaxInt16))
		}
		want := slices.Clone(tile)
		k.fixed.narrow(tile, []int32{0}, []float32{0, 0, 1, 0}, tile, 2, length, length)
		routine(tile, []int32{0}, weights, tile, 2, length, length)
		k.fixed.linear(tile, []int32{0}, weights[1:3], tile, 1, length, length)
		for i, z := range want {
			if y := float32(tanh(int16(z), fit.lines)); tile[i] != y {
				t.Fatalf("the tanh of %g is %g, want %g", z, tile[i], y)
			}
		}
	}
}

func network(b *Builder, random *rand.Rand, values []Value, widths ...int) []Value {
	values = randomLayer(random, values, widths[0])
	for _, width := range widths[1:] {
		values = randomLayer(random, b.Tanh(values), width)
	}
	return values
}

func TestSixteenBitsEqualTheReference(t *testing.T) { eachKernel(t, compareWithReference) }

func compareWithReference(t *testing.T, k *Kernel) {
	for width := 1; width <= 15; width++ {
		b := NewBuilder(1 + width%5)
		values := network(b, rand.New(rand.NewPCG(1, uint64(width))), b.Normals(), 2*width+12, width, 3, width)
		var results [2][]float32
		for i, kernel := range []*Kernel{k, withReference(k)} {
			p, _ := b.Coarse(kernel, values)
			tile := p.NewTile()
			tile.Seed(1, 0)
			tile.Draw()
			for j := range b.dim {
				for at, z := range tile.Normal(j) {
					tile.Normal(j)[at] = min(max(2*z, -drawReach), drawReach)
				}
			}
			tile.Run()
			for _, r := range p.results {
				results[i] = append(results[i], tile.column(r.column)...)
			}
		}
		if !slices.Equal(results[0], results[1]) {
			t.Errorf("a width of %d differs", width)
		}
	}
}

// exactly evaluates v at one point in float64.
func exactly(b *Builder, u []float64, v Value) float64 {
	at := &Builder{centres: slices.Clone(b.centres)}
	copy(at.centres, u)
	for _, l := range b.layers {
		for r, sum := range l.sums {
			at.centres[l.first+r] = l.exact(at.centre(sum))
		}
	}
	return at.centre(v)
}

func TestErrorsStayWithinTheirBounds(t *testing.T) {
	ones := slices.Repeat([]float64{1}, 40)
	cases := map[string]struct {
		build   func(b *Builder, random *rand.Rand, u []Value) Value
		reached float64 // the share of the bound that some sample must reach
	}{
		"one unit":                    {func(b *Builder, _ *rand.Rand, u []Value) Value { return b.Tanh(u[:1])[0] }, 0.7},
		"deep":                        {func(b *Builder, r *rand.Rand, u []Value) Value { return network(b, r, u, 8, 8, 8, 8, 1)[0] }, 0.01},
		"wide":                        {func(b *Builder, r *rand.Rand, u []Value) Value { return network(b, r, u, 40, 30, 1)[0] }, 0.01},
		"arguments of a narrow range": {func(b *Builder, _ *rand.Rand, u []Value) Value { return b.Tanh([]Value{u[0].Affine(0.6, 0.1)})[0] }, 0.7},
		"a chain on one side": {func(b *Builder, _ *rand.Rand, u []Value) Value {
			y := b.Tanh([]Value{u[0].Affine(0.6, 0.1)})[0]
			return b.Tanh([]Value{b.Tanh([]Value{y.Affine(-1, 2)})[0].Affine(0.5, 3)})[0]
		}, 0.4},
		"paths that cancel": {func(b *Builder, _ *rand.Rand, u []Value) Value {
			y := b.Tanh([]Value{u[0].Affine(0, 2)})[0]
			return Sum(0, []float64{1, -1}, b.Tanh([]Value{y.Affine(0.9, 0.5), y.Affine(0, 0.5)}))
		}, 0.4},
		"cancelling weights": {func(b *Builder, _ *rand.Rand, u []Value) Value {
			return Sum(0, []float64{1e3, -1e3}, b.Tanh([]Value{u[0].Affine(0.03, 1), u[0].Affine(-0.03, 1)}))
		}, 0.4},
		"cancelling hidden weights": {func(b *Builder, _ *rand.Rand, u []Value) Value {
			return b.Tanh([]Value{Sum(0, []float64{50, -50}, b.Tanh([]Value{u[0].Affine(0.03, 1), u[0].Affine(0.02, 1)}))})[0]
		}, 0.02},
		"the largest sums": {func(b *Builder, _ *rand.Rand, u []Value) Value {
			steps := b.Tanh(slices.Repeat([]Value{Sum(0, []float64{9, 9, 9}, u)}, len(ones)))
			return Sum(0, ones, append(b.Tanh(slices.Repeat([]Value{Sum(3, ones, steps)}, 8)), steps[8:]...))
		}, 0.01},
		"logarithms": {func(b *Builder, r *rand.Rand, u []Value) Value {
			return b.Exp(network(b, r, []Value{b.Log(u[0].Affine(5, 1), 0), b.Exp(u[1]), u[2]}, 6, 1)[0].Affine(0, 0.5))
		}, 0.02},
		"a product of the largest": {func(b *Builder, r *rand.Rand, u []Value) Value {
			y := network(b, r, u, 6, 3)
			return b.Product(b.Max(y[0], y[1]), y[2])
		}, 0.01},
		"a table near its end": {func(b *Builder, _ *rand.Rand, u []Value) Value {
			z, curve := b.Spread(b.Tanh(u[:1])[0])
			for i, y := range curve {
				curve[i] = math.Sqrt(y + 0.9)
			}
			root, _ := b.Curve(z, curve)
			return root
		}, 0.05},
	}
	eachKernel(t, func(t *testing.T, k *Kernel) {
		for name, c := range cases {
			b := NewBuilder(3)
			v := c.build(b, rand.New(rand.NewPCG(1, 2)), b.Normals())
			p, bounds := b.Coarse(k, []Value{v})
			largest, judged := largestCoarseError(b, p, v)
			if !(largest <= bounds[0] && largest >= c.reached*bounds[0]) || judged < 0.5 {
				t.Errorf("%s: the largest error is %g and its bound %g, in a share of %g", name, largest, bounds[0], judged)
			}
		}
	})
}

// largestCoarseError stretches every other tile, so that many samples are out of range.
func largestCoarseError(b *Builder, p *Program, v Value) (largest, judged float64) {
	const samples = 4 * MaxLength
	tile, got, inside := p.NewTile(), make([]float64, p.Len()), make([]uint64, p.Len()/64)
	tile.Seed(1, 0)
	for n := range samples / p.Len() {
		tile.Draw()
		for j := 0; j < b.dim && n%2 == 1; j++ {
			for i := range tile.Normal(j) {
				tile.Normal(j)[i] *= 3
			}
		}
		tile.Run()
		tile.InRange(inside)
		tile.Read(0, got)
		for i, y := range got {
			if inside[i/64]>>(i%64)&1 == 1 {
				u := []float64{float64(tile.Normal(0)[i]), float64(tile.Normal(1)[i]), float64(tile.Normal(2)[i])}
				largest, judged = max(largest, math.Abs(y-exactly(b, u, v))), judged+1.0/samples
			}
		}
	}
	return largest, judged
}

func TestDrawsBeyondTheReachAreOutOfRange(t *testing.T) {
	b := NewBuilder(1)
	p, _ := b.Coarse(Default(), b.Tanh(b.Normals()))
	tile, inside, beyond := p.NewTile(), make([]uint64, p.Len()/64), 0
	tile.Seed(1, 0)
	for range 2_000_000 / p.Len() {
		tile.Draw()
		tile.InRange(inside)
		for i, z := range tile.Normal(0) {
			if far := math.Abs(float64(z)) >= drawReach; far == (inside[i/64]>>(i%64)&1 == 1) {
				t.Fatalf("a draw of %g is on the wrong side", z)
			} else if far {
				beyond++
			}
		}
	}
	if beyond == 0 {
		t.Error("no draw was beyond the reach")
	}
}

// The first unit's error is infinite, and two layers on it is NaN. That must not spoil the units beside it.
func TestAUnitThatDoesNotFitSpoilsNoOther(t *testing.T) {
	eachKernel(t, func(t *testing.T, k *Kernel) {
		b := NewBuilder(3)
		values := b.Normals()
		for _, weights := range [][][]float64{
			{{1e5, 1e5, 0}, {1, 0.5, 0}, {0.3, -0.5, 0}, {0.7, -0.5, 0}},
			{{1, -1, 1, 1}, {1, 1, 1, 1}, {0, 1, -1, 1}, {0, 1, 1, -1}},
			{{1, -1, 1, 1}, {0, 0, 1, 1}},
		} {
			values = b.Tanh(numeric.Map(weights, func(row []float64) Value { return Sum(0, row, values) }))
		}
		if p, bounds := b.Coarse(k, values[1:]); p != nil {
			if largest, _ := largestCoarseError(b, p, values[1]); !(largest <= bounds[0]) {
				t.Errorf("the largest error is %g, and its bound %g", largest, bounds[0])
			}
		}
	})
}

func TestCoarseDeclinesWhatDoesNotFit(t *testing.T) {
	for i, build := range []func(b *Builder, u []Value) []Value{
		func(b *Builder, u []Value) []Value { return b.ReLU(u) },
		func(b *Builder, u []Value) []Value { return b.Tanh(affineEach(u, 0, 1e9)) },
		func(b *Builder, u []Value) []Value { return b.Tanh(affineEach(u, math.NaN(), 1)) },
		func(b *Builder, u []Value) []Value { return b.Tanh([]Value{b.Log(u[0].Affine(-20, 1), 0)}) },
	} {
		t.Run(fmt.Sprint(i), func(t *testing.T) {
			b := NewBuilder(1)
			if p, bounds := b.Coarse(Default(), build(b, b.Normals())); p != nil {
				t.Errorf("it gives the bounds %g", bounds)
			}
		})
	}
}
