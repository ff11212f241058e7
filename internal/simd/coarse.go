package simd

import (
	"math"
	"slices"
	"sync"

	"github.com/adit-tunnel/adit/internal/numeric"
)

const (
	// mostShift gives weights far more digits than the tanh has.
	mostShift = 20
	// drawReach, in sd, is the range of a normal variable in 16 bits.
	drawReach = 4.5
	// usualReach, in sd, is about that of other guarded values. More would pass on fewer samples, but widen the bounds.
	usualReach = 3.8
)

// Coarse is Compile with the sigmoid and tanh layers in 16 bits, or nil if there are none or they do not fit.
//
// For each value it gives a bound on how far that moves it, in any sample that Tile.InRange accepts. The bound is derived
// from the weights, by affine arithmetic (Stolfi and de Figueiredo 2003): each error is a weighted sum of unknown numbers
// between -1 and 1, one for each rounding. It leaves out the rounding of the steps that stay in float32.
func (b *Builder) Coarse(k *Kernel, values []Value) (p *Program, bounds []float64) {
	layers := b.neededLayers(columnsOf(values))
	if !slices.ContainsFunc(layers, func(l layer) bool { return l.activation == logistic }) {
		return nil, nil
	}
	c := &coarsener{
		Builder: NewBuilder(b.dim), kernel: k, fine: b, values: make([]Value, len(b.centres)), errors: make([]Value, len(b.centres)),
		packed: map[int]packedColumn{}, pairs: map[[2]int][]Value{}, origins: map[int]int{},
	}
	copy(c.values, b.Normals())
	c.arguments = sync.OnceValue(func() map[int][][2]float64 { return b.argumentSpans(layers) })
	for _, l := range layers {
		if l.activation == logistic {
			c.addTanh(l)
		} else {
			c.addFloat(l)
		}
	}
	results, errors := c.inFloat(values)
	for _, e := range errors {
		if bounds = append(bounds, e.radius()); !(e.radius() < math.Inf(1)) {
			return nil, nil
		}
	}
	for _, g := range c.guards {
		results = append(results, g.value)
	}
	p = c.Compile(k, results)
	for i, g := range c.guards {
		if r := p.between(len(values)+i, g.low, g.high); !slices.Contains(p.ranges, r) {
			p.ranges = append(p.ranges, r)
		}
	}
	return p, bounds
}

// A coarsener builds the 16-bit program, layer by layer of the fine one.
type coarsener struct {
	*Builder
	kernel *Kernel
	fine   *Builder
	// For each fine column, what stands for it, and its error. The columns of an error are the unknown numbers.
	values, errors []Value
	unknowns       int

	packed    map[int]packedColumn
	pairs     map[[2]int][]Value // what stands for two float32 columns that have been packed together
	origins   map[int]int        // the fine column of each float32 one
	guards    []guard
	arguments func() map[int][][2]float64 // see argumentSpans
}

// A packedColumn is at most largest in size. Its rounding is what the errors of fine columns do not hold.
type packedColumn struct{ largest, rounding float64 }

// A guard is a range on which the bounds rely.
type guard struct {
	value     Value
	low, high float64
}

func (v Value) radius() (radius float64) {
	for _, t := range v.terms {
		radius += math.Abs(t.weight)
	}
	return radius
}

// substitute puts in v, for each column, what with gives.
func (v Value) substitute(with func(column int) Value) Value {
	weights, values := make([]float64, len(v.terms)), make([]Value, len(v.terms))
	for i, t := range v.terms {
		weights[i], values[i] = t.weight, with(t.column)
	}
	return Sum(v.offset, weights, values)
}

// translate gives what stands for some fine values, and their errors so far.
func (c *coarsener) translate(fine []Value) (values, errors []Value) {
	for _, v := range fine {
		values = append(values, v.substitute(func(column int) Value { return c.values[column] }))
		errors = append(errors, Value{terms: v.terms}.substitute(func(column int) Value { return c.errors[column] }))
	}
	return values, errors
}

// widened is share·e plus a new unknown of that size.
func (c *coarsener) widened(e Value, share, size float64) Value {
	const mostUnknowns = 256 // in one error, which keeps the work in proportion to the weights
	if len(e.terms) >= mostUnknowns {
		share, size = 0, size+share*e.radius()
	}
	c.unknowns++
	return Sum(0, []float64{share, size}, []Value{e, columnValue(c.unknowns)})
}

// through is the error after a function whose slope is between two numbers, and which adds an error of its own.
func (c *coarsener) through(e Value, leastSlope, mostSlope, own float64) Value {
	return c.widened(e, (leastSlope+mostSlope)/2, e.radius()*(mostSlope-leastSlope)/2+own)
}

