package simd

import (
	"math"
	"testing"
)

// wholeNumbers are small, so that every sum of their products is exact in any order.
func wholeNumbers(t *testing.T, n, seed int) []float64 {
	t.Helper()
	numbers := guarded[float64](t, n)
	for i := range numbers {
		numbers[i] = float64((i*i+seed*i+seed)%23 - 11)
	}
	return numbers
}

func TestSubtractProduct(t *testing.T) {
	eachKernel(t, func(t *testing.T, k *Kernel) {
		const stride, depth = 29, 7
		for _, width := range []int{TileColumns, 3 * TileColumns} {
			size := (TileRows-1)*stride + width
			dst, before := wholeNumbers(t, size, 1), wholeNumbers(t, size, 1)
			left, right := wholeNumbers(t, (depth-1)*stride+TileRows, 2), wholeNumbers(t, (depth-1)*stride+width, 3)
			k.SubtractProduct(dst, left, right, stride, width, depth)
			for i, want := range before {
				for row := 0; row < depth && i%stride < width; row++ {
					want -= left[row*stride+i/stride] * right[row*stride+i%stride]
				}
				if dst[i] != want {
					t.Fatalf("width %d: element %d is %g, want %g", width, i, dst[i], want)
				}
			}
		}
	})
}

func TestCombine(t *testing.T) {
	eachKernel(t, func(t *testing.T, k *Kernel) {
		const n, stride = 2 * DoubleBlock, 2*DoubleBlock + 3
		dst, rows := wholeNumbers(t, n, 1), wholeNumbers(t, stride+n, 2)
		k.Combine(dst, 5, []float64{2, -3}, rows, stride)
		for i, got := range dst {
			if want := 5 + 2*rows[i] - 3*rows[stride+i]; got != want {
				t.Fatalf("element %d is %g, want %g", i, got, want)
			}
		}
		k.CombineThrough(&Logistic{0.125, 3, 7}, dst, 5, []float64{2, -3}, rows, stride)
		for i, got := range dst {
			if want := 7 + 3/(1+math.Exp(-(5+2*rows[i]-3*rows[stride+i])/8)); math.Abs(got-want) > 1e-14 {
				t.Fatalf("through a logistic function, element %d is %g, want %g", i, got, want)
			}
		}
	})
}

func TestRoutinesOfAnyLength(t *testing.T) {
	eachKernel(t, func(t *testing.T, k *Kernel) {
		for n := 1; n < 40; n++ {
			a, b, dst := wholeNumbers(t, n, 1), wholeNumbers(t, n, 2), wholeNumbers(t, n, 3)
			k.Multiply(dst, a, b)
			k.AddScaled(dst, 3, b)
			k.AddScaled(dst[:0], 7, b)
			k.Affine(dst, dst, 2, 5, 1)
			dot, squares := 0.0, 0.0
			for i, got := range dst {
				if want := ((a[i]+3)*b[i]-2)*5 + 1; got != want {
					t.Fatalf("element %d of %d is %g, want %g", i, n, got, want)
				}
				dot += a[i] * b[i]
				squares += a[i] * (b[i] - 2) * (b[i] - 2)
			}
			if got := k.WeightedSquares(a, b, 2); got != squares {
				t.Fatalf("the weighted squares of length %d are %g, want %g", n, got, squares)
			}
			if got := k.Dot(a, b) + k.Dot(nil, b); got != dot {
				t.Fatalf("the dot product of length %d is %g, want %g", n, got, dot)
			}
		}
	})
}

func TestLogisticGivesTanh(t *testing.T) {
	eachKernel(t, func(t *testing.T, k *Kernel) {
		z := []float64{math.NaN(), math.Inf(1), math.Inf(-1), 400, -400, 0, 1e-300}
		for len(z) < 200*DoubleBlock {
			z = append(z, 20*math.Pow(math.Sin(float64(len(z))), 3))
		}
		y := guarded[float64](t, len(z))
		copy(y, z)
		if k.CombineThrough(&Logistic{-2, -2, 1}, y, 0, []float64{1}, y, 0); !math.IsNaN(y[0]) {
			t.Errorf("NaN gives %g", y[0])
		}
		for i := 1; i < len(z); i++ {
			if want := math.Tanh(z[i]); !(math.Abs(y[i]-want) < 5e-16) {
				t.Fatalf("%g gives %g, want %g", z[i], y[i], want)
			}
		}
	})
}
