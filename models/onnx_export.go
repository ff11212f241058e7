package models

import (
	"encoding/json"
	"errors"
	"math"

	"github.com/adit-tunnel/adit/internal/atomicfile"
	"github.com/adit-tunnel/adit/internal/fault"
	"github.com/adit-tunnel/adit/internal/numeric"
	"github.com/adit-tunnel/adit/models/internal/onnx"
)

const (
	// With a mean this many times the spread, float32 rounds by about 0.1% of the spread.
	widestForFloat32 = 1e4
	// Float32 has 38 decades each way, and draws range further than the runs.
	decadesForFloat32 = 30
)

// ExportOptions configure ExportONNX. The zero value is the default.
type ExportOptions struct {
	// Double makes the file take, compute and give float64 in place of float32.
	Double bool
}

// ExportONNX saves a trained or imported model, whole or not at all, unless it
// uses moving least squares. The graph maps the tensor "inputs" to the tensor
// "outputs", each with a row for a sample, in the model's own units. The names,
// units and training ranges go in the file's metadata.
func ExportONNX(path string, m Model, o ExportOptions) error {
	file := &onnx.Model{Inputs: make([]string, len(m.Inputs())), Outputs: make([]string, len(m.Outputs()))}
	if err := exportParts(m, file); err != nil {
		return err
	}
	if name, found := beyondFloat32(m, file.Parts); found && !o.Double {
		return fault.Inputf("float32 has too few digits or too little range for %q; export with --double", name)
	}
	inputs, inputsErr := json.Marshal(m.Inputs())
	outputs, outputsErr := json.Marshal(m.Outputs())
	ranges, rangesErr := json.Marshal(RangesOf(m))
	if err := errors.Join(inputsErr, outputsErr, rangesErr); err != nil {
		return err
	}
	file.Metadata = map[string]string{onnxKey("inputs"): string(inputs), onnxKey("outputs"): string(outputs), onnxKey("ranges"): string(ranges)}
	return atomicfile.WriteBytes(path, onnx.Encode(file, o.Double))
}

// beyondFloat32 finds a quantity of m that float32 would spoil.
func beyondFloat32(m Model, parts []onnx.Part) (name string, found bool) {
	spoilt := func(a onnx.Axis) bool {
		if a.Log {
			return max(math.Abs(a.Shift), 1) > widestForFloat32*a.Scale || math.Abs(a.Shift) > decadesForFloat32*math.Ln10
		}
		return math.Abs(a.Shift) > widestForFloat32*a.Scale || math.Abs(math.Log10(a.Scale)) > decadesForFloat32
	}
	for _, p := range parts {
		inputs := m.Inputs()
		if p.Net == nil {
			inputs = numeric.Pick(inputs, p.Uses)
		}
		for j, a := range p.Inputs {
			if spoilt(a) {
				return inputs[j].Name, true
			}
		}
		for k, a := range p.Outputs {
			if spoilt(a) {
				return m.Outputs()[p.Serves[k]].Name, true
			}
		}
	}
	return "", false
}
