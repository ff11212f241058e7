// Package fitted holds the functions that a trained or imported model is made of, with the scaling at their ends.
package fitted

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/adit-tunnel/adit/internal/numeric"
	"github.com/adit-tunnel/adit/internal/numeric/colmajor"
	"github.com/adit-tunnel/adit/internal/numeric/surface"
	"github.com/adit-tunnel/adit/internal/training"
	"github.com/adit-tunnel/adit/nn"
)

// A Part is one fitted function, which gives some of a surrogate's outputs.
type Part struct {
	Uses []int `json:"uses,omitempty"` // the surrogate's inputs that vary between runs
	// Leaders stand in for Uses in a part whose outputs follow others. Each gives one input of its Network, which is a weighted sum.
	Leaders []*Part `json:"leaders,omitempty"`
	Inputs  []Axis  `json:"inputs"`  // one for each of Uses or Leaders
	Serves  []int   `json:"serves"`  // the surrogate's outputs that the part gives
	Outputs []Axis  `json:"outputs"` // one for each of Serves

	// Exactly one of these is set. Only a network can serve several outputs.
	Network    *nn.Network         `json:"network,omitempty"`
	Polynomial *surface.Polynomial `json:"polynomial,omitempty"`
	MLS        *surface.MLS        `json:"mls,omitempty"`
	Kriging    *surface.Kriging    `json:"kriging,omitempty"`
}

// A Key is the same for a part and its renumbered copies, and for no other.
type Key struct {
	network    *nn.Network
	polynomial *surface.Polynomial
	mls        *surface.MLS
	kriging    *surface.Kriging
}

// Key is the part's.
func (p *Part) Key() Key { return Key{p.Network, p.Polynomial, p.MLS, p.Kriging} }

