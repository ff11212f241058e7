package nn

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/adit-tunnel/adit/internal/simd"
)

// newNetwork makes a network with linear outputs and random weights. The weights and biases of
// its layers, in that order, are views of the flat vector that it also returns.
func newNetwork(widths []int, hidden Activation, random *rand.Rand) (*Network, []float64) {
	flat := make([]float64, countWeights(widths))
	net, rest := &Network{}, flat
	for i, outputs := range widths[1:] {
		l := Layer{Inputs: widths[i], Outputs: outputs, Activation: hidden}
		l.Weights, rest = rest[:l.Inputs*outputs], rest[l.Inputs*outputs:]
		l.Bias, rest = rest[:outputs], rest[outputs:]
		if i == len(widths)-2 {
			l.Activation = Linear
		}
		l.randomise(random, i > 0 && hidden == Sigmoid)
		net.Layers = append(net.Layers, l)
	}
	return net, flat
}

// randomise starts each unit in the nearly linear part of its activation.
func (l *Layer) randomise(random *rand.Rand, afterSigmoid bool) {
	gain := 0.5 // the sd of the weighted sum of standardised inputs, and of the bias
	if l.Activation == Sigmoid {
		gain *= 2 // sigmoid(2z) = (1 + tanh z) / 2
	}
	for out := range l.Bias {
		row := l.row(out)
		for in := range row {
			row[in] = gain * random.NormFloat64() / math.Sqrt(float64(l.Inputs))
		}
		l.Bias[out] = gain * random.NormFloat64()
		if afterSigmoid { // near 0, sigmoid(z) = 1/2 + z/4
			floats.Scale(4, row)
			l.Bias[out] -= floats.Sum(row) / 2
		}
	}
}

// countWeights counts the weights and biases of a network with layers of these widths, inputs first.
func countWeights(widths []int) int {
	count := 0
	for i, outputs := range widths[1:] {
		count += (widths[i] + 1) * outputs
	}
	return count
}

// A pass takes a fixed batch through a network, and keeps each layer's values for differentiation.
type pass struct {
	net     *Network
	samples int
	stride  int         // samples, padded
	values  [][]float64 // the inputs, then each layer's outputs: one unit after another, a stride apart
	outputs []float64   // the last of values, without the padding
	deltas  [][]float64 // the derivatives of one output by each layer's weighted sums, laid out as values
	column  []float64   // the weights that leave one unit
}

func newPass(net *Network, x [][]float64) *pass {
	samples, stride := len(x[0]), simd.Padded(len(x[0]))
	p := &pass{
		net: net, samples: samples, stride: stride,
		values: [][]float64{make([]float64, len(x)*stride)}, outputs: make([]float64, net.Outputs()*samples),
		column: make([]float64, net.widest()),
	}
	for j, column := range x {
		copy(p.unit(p.values[0], j), column)
	}
	for _, l := range net.Layers {
		p.values = append(p.values, make([]float64, l.Outputs*stride))
		p.deltas = append(p.deltas, make([]float64, l.Outputs*stride))
	}
	return p
}

// forward gives the outputs for the network's present weights, one output after another.
func (p *pass) forward() []float64 {
	for i, l := range p.net.Layers {
		l.forward(p.values[i], p.values[i+1], p.stride)
	}
	for k := range p.net.Outputs() {
		copy(p.outputs[k*p.samples:], p.unit(p.values[len(p.net.Layers)], k))
	}
	return p.outputs
}

// differentiate sets jacobian[w][k*samples+i] to the derivative of output k of sample i by
// weight w, at the last forward pass.
func (p *pass) differentiate(jacobian [][]float64) {
	kernel := simd.Default()
	for k := range p.net.Outputs() {
		p.backward(k)
		end, first := len(jacobian), k*p.samples
		for depth := len(p.net.Layers) - 1; depth >= 0; depth-- {
			l := p.net.Layers[depth]
			biases := end - l.Outputs
			end = biases - len(l.Weights)
			for out := range l.Outputs {
				delta := p.unit(p.deltas[depth], out)
				copy(jacobian[biases+out][first:], delta)
				for in := range l.Inputs {
					kernel.Multiply(jacobian[end+out*l.Inputs+in][first:][:p.samples], delta, p.unit(p.values[depth], in))
				}
			}
		}
	}
}

// backward sets the deltas to those of an output, at the last forward pass.
func (p *pass) backward(output int) {
	last := len(p.deltas) - 1
	clear(p.deltas[last])
	floats.AddConst(1, p.unit(p.deltas[last], output))
	for depth := last; depth > 0; depth-- {
		l, slope := p.net.Layers[depth], activations[p.net.Layers[depth-1].Activation].training.slope
		for in := range l.Inputs {
			for out := range l.Outputs {
				p.column[out] = l.row(out)[in]
			}
			below := p.deltas[depth-1][in*p.stride:][:p.stride]
			simd.Default().Combine(below, 0, p.column[:l.Outputs], p.deltas[depth], p.stride)
			for i, value := range p.unit(p.values[depth], in) {
				below[i] *= slope(value)
			}
		}
	}
}

func (p *pass) unit(values []float64, index int) []float64 {
	return values[index*p.stride:][:p.samples]
}
