package simd

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// randomLayer gives weighted sums of the values, with weights of the size that training leaves.
func randomLayer(random *rand.Rand, values []Value, width int) []Value {
	sums := make([]Value, width)
	for r := range sums {
		weights := make([]float64, len(values))
		for i := range weights {
			weights[i] = 2 * random.NormFloat64() / math.Sqrt(float64(len(values)))
		}
		sums[r] = Sum(random.NormFloat64()/2, weights, values)
	}
	return sums
}

func benchmarkKernels(b *testing.B, run func(b *testing.B, k *Kernel)) {
	for _, k := range append(assemblyKernels(), portable) {
		b.Run(k.name, func(b *testing.B) { run(b, k) })
	}
}

func reportRate(b *testing.B, samples int) {
	b.ReportMetric(float64(b.N*samples)/b.Elapsed().Seconds()/1e6, "M/s")
	b.ReportMetric(float64(samples), "samples/op")
}

func BenchmarkDraw(b *testing.B) {
	benchmarkKernels(b, func(b *testing.B, k *Kernel) {
		tile := NewBuilder(1).Compile(k, nil).NewTile()
		tile.Seed(1, 0)
		for b.Loop() {
			tile.Draw()
		}
		reportRate(b, tile.Len())
	})
}

// BenchmarkForward times the forward pass alone.
func BenchmarkForward(b *testing.B) {
	for _, widths := range [][]int{{3, 8, 8, 8, 8, 3}, {8, 64, 64, 3}, {5, 13, 7, 2}} {
		b.Run(fmt.Sprint(widths), func(b *testing.B) {
			benchmarkKernels(b, func(b *testing.B, k *Kernel) {
				builder, random := NewBuilder(widths[0]), rand.New(rand.NewPCG(1, 2))
				values := randomLayer(random, builder.Normals(), widths[1])
				for _, width := range widths[2:] {
					values = randomLayer(random, builder.Sigmoid(values), width)
				}
				tile := builder.Compile(k, values).NewTile()
				tile.Seed(1, 0)
				tile.Draw()
				for b.Loop() {
					tile.Run()
				}
				reportRate(b, tile.Len())
			})
		})
	}
}

// BenchmarkLimit gives the most products a second that the processor forms in 16 bits, where nothing else is to do.
func BenchmarkLimit(b *testing.B) {
	benchmarkKernels(b, func(b *testing.B, k *Kernel) {
		const words = 128
		tile := NewBuilder(1+k.rows).Compile(k, nil).NewTile()
		inputs, weights := make([]int32, words), make([]float32, (words+1)*k.rows)
		for b.Loop() {
			k.fixed.linear(tile.data, inputs, weights, tile.data[tile.stride:], k.rows, tile.stride, tile.Len())
		}
		reportRate(b, 2*words*k.rows*tile.Len())
	})
}

// BenchmarkDouble times the float64 routines that a surrogate of four inputs spends most in.
func BenchmarkDouble(b *testing.B) {
	const n = 448
	dst, rows, numbers := make([]float64, n), make([]float64, 4*n), []float64{0.1, 0.2, 0.3, 0.4}
	columns := slices.Collect(slices.Chunk(rows, n))
	for name, routine := range map[string]func(k *Kernel){
		"tanh":   func(k *Kernel) { k.CombineThrough(&Logistic{-2, -2, 1}, dst, 1, numbers, rows, n) },
		"matern": func(k *Kernel) { k.AddMatern52(dst, numbers, columns, 1) },
	} {
		b.Run(name, func(b *testing.B) {
			benchmarkKernels(b, func(b *testing.B, k *Kernel) {
				for b.Loop() {
					routine(k)
				}
				reportRate(b, n)
			})
		})
	}
}