// surfaces lists whichever of the kinds other than the network are set.
func (p *Part) surfaces() []surface.Surface {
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

// Predict sets y[k] to output Serves[k], from all the surrogate's inputs x.
func (p *Part) Predict(x, y [][]float64) { p.predict(x, y, func(*Part) []float64 { return nil }) }

// predict takes the output of a leader from known, unless that gives nil.
func (p *Part) predict(x, y [][]float64, known func(leader *Part) []float64) {
	w := borrowWorkspace()
	defer w.release()
	w.pick(x, p.Uses)
	spare := w.columns(len(p.Leaders), len(y[0]))
	for at, leader := range p.Leaders {
		column := known(leader)
		if column == nil {
			leader.Predict(x, spare[at:at+1])
			column = spare[at]
		}
		w.picked = append(w.picked, column)
	}
	p.Map(w.picked, y)
}

// Map is Predict from the part's own inputs: those that it uses, or the outputs of its leaders.
func (p *Part) Map(inputs, y [][]float64) {
	w := borrowWorkspace()
	defer w.release()
	z := w.columns(len(p.Inputs), len(y[0]))
	for j, a := range p.Inputs {
		a.toStandard(z[j], inputs[j])
	}
	if p.Network != nil {
		p.Network.Forward(z, y)
	} else {
		p.surfaces()[0].Predict(z, y[0])
	}
	for k, a := range p.Outputs {
		a.toPhysical(y[k])
	}
}

// PredictRows predicts the served outputs at some of the samples x.
func (p *Part) PredictRows(x [][]float64, rows []int) [][]float64 {
	y := colmajor.New(len(p.Serves), len(rows))
	p.Predict(colmajor.Pick(x, rows), y)
	return y
}

// Jacobian sets jacobian[k][j] to the slope of output Serves[k] by input j of the surrogate.
func (p *Part) Jacobian(x []float64, jacobian [][]float64) {
	values, chain := numeric.Pick(x, p.Uses), colmajor.New(len(p.Inputs), len(x)) // the part's own inputs, and their slopes
	for at, j := range p.Uses {
		chain[at][j] = 1
	}
	for at, leader := range p.Leaders {
		values = append(values, leader.PredictRows(colmajor.Single(x), []int{0})[0][0])
		leader.Jacobian(x, chain[at:at+1])
	}
	in, out := make([]float64, len(values)), make([]float64, len(p.Serves))
	for at, v := range values {
		in[at] = p.Inputs[at].Standard(v)
	}
	derivatives := colmajor.New(len(out), len(in))
	if p.Network != nil {
		p.Network.Jacobian(in, out, derivatives)
	} else {
		out[0] = p.surfaces()[0].Gradient(in, derivatives[0])
	}
	for at, v := range values {
		in[at] = p.Inputs[at].standardSlope(v)
	}
	for k, row := range jacobian {
		clear(row)
		outer := p.Outputs[k].PhysicalSlope(out[k])
		for at, inner := range in {
			floats.AddScaled(row, derivatives[k][at]*inner*outer, chain[at])
		}
	}
}

// Validate reports why a part that was read from a file cannot be used.
func (p *Part) Validate(inputs, outputs int) error {
	switch {
	case p == nil:
		return errors.New("it is empty")
	case !p.readsOnly(inputs):
		return errors.New("its inputs are not those of the model")
	case !RisingBelow(p.Serves, outputs) || len(p.Outputs) != len(p.Serves):
		return errors.New("its outputs are not those of the model")
	case slices.ContainsFunc(p.Inputs, func(a Axis) bool { return !(a.Scale > 0) || a.Negative && p.Leaders == nil || a.Log && !(a.Floor > 0) }),
		slices.ContainsFunc(p.Outputs, func(a Axis) bool { return !(a.Scale > 0) }):
		return errors.New("its scaling is not valid")
	case p.Network != nil && len(p.surfaces()) == 0:
		return p.validateNetwork()
	case p.Network == nil && p.Leaders == nil && len(p.surfaces()) == 1 && len(p.Serves) == 1:
		return p.surfaces()[0].Validate(len(p.Uses))
	}
	return errors.New("it does not hold exactly one fitted function")
}

// readsOnly reports whether the part, or else each of its leaders, reads some of so many inputs.
func (p *Part) readsOnly(inputs int) bool {
	if p.Leaders == nil {
		return RisingBelow(p.Uses, inputs) && len(p.Inputs) == len(p.Uses)
	}
	return p.Uses == nil && len(p.Inputs) == len(p.Leaders) && !slices.ContainsFunc(p.Leaders, func(l *Part) bool {
		return l.Validate(inputs, math.MaxInt) != nil || l.Leaders != nil || len(l.Serves) != 1
	})
}

func (p *Part) validateNetwork() error {
	const mostUnits = 16384 // in a layer, which bounds the memory of a prediction
	if err := p.Network.Validate(); err != nil {
		return err
	}
	if p.Network.Inputs() != len(p.Inputs) || p.Network.Outputs() != len(p.Serves) {
		return fmt.Errorf("its network maps %d inputs to %d outputs, not %d to %d",
			p.Network.Inputs(), p.Network.Outputs(), len(p.Inputs), len(p.Serves))
	}
	if slices.ContainsFunc(p.Network.Layers, func(l nn.Layer) bool { return l.Outputs > mostUnits }) {
		return fmt.Errorf("a layer has more than %d units", mostUnits)
	}
	return nil
}

// RisingBelow reports whether there are some indices, each above the last and all in [0, limit).
func RisingBelow(indices []int, limit int) bool {
	last := -1
	for _, i := range indices {
		if i <= last {
			return false
		}
		last = i
	}
	return last >= 0 && last < limit
}

// Keeping is the part with only the kept outputs of its model, which must rise, numbered anew. It is nil if it gives none of them.
func (p *Part) Keeping(kept []int) *Part {
	less := *p
	less.Serves = nil
	var own []int
	for served, k := range p.Serves {
		if at, found := slices.BinarySearch(kept, k); found {
			own, less.Serves = append(own, served), append(less.Serves, at)
		}
	}
	if own == nil {
		return nil
	}
	if len(own) == len(p.Serves) {
		return &less
	}
	less.Outputs, less.Network = numeric.Pick(p.Outputs, own), &nn.Network{Layers: slices.Clone(p.Network.Layers)}
	last := &less.Network.Layers[len(p.Network.Layers)-1]
	rows := numeric.Map(own, func(served int) []float64 { return last.Weights[served*last.Inputs:][:last.Inputs] })
	if p.Leaders != nil && len(p.Network.Layers) == 1 { // the last leaders may have no part in these outputs
		for last.Inputs > 1 && !slices.ContainsFunc(rows, func(row []float64) bool { return row[last.Inputs-1] != 0 }) {
			last.Inputs--
		}
		less.Leaders, less.Inputs = p.Leaders[:last.Inputs], p.Inputs[:last.Inputs]
		rows = numeric.Map(rows, func(row []float64) []float64 { return row[:last.Inputs] })
	}
	last.Outputs, last.Weights, last.Bias = len(own), slices.Concat(rows...), numeric.Pick(last.Bias, own)
	return &less
}

// Leading lists the outputs of its model that the part follows.
func (p *Part) Leading() []int {
	return numeric.Map(p.Leaders, func(l *Part) int { return l.Serves[0] })
}

// Function is one of the outputs that the part serves.
func (p *Part) Function(output int) training.Function {
	alone := sync.OnceValue(func() *Part { return p.Keeping([]int{output}) })
	return func(x [][]float64) []float64 {
		y := colmajor.New(1, len(x[0]))
		alone().Predict(x, y)
		return y[0]
	}
}
