package simd

import (
	"math"
	"slices"

	"github.com/adit-tunnel/adit/internal/numeric"
)

// An activation is what a dense routine applies before it stores its sums.
type activation int

const (
	identity  activation = iota
	logistic             // 1 / (1 + 2^z)
	rectifier            // max(z, 0)
	// The rest are the 16-bit routines; see fixed.go.
	narrowing
	fixedLinear
	fixedTanh
)

// perColumn is how many rows share a column of the tile.
func (a activation) perColumn() int {
	if a == narrowing || a == fixedTanh {
		return 2
	}
	return 1
}

func same(z float64) float64 { return z }

// A layer fills consecutive columns with a function of weighted sums of earlier ones.
type layer struct {
	first         int
	sums          []Value
	activation    activation
	finish        func(k *Kernel, column []float32) // an optional map after the activation
	exact         func(float64) float64             // both, in float64
	lines, shifts []uint32                          // of fixedTanh
}

// A Builder collects the steps of a program. Steps that no result needs are dropped.
type Builder struct {
	dim     int
	centres []float64 // each column's value where all the normals are 0
	layers  []layer
	curves  []Value // the column of each; see Wary

	resolving bool // see Resolve
}

// NewBuilder starts a program on dim independent standard normal variables.
func NewBuilder(dim int) *Builder { return &Builder{dim: dim, centres: make([]float64, dim)} }

// Normals are the variables that the program starts from.
func (b *Builder) Normals() []Value {
	normals := make([]Value, b.dim)
	for j := range normals {
		normals[j] = columnValue(j)
	}
	return normals
}

// Sigmoid is 1 / (1 + exp(-v)) of each value, to an absolute 2.5e-7.
// It saturates for any v that float32 can hold; one that overflows may give NaN.
func (b *Builder) Sigmoid(values []Value) []Value {
	return b.add(layer{sums: affineEach(values, 0, -math.Log2E), activation: logistic}, logistic64)
}

// Tanh is the hyperbolic tangent of each value, to an absolute 5e-7.
func (b *Builder) Tanh(values []Value) []Value {
	return affineEach(b.Sigmoid(affineEach(values, 0, 2)), -1, 2)
}

// ReLU is max(v, 0) of each value.
func (b *Builder) ReLU(values []Value) []Value {
	sums := make([]Value, len(values))
	for i, v := range values {
		sums[i] = v.Affine(0, 1/v.unit())
	}
	results := b.add(layer{sums: sums, activation: rectifier}, func(z float64) float64 { return max(z, 0) })
	for i, v := range values {
		results[i] = results[i].Affine(0, v.unit())
	}
	return results
}

// Max is the larger of v and w, as v + max(w - v, 0).
func (b *Builder) Max(v, w Value) Value {
	const mostTerms = 16 // each link of a chain adds some, and would read all that came before
	if len(v.terms) > mostTerms {
		v = b.Stored(v)
	}
	return Sum(0, []float64{1, 1}, append(b.ReLU([]Value{Sum(0, []float64{-1, 1}, []Value{v, w})}), v))
}

// Exp is e^v, to a relative 1e-6 near the centre. Beyond e^±80 of its central value it may be 0 or infinite.
func (b *Builder) Exp(v Value) Value {
	centre := b.centre(v)
	exponent := v.Affine(-centre, 1).Affine(0, math.Log2E)
	exp2 := func(k *Kernel, column []float32) { k.exp2(column) }
	result := b.add(layer{sums: []Value{exponent}, finish: exp2}, math.Exp2)[0].Affine(0, math.Exp(centre))
	result.log = &v
	return result
}

// Log is ln max(v, floor), to an absolute 3e-7 near the centre, and NaN where that is not finite.
func (b *Builder) Log(v Value, floor float64) Value {
	if v.log != nil && b.lowest(*v.log) >= math.Log(max(floor, 0)) {
		return *v.log
	}
	if len(v.terms) == 0 {
		return Constant(math.Log(max(v.offset, floor)))
	}
	unit := max(b.centre(v), v.unit())
	least := max(float32(floor/unit), math.SmallestNonzeroFloat32)
	log := func(k *Kernel, column []float32) { k.log(column, least) }
	log64 := func(x float64) float64 { return -2 * math.Log(max(x, float64(least))) }
	return b.add(layer{sums: []Value{v.Affine(0, 1/unit)}, finish: log}, log64)[0].Affine(math.Log(unit), -0.5)
}

// add appends a layer, which in float64 computes f of each sum, and returns its columns.
func (b *Builder) add(l layer, f func(float64) float64) []Value {
	l.first, l.exact = len(b.centres), f
	b.layers = append(b.layers, l.runs()...)
	results := make([]Value, len(l.sums))
	for i, sum := range l.sums {
		b.centres = append(b.centres, f(b.centre(sum)))
		results[i] = columnValue(l.first + i)
	}
	return results
}

// runs cuts a layer where a row reads mostly other columns than the row before it, as
// between the members of a committee. A step would spend its time there on weights of zero.
func (l layer) runs() (runs []layer) {
	from := 0
	for r := range l.sums {
		if r+1 < len(l.sums) {
			both := len(l.sums[r].terms) + len(l.sums[r+1].terms)
			if l.activation.perColumn() == 2 || 4*len(columnsOf(l.sums[r:r+2])) <= 3*both {
				continue
			}
		}
		run := l
		run.first, run.sums = l.first+from, l.sums[from:r+1]
		runs, from = append(runs, run), r+1
	}
	return runs
}

// spans gives the range of each value over some draws that reach about that many sd. It is NaN if there is none.
func (b *Builder) spans(values []Value, reach float32) (spans [][2]float64) {
	const largestDraw = 3.2 // on average, of MaxLength
	t, column := b.compile(Default(), values, math.MaxInt).NewTile(), make([]float64, MaxLength)
	t.Seed(0, 0)
	t.Draw()
	for j := range b.dim {
		for i := range t.Normal(j) {
			t.Normal(j)[i] *= reach / largestDraw
		}
	}
	t.Run()
	for i := range values {
		t.Read(i, column)
		spans = append(spans, [2]float64{math.NaN(), math.NaN()})
		if finite := numeric.Keep(column, numeric.Finite); len(finite) > 0 {
			spans[i] = [2]float64{slices.Min(finite), slices.Max(finite)}
		}
	}
	return spans
}

func (b *Builder) centre(v Value) float64 {
	centre := v.offset
	for _, t := range v.terms {
		centre += t.weight * b.centres[t.column]
	}
	return centre
}

// lowest is a bound that v does not pass in practice: 10 sd down if it is normal, and otherwise -Inf.
func (b *Builder) lowest(v Value) float64 {
	if slices.ContainsFunc(v.terms, func(t term) bool { return t.column >= b.dim }) {
		return math.Inf(-1)
	}
	sd := 0.0
	for _, t := range v.terms {
		sd = math.Hypot(sd, t.weight)
	}
	return v.offset - 10*sd
}

// unit is the size of v's largest weight. Dividing by it keeps a column within the range of float32.
func (v Value) unit() float64 {
	if len(v.terms) == 0 {
		return 1
	}
	unit := 0.0
	for _, t := range v.terms {
		unit = max(unit, math.Abs(t.weight))
	}
	return unit
}

func affineEach(values []Value, offset, scale float64) []Value {
	results := make([]Value, len(values))
	for i, v := range values {
		results[i] = v.Affine(offset, scale)
	}
	return results
}

func logistic64(z float64) float64 { return 1 / (1 + math.Exp2(z)) }
