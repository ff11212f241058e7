package models

import (
	"errors"
	"fmt"
	"slices"

	"github.com/adit-tunnel/adit/internal/numeric/colmajor"
	"github.com/adit-tunnel/adit/internal/numeric/surface"
	"github.com/adit-tunnel/adit/nn"
)

// A part is one fitted function, which gives some of a surrogate's outputs.
type part struct {
	Uses    []int  `json:"uses"`    // the surrogate's inputs that vary between runs
	Inputs  []axis `json:"inputs"`  // one for each of Uses
	Serves  []int  `json:"serves"`  // the surrogate's outputs that the part gives
	Outputs []axis `json:"outputs"` // one for each of Serves

	// Exactly one of these is set. Only a network can serve several outputs.
	Network    *nn.Network         `json:"network,omitempty"`
	Polynomial *surface.Polynomial `json:"polynomial,omitempty"`
	MLS        *surface.MLS        `json:"mls,omitempty"`
	Kriging    *surface.Kriging    `json:"kriging,omitempty"`
}

// surfaces lists whichever of the kinds other than the network are set.
func (p *part) surfaces() []surface.Surface {
	var set []surface.Surface
	if p.Polynomial != nil {
		set = append(set, p.Polynomial)
	}
	if p.MLS != nil {
		set = append(set, p.MLS)
	}
	if p.Kriging != nil {
		set = append(set, p.Kriging)
	}
	return set
}

// predict sets y[k] to output Serves[k], from all the surrogate's inputs x.
func (p *part) predict(x, y [][]float64) {
	w := borrowWorkspace()
	defer w.release()
	z := w.standardise(p.Inputs, w.pick(x, p.Uses))
	if p.Network != nil {
		p.Network.Forward(z, y)
	} else {
		p.surfaces()[0].Predict(z, y[0])
	}
	for k, a := range p.Outputs {
		a.toPhysical(y[k])
	}
}

// predictRows predicts the served outputs at some of the samples x.
func (p *part) predictRows(x [][]float64, rows []int) [][]float64 {
	y := colmajor.New(len(p.Serves), len(rows))
	p.predict(colmajor.Pick(x, rows), y)
	return y
}

// jacobian sets jacobian[k][j] to the slope of output Serves[k] by input j of the surrogate.
func (p *part) jacobian(x []float64, jacobian [][]float64) {
	in, out := make([]float64, len(p.Uses)), make([]float64, len(p.Serves))
	for at, j := range p.Uses {
		in[at] = p.Inputs[at].standard(x[j])
	}
	derivatives := colmajor.New(len(out), len(in))
	if p.Network != nil {
		p.Network.Jacobian(in, out, derivatives)
	} else {
		out[0] = p.surfaces()[0].Gradient(in, derivatives[0])
	}
	for k, row := range jacobian {
		clear(row)
		for at, j := range p.Uses {
			row[j] = derivatives[k][at] * p.Inputs[at].standardSlope(x[j]) * p.Outputs[k].physicalSlope(out[k])
		}
	}
}

// widened is the part's network over all dim inputs, with no weight on those that it does not use.
func (p *part) widened(dim int) networkPart {
	wide := networkPart{
		net:    &nn.Network{Layers: slices.Clone(p.Network.Layers)},
		inputs: plainAxes(dim), outputs: p.Outputs, serves: p.Serves,
	}
	narrow, first := p.Network.Layers[0], &wide.net.Layers[0]
	first.Inputs, first.Weights = dim, make([]float64, dim*first.Outputs)
	for at, j := range p.Uses {
		wide.inputs[j] = p.Inputs[at]
		for out := range first.Outputs {
			first.Weights[out*dim+j] = narrow.Weights[out*narrow.Inputs+at]
		}
	}
	return wide
}

// validate reports why a part that was read from a file cannot be used.
func (p *part) validate(inputs, outputs int) error {
	switch {
	case p == nil:
		return errors.New("it is empty")
	case !risingBelow(p.Uses, inputs) || len(p.Inputs) != len(p.Uses):
		return errors.New("its inputs are not those of the model")
	case !risingBelow(p.Serves, outputs) || len(p.Outputs) != len(p.Serves):
		return errors.New("its outputs are not those of the model")
	case slices.ContainsFunc(p.Inputs, func(a axis) bool { return !(a.Scale > 0) || a.Negative || a.Log && !(a.Floor > 0) }),
		slices.ContainsFunc(p.Outputs, func(a axis) bool { return !(a.Scale > 0) }):
		return errors.New("its scaling is not valid")
	case p.Network != nil && len(p.surfaces()) == 0:
		return p.validateNetwork()
	case p.Network == nil && len(p.surfaces()) == 1 && len(p.Serves) == 1:
		return p.surfaces()[0].Validate(len(p.Uses))
	}
	return errors.New("it does not hold exactly one fitted function")
}

func (p *part) validateNetwork() error {
	if err := p.Network.Validate(); err != nil {
		return err
	}
	if p.Network.Inputs() != len(p.Uses) || p.Network.Outputs() != len(p.Serves) {
		return fmt.Errorf("its network maps %d inputs to %d outputs, not %d to %d",
			p.Network.Inputs(), p.Network.Outputs(), len(p.Uses), len(p.Serves))
	}
	if slices.ContainsFunc(p.Network.Layers, func(l nn.Layer) bool { return l.Outputs > mostUnits }) {
		return fmt.Errorf("a layer has more than %d units", mostUnits)
	}
	return nil
}

// risingBelow reports whether there are some indices, each above the last and all in [0, limit).
func risingBelow(indices []int, limit int) bool {
	last := -1
	for _, i := range indices {
		if i <= last {
			return false
		}
		last = i
	}
	return last >= 0 && last < limit
}

// A partModel is a Model of one output of a part.
type partModel struct {
	inputs []Quantity
	output Quantity
	part   *part
	served int // the output's place in part.Serves
}

func (m partModel) Inputs() []Quantity  { return m.inputs }
func (m partModel) Outputs() []Quantity { return []Quantity{m.output} }

func (m partModel) Predict(x, y [][]float64) {
	all := colmajor.New(len(m.part.Serves), len(y[0]))
	m.part.predict(x, all)
	copy(y[0], all[m.served])
}