// addTanh stands for a logistic layer, by 1 / (1 + 2^z) = (1 + tanh(-z ln 2 / 2)) / 2.
func (c *coarsener) addTanh(fine layer) {
	const room = 1e-3 // keeps the arguments short of the last whole number
	sums, errors := c.translate(affineEach(fine.sums, 0, -math.Ln2/2))
	sums = c.narrowed(sums)
	reach := slices.Max(numeric.Map(sums, func(sum Value) float64 { return math.Abs(sum.offset) + c.swing(sum) }))
	fit := c.kernel.fixed.fitFor(reach + room)
	l := layer{activation: fixedTanh, sums: make([]Value, (len(sums)+1)&^1), shifts: make([]uint32, (len(sums)+1)&^1), lines: fit.lines}
	largest := 0.0
	for r, sum := range sums {
		shift := min(math.Floor(math.Log2(c.largestScale(sum)/fit.argument)), mostShift)
		rounding := math.Inf(1)
		if shift >= 0 {
			l.shifts[r] = uint32(shift)
			l.sums[r], rounding = c.rounded(sum, math.Exp2(shift)*fit.argument)
			l.sums[r].offset += math.Floor(math.Exp2(shift) / 2) // the shift then rounds to nearest
		}
		swing := c.swing(sum) + errors[r].radius() + rounding // of the exact argument, and of the rounded one
		nearest, farthest := max(math.Abs(sum.offset)-swing, 0), math.Abs(sum.offset)+swing
		c.errors[fine.first+r] = c.through(errors[r], tanhSlope(farthest), tanhSlope(nearest), rounding+fit.err).Affine(0, 0.5)
		largest = max(largest, math.Tanh(farthest)+fit.err)
	}
	for r, y := range c.addPacked(l, packedColumn{largest: tanhOne * min(largest, 1)})[:len(sums)] {
		c.values[fine.first+r] = y.Affine(0.5, 0.5/tanhOne)
		c.centres[y.terms[0].column] = tanhOne * (2*c.fine.centres[fine.first+r] - 1)
	}
}

func tanhSlope(a float64) float64 { return 1 - math.Tanh(a)*math.Tanh(a) }

// swing is the most by which a sum of packed columns can differ from its offset.
func (c *coarsener) swing(sum Value) (swing float64) {
	for _, t := range sum.terms {
		swing += math.Abs(t.weight) * c.packed[t.column].largest
	}
	return swing
}

// addPacked starts at an even column, so that a column's number tells its half of the word.
func (c *coarsener) addPacked(l layer, column packedColumn) []Value {
	c.centres = append(c.centres, make([]float64, len(c.centres)%2)...)
	for r := range l.sums {
		c.packed[len(c.centres)+r] = column
	}
	return c.add(l, same)
}

func (c *coarsener) isPacked(column int) bool {
	_, is := c.packed[column]
	return is
}

// narrowed makes the sums read packed columns only. Each float32 column has its usual range spread over the whole numbers.
func (c *coarsener) narrowed(sums []Value) []Value {
	columns, fine := slices.DeleteFunc(columnsOf(sums), c.isPacked), []Value{}
	columns = append(columns, columns[:len(columns)%2]...)
	for _, column := range columns {
		fine = append(fine, columnValue(c.origins[column]))
	}
	spans, narrow := sync.OnceValue(func() [][2]float64 { return c.fine.spans(fine, usualReach) }), map[int]Value{}
	for i := 0; i < len(columns); i += 2 {
		pair := [2]int(columns[i:])
		if c.pairs[pair] == nil {
			c.pairs[pair] = c.addNarrowing(pair, spans()[i:])
		}
		narrow[pair[1]], narrow[pair[0]] = c.pairs[pair][1], c.pairs[pair][0]
	}
	for r, sum := range sums {
		sums[r] = sum.substitute(func(column int) Value {
			if c.isPacked(column) {
				return columnValue(column)
			}
			return narrow[column]
		})
	}
	return sums
}

func (c *coarsener) addNarrowing(pair [2]int, spans [][2]float64) []Value {
	var middles, steps [2]float64
	l, rounding := layer{activation: narrowing}, 0.0
	for r, column := range pair {
		v, low, high := columnValue(column), spans[r][0], spans[r][1]
		if column < c.dim {
			low, high = -drawReach, drawReach
		}
		c.guards = append(c.guards, guard{v, low, high})
		middles[r], steps[r] = (low+high)/2, (high-low)/(2*0.99*largestWhole) // with room for rounding
		l.sums = append(l.sums, v.Affine(-middles[r]/steps[r], 1/steps[r]))
		rounding = max(rounding, 0x1p-22*max(-low, high)/steps[r]) // of that sum in float32
	}
	if !(rounding < 1) { // also where the column is constant or has no value
		rounding = math.Inf(1)
	}
	packed := c.addPacked(l, packedColumn{largestWhole, 0.5 + rounding})
	return []Value{packed[0].Affine(middles[0], steps[0]), packed[1].Affine(middles[1], steps[1])}
}

