package simd

import (
	"math"
	"slices"
	"sort"

	"github.com/adit-tunnel/adit/internal/numeric"
)

const (
	// MaxLength is a multiple of the length of every tile.
	MaxLength = 768
	// minLength is six pairs of 16-lane vectors, which every routine handles in whole passes.
	minLength = 192
	// cacheFloats is the size that a tile keeps to if it can: 256 KB, for the second-level cache.
	// Shorter tiles would fit the first level, but lose more in calls than they gain.
	cacheFloats = 64 << 10
)

// A Program is ready to run. It is never changed, so goroutines may share it.
type Program struct {
	kernel  *Kernel
	dim     int
	columns int
	length  int // samples in a tile
	stride  int // floats from one column to the next
	steps   []step
	results []result
	ranges  []interval // see InRange
	work    float64
}

// A step is one call of a dense routine.
type step struct {
	dense       denseFunc
	inputs      []int32
	weights     []float32
	first, rows int
	finish      func(k *Kernel, column []float32)
}

// A result is offset + scale·column.
type result struct {
	column        int
	offset, scale float64
}

// Compile makes the program that computes the given values, which become its results in order.
func (b *Builder) Compile(k *Kernel, values []Value) *Program {
	return b.compile(k, values, cacheFloats)
}

func (b *Builder) compile(k *Kernel, values []Value, mostFloats int) *Program {
	b = &Builder{dim: b.dim, centres: slices.Clone(b.centres), layers: slices.Clone(b.layers)}
	p := &Program{kernel: k, dim: b.dim, results: b.store(values), length: MaxLength}
	var columns []int
	for _, r := range p.results {
		columns = append(columns, r.column)
	}
	layers := b.neededLayers(columns)
	var places []int
	places, p.columns = b.placeColumns(layers, p.results)
	for i, r := range p.results {
		p.results[i].column = places[r.column]
	}
	for p.length > minLength && p.length*p.columns > mostFloats {
		p.length /= 2
	}
	p.stride = p.length + lanes // an odd number of cache lines spreads the columns over all cache sets
	for _, l := range layers {
		p.addSteps(b, l, places)
	}
	return p
}

// addSteps splits a layer evenly, to keep the registers full: 13 rows go as 7 and 6, not as 8 and 5.
func (p *Program) addSteps(b *Builder, l layer, places []int) {
	unit := l.activation.perColumn()
	columns, shares := len(l.sums)/unit, (len(l.sums)+p.kernel.rows-1)/p.kernel.rows
	for share := range shares {
		from, to := share*columns/shares*unit, (share+1)*columns/shares*unit
		s := p.newStep(l, from, to, places)
		p.work += p.kernel.work(l, s)
		switch k := p.kernel; {
		case l.activation == logistic && k.paired != nil && b.worthPairing(l.sums[from:to]):
			s.pairInputs(k.paired, false)
		case l.activation == fixedTanh && k.fixed.paired != nil && worthPairingWords(l.sums[from:to]):
			s.pairInputs(k.fixed.paired, true)
		case l.lines != nil && k.fixed.mirrored != nil:
			s.dense = k.fixed.mirrored
		}
		if l.activation == fixedTanh {
			s.weights = append(s.weights, numeric.Map(slices.Concat(l.lines, l.shifts[from:to]), math.Float32frombits)...)
		}
		p.steps = append(p.steps, s)
	}
}

// Work estimates the time of a sample, in float32 products.
func (p *Program) Work() float64 { return p.work }

func (k *Kernel) work(l layer, s step) float64 {
	const mapWork = 8
	work := float64(len(s.inputs))
	switch {
	case l.activation == fixedTanh:
		work = work*k.fixed.productWork + k.fixed.tanhWork
	case l.activation == fixedLinear:
		work *= k.fixed.productWork
	case l.activation == logistic || l.finish != nil:
		work += mapWork
	}
	return work * float64(s.rows)
}

// store gives each value a column of its own, centred and scaled, unless it has one already.
func (b *Builder) store(values []Value) []result {
	results := make([]result, len(values))
	var sums []Value
	for i, v := range values {
		if len(v.terms) == 1 {
			results[i] = result{v.terms[0].column, v.offset, v.terms[0].weight}
			continue
		}
		results[i] = result{len(b.centres) + len(sums), b.centre(v), v.unit()}
		varying := Value{terms: v.terms}.Affine(0, 1/v.unit())
		sums = append(sums, varying.Affine(-b.centre(varying), 1))
	}
	b.add(layer{sums: sums}, same)
	return results
}

// neededLayers lists the layers on which some columns depend. Each comes just before
// the first that reads it, so that few columns are in use at a time.
func (b *Builder) neededLayers(columns []int) (layers []layer) {
	listed := make([]bool, len(b.layers))
	var list func(columns []int)
	list = func(columns []int) {
		for _, column := range columns {
			i := sort.Search(len(b.layers), func(i int) bool { return b.layers[i].first > column }) - 1
			if i >= 0 && !listed[i] {
				listed[i] = true
				list(columnsOf(b.layers[i].sums))
				layers = append(layers, b.layers[i])
			}
		}
	}
	list(columns)
	return layers
}

// newStep packs the weights of some rows of a layer, for just the columns that those rows read.
func (p *Program) newStep(l layer, from, to int, places []int) step {
	sums, k := l.sums[from:to], p.kernel
	var read []int // a place serves both halves of a packed column
	for _, column := range columnsOf(sums) {
		read = append(read, places[column])
	}
	if read = slices.Compact(read); len(read) == 0 {
		read = []int{0} // the routines need one input, whose weight is then 0
	}
	routines := append(k.dense[:], k.fixed.narrow, k.fixed.linear, k.fixed.tanh)
	s := step{dense: routines[l.activation], first: places[l.first+from], rows: len(sums), finish: l.finish}
	for _, place := range read {
		s.inputs = append(s.inputs, int32(place*p.stride))
	}
	s.weights = make([]float32, (len(read)+1)*s.rows)
	words, whole := asWords(s.weights), l.activation >= fixedLinear
	for r, sum := range sums {
		if s.weights[r] = narrow(sum.offset); whole {
			words[r] = uint32(int32(sum.offset))
		}
		input := 0
		for _, t := range sum.terms {
			input += slices.Index(read[input:], places[t.column])
			if at := (input+1)*s.rows + r; whole {
				words[at] |= pack(int16(t.weight), 0) << (t.column % 2 * 16)
			} else {
				s.weights[at] = narrow(t.weight)
			}
		}
	}
	return s
}

// narrow rounds to float32, except that a subnormal number, which would slow every product, becomes 0.
func narrow(x float64) float32 {
	if math.Abs(x) < 0x1p-126 {
		return 0
	}
	return float32(x)
}

// columnsOf lists, in order, the columns that any of the values reads.
func columnsOf(values []Value) []int {
	var columns []int
	for _, v := range values {
		for _, t := range v.terms {
			columns = append(columns, t.column)
		}
	}
	slices.Sort(columns)
	return slices.Compact(columns)
}
