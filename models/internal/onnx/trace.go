package onnx

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"slices"
)

// Decode reads a file's content. Folder is where the file lies. Width, if not
// 0, is the number of inputs of a graph that does not state it. An error is a
// clause about the file, ending with the remedy.
func Decode(data []byte, folder fs.FS, width int) (*Model, error) {
	d := decoder{folder: folder}
	g, metadata := d.model(data)
	if d.err != nil {
		return nil, d.err
	}
	if source, ok := metadata[sourceKey]; ok {
		return g.sealedModel(source, metadata)
	}
	if err := g.checkOperators(); err != nil {
		return nil, err
	}
	var first error
	for _, layout := range []layout{samplesFirst, oneSample, samplesLast} {
		m, err := g.trace(layout, width)
		if err == nil {
			m.Metadata = metadata
			return m, nil
		}
		first = cmp.Or(first, err)
		if errors.Is(err, errTooLarge) {
			break
		}
	}
	return nil, first
}

func (g graph) sealedModel(source string, metadata map[string]string) (*Model, error) {
	inputs, outputs := g.inputs[0].shape, g.outputs[0].shape
	if metadata[sealKey] != seal(g.encoded, source) || len(inputs) != 2 || len(outputs) != 2 || max(inputs[1], outputs[1]) > maxWidth {
		return nil, errors.New("it holds a response surface, and has changed since adit wrote it; use the saved model, or export it again")
	}
	return &Model{Inputs: make([]string, inputs[1]), Outputs: make([]string, outputs[1]), Metadata: metadata, Source: []byte(source)}, nil
}

// A layout says which axis of an input counts the samples, when none is free.
// Exporters fix that axis at the size of the example that they were given.
type layout int

const (
	samplesFirst layout = iota
	oneSample
	samplesLast
)

func (p port) whole() bool { return p.element == typeInt32 || p.element == typeInt64 }

// sampleShape is the shape of p when it holds one sample.
func (p port) sampleShape(l layout, width int) ([]int, error) {
	shape := slices.Clone(p.shape)
	switch {
	case p.element != typeFloat && p.element != typeDouble && !p.whole():
		return nil, fmt.Errorf("its input %q is not of type float32, float64, int32 or int64; export it with one of those", p.name)
	case !slices.ContainsFunc(shape, func(n int) bool { return n > 0 }):
		if len(shape) == 1 && l == samplesFirst {
			return []int{1}, nil
		}
		if width == 0 {
			return nil, fmt.Errorf("its input %q does not say how many columns it has; name the inputs", p.name)
		}
		return append(slices.Repeat([]int{1}, max(len(shape)-1, 1)), width), nil
	case slices.Contains(shape, 0):
		for axis, n := range shape {
			shape[axis] = max(n, 1)
		}
	case l == samplesFirst && len(shape) > 1:
		shape[0] = 1
	case l == samplesLast:
		shape[len(shape)-1] = 1
	}
	return shape, nil
}

// columnNames gives Model.Inputs or Model.Outputs for a port of the size.
func (p port) columnNames(size int) []string {
	if size == 1 {
		return []string{p.name}
	}
	return make([]string, size)
}

var errTooWide = fmt.Errorf("it has more than %d inputs, outputs or units in a layer, which is the limit; export a smaller network", maxWidth)

func (g graph) trace(l layout, width int) (*Model, error) {
	m := &Model{}
	values := maps.Clone(g.constants)
	work := new(budget)
	for _, p := range g.inputs {
		shape, err := p.sampleShape(l, width)
		if err != nil {
			return nil, err
		}
		size := sizeOf(shape)
		if size < 0 || len(m.Inputs)+size > maxWidth {
			return nil, errTooWide
		}
		t := tensor{shape: shape, whole: p.whole()}
		for i := range size {
			t.signals = append(t.signals, source(nil, len(m.Inputs)+i))
		}
		values[p.name] = t
		m.Inputs = append(m.Inputs, p.columnNames(size)...)
	}
	for _, n := range g.nodes {
		result, err := n.evaluate(values, work)
		if earlier, ok := errors.AsType[*nodeError](err); ok {
			return nil, earlier
		}
		if err != nil {
			return nil, &nodeError{&n, err}
		}
		values[n.outputs[0]] = result
	}
	var results []signal
	for _, p := range g.outputs {
		t := values[p.name]
		if !t.varies() {
			return nil, fmt.Errorf("its output %q does not depend on the inputs; export the network without it", p.name)
		}
		results = append(results, t.signals...)
		if len(results) > maxWidth {
			return nil, errTooWide
		}
		m.Outputs = append(m.Outputs, p.columnNames(t.size())...)
	}
	var err error
	m.Parts, err = collectParts(results, len(m.Inputs), work)
	return m, err
}