// largestScale is the most by which a sum of packed columns can be multiplied. Its rounded weights then fit
// 16 bits, and whatever the inputs, the sum fits 32.
func (c *coarsener) largestScale(sum Value) float64 {
	size, room := math.Abs(sum.offset)+c.swing(sum), float64(math.MaxInt32-1<<mostShift)
	for _, t := range sum.terms {
		room -= c.packed[t.column].largest / 2
	}
	if len(sum.terms) >= 2*fewestPairedWords {
		return min(room/size, largestWhole/sum.unit())
	}
	return min(room/size, math.MaxInt16/sum.unit())
}

// rounded is scale·sum with whole weights. The error is in the units of sum.
func (c *coarsener) rounded(sum Value, scale float64) (whole Value, err float64) {
	whole, err = Constant(math.Round(scale*sum.offset)), 0.5
	for _, t := range sum.terms {
		w, column := math.Round(scale*t.weight), c.packed[t.column]
		if err += math.Abs(w-scale*t.weight)*column.largest + math.Abs(scale*t.weight)*column.rounding; w != 0 {
			whole.terms = append(whole.terms, term{t.column, w})
		}
	}
	return whole, err / scale
}

// inFloat is translate for a step in float32. What each value takes from packed columns is summed beforehand.
func (c *coarsener) inFloat(fine []Value) (values, errors []Value) {
	const floatRounding = 0x1p31 * 0x1p-21 // of such a sum, and of a few steps after it
	values, errors = c.translate(fine)
	l, rows, scales := layer{activation: fixedLinear}, []int{}, []float64{}
	for r, v := range values {
		part := Value{terms: slices.DeleteFunc(slices.Clone(v.terms), func(t term) bool { return !c.isPacked(t.column) })}
		if len(part.terms) == 0 {
			continue
		}
		scale := c.largestScale(part)
		whole, rounding := c.rounded(part, scale)
		l.sums, rows, scales = append(l.sums, whole), append(rows, r), append(scales, scale)
		values[r], errors[r] = Sum(0, []float64{1, -1}, []Value{v, part}), c.widened(errors[r], 1, rounding+floatRounding/scale)
	}
	for i, sum := range c.add(l, same) {
		values[rows[i]] = Sum(0, []float64{1, 1 / scales[i]}, []Value{values[rows[i]], sum})
	}
	return values, errors
}

// addFloat copies a layer that stays in float32, and takes the errors through it.
func (c *coarsener) addFloat(fine layer) {
	sums, errors := c.inFloat(fine.sums)
	l := layer{sums: sums, activation: fine.activation, finish: fine.finish, exact: fine.exact}
	for r, e := range errors {
		switch {
		case len(e.terms) == 0:
		case l.activation == rectifier:
			e = c.through(e, 0, 1, 0)
		case l.finish != nil:
			span := c.arguments()[fine.first][r]
			e = c.widened(Value{}, 0, c.largestChange(l.exact, guard{l.sums[r], span[0], span[1]}, e.radius()))
		}
		c.errors[fine.first+r] = e
	}
	for r, v := range c.add(l, l.exact) {
		c.values[fine.first+r], c.origins[v.terms[0].column] = v, fine.first+r
	}
}

// argumentSpans gives the usual range of the sums of each layer that ends in a map, by its first column.
// One run finds them all, since a lining has such a layer for each of its places.
func (b *Builder) argumentSpans(layers []layer) map[int][][2]float64 {
	layers = numeric.Keep(layers, func(l layer) bool { return l.finish != nil })
	spans, byLayer := b.spans(slices.Concat(numeric.Map(layers, func(l layer) []Value { return l.sums })...), usualReach), map[int][][2]float64{}
	for _, l := range layers {
		byLayer[l.first], spans = spans[:len(l.sums)], spans[len(l.sums):]
	}
	return byLayer
}

// largestChange is how far f can move when its argument is off by radius, from the steepest of many short chords.
// It guards as much of the argument's usual range as f has values for.
func (c *coarsener) largestChange(f func(float64) float64, usual guard, radius float64) float64 {
	const chords = 1024
	middle, step := (usual.low+usual.high)/2, (usual.high-usual.low+2*radius)/chords
	ends, steepest := [2]float64{middle, middle}, 0.0
	for side, by := range []float64{-step, step} {
		for range chords / 2 {
			rise := math.Abs(f(ends[side]+by) - f(ends[side]))
			if math.IsNaN(rise) {
				break
			}
			ends[side], steepest = ends[side]+by, max(steepest, rise/step)
		}
	}
	c.guards = append(c.guards, guard{usual.value, ends[0] + radius, ends[1] - radius})
	return steepest * (radius + 2*step)
}
