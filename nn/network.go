// Package nn is the multilayer perceptron: its definition, its forward pass and its trainers.
//
// Training minimises Σ error² + Σ decay·weight², from random weights:
//
//  1. Take the Jacobian of the outputs by backpropagation (backprop.go).
//  2. Take a Levenberg-Marquardt step, with geodesic acceleration (levenberg.go). Its equations
//     have a row for each weight (primal.go) or for each sample (dual.go), whichever are fewer.
//  3. Every few steps, estimate the decay anew from the evidence (prior.go).
//  4. Go back to 1 until the cost has settled.
//
// Where such a step costs too much, minibatch Adam takes over, with early stopping in place of the decay (adam.go).
//
// Batches are column-major: x[j][i] is input j of sample i.
//
// A tuning number whose comment gives no origin is a working value, and has not been optimised.
// The tests of Train, here and in models, check them as a set.
package nn

import (
	"errors"
	"fmt"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/adit-tunnel/adit/internal/numeric"
	"github.com/adit-tunnel/adit/internal/simd"
)

// A Layer computes Activation(Weights·x + Bias). Not promised.
type Layer struct {
	Inputs     int        `json:"inputs"`
	Outputs    int        `json:"outputs"`
	Weights    []float64  `json:"weights"` // from input in to output out: [out*Inputs+in]
	Bias       []float64  `json:"bias"`
	Activation Activation `json:"activation"`
}

// A Network is a chain of layers. Its methods are safe for concurrent use.
type Network struct {
	Layers []Layer `json:"layers"` // Not promised.
}

// tile is how many samples go through the layers together, so that they stay in cache.
// With a power of two, the same samples of every unit would crowd into a few cache sets.
const tile = 224

// Inputs is the number of inputs. Not promised.
func (n *Network) Inputs() int { return n.Layers[0].Inputs }

// Outputs is the number of outputs. Not promised.
func (n *Network) Outputs() int { return n.Layers[len(n.Layers)-1].Outputs }

// Validate reports why the layers do not form a network. The other methods assume that they do. Not promised.
func (n *Network) Validate() error {
	if len(n.Layers) == 0 {
		return errors.New("the network has no layers")
	}
	for i, l := range n.Layers {
		switch {
		case l.Inputs < 1 || l.Outputs < 1 || l.Inputs > len(l.Weights) || len(l.Bias) != l.Outputs || len(l.Weights) != l.Inputs*l.Outputs:
			return fmt.Errorf("layer %d is %d by %d but has %d weights and %d biases", i+1, l.Inputs, l.Outputs, len(l.Weights), len(l.Bias))
		case i > 0 && l.Inputs != n.Layers[i-1].Outputs:
			return fmt.Errorf("layer %d takes %d values but is given %d", i+1, l.Inputs, n.Layers[i-1].Outputs)
		case !l.Activation.known():
			return fmt.Errorf("layer %d has an unknown activation", i+1)
		case !numeric.AllFinite(l.Weights) || !numeric.AllFinite(l.Bias):
			return fmt.Errorf("layer %d has a weight that is not a finite number", i+1)
		}
	}
	return nil
}

// buffers spare Forward an allocation, as a long simulation calls it millions of times.
var buffers = sync.Pool{New: func() any { return new([]float64) }}

// Forward sets y[k][i] to output k of sample i, in float64.
func (n *Network) Forward(x, y [][]float64) {
	samples := len(y[0])
	size := n.widest() * simd.Padded(min(samples, tile))
	buffer := buffers.Get().(*[]float64)
	defer buffers.Put(buffer)
	*buffer = slices.Grow((*buffer)[:0], 2*size)
	in, out := (*buffer)[:size], (*buffer)[size:2*size]
	for first := 0; first < samples; first += tile {
		count := min(tile, samples-first)
		stride := simd.Padded(count)
		for j, column := range x {
			copy(in[j*stride:], column[first:first+count])
			clear(in[j*stride:][count:stride])
		}
		for _, l := range n.Layers {
			l.forward(in, out, stride)
			in, out = out, in
		}
		for k, column := range y {
			copy(column[first:first+count], in[k*stride:])
		}
	}
}

// Jacobian sets y to the outputs at the point x, and jacobian[k][j] to the exact dy_k/dx_j. Not promised.
func (n *Network) Jacobian(x, y []float64, jacobian [][]float64) {
	dim := len(x)
	values, derivatives := x, make([]float64, dim*dim) // derivatives[unit*dim+j] = d unit / dx_j
	for j := range dim {
		derivatives[j*dim+j] = 1
	}
	for _, l := range n.Layers {
		next, nextDerivatives := make([]float64, simd.Padded(l.Outputs)), make([]float64, l.Outputs*dim)
		for out, bias := range l.Bias {
			next[out] = bias + floats.Dot(l.row(out), values)
			slope := activations[l.Activation].slope(next[out])
			for in, w := range l.row(out) {
				floats.AddScaled(nextDerivatives[out*dim:][:dim], slope*w, derivatives[in*dim:][:dim])
			}
		}
		activations[l.Activation].apply(next)
		values, derivatives = next[:l.Outputs], nextDerivatives
	}
	copy(y, values)
	for k := range values {
		copy(jacobian[k], derivatives[k*dim:][:dim])
	}
}

func (n *Network) widest() int {
	widest := n.Inputs()
	for _, l := range n.Layers {
		widest = max(widest, l.Outputs)
	}
	return widest
}

// row is the weights that feed one output.
func (l *Layer) row(out int) []float64 { return l.Weights[out*l.Inputs:][:l.Inputs] }

// forward maps a padded count of samples; both slices hold one unit after another, count values each.
func (l *Layer) forward(in, out []float64, count int) {
	kernel, curve := simd.Default(), logistics[l.Activation]
	for o, bias := range l.Bias {
		from, to := nonZeroSpan(l.row(o))
		if sums, weights := out[o*count:][:count], l.row(o)[from:to]; curve != nil {
			kernel.CombineThrough(curve, sums, bias, weights, in[from*count:], count)
		} else {
			kernel.Combine(sums, bias, weights, in[from*count:], count)
		}
	}
	if curve == nil {
		activations[l.Activation].apply(out[:l.Outputs*count])
	}
}

// nonZeroSpan leaves out the zeros at both ends of some weights, but keeps at least one weight.
// In an ensemble joined into one network, a unit reads only the units of its own member.
func nonZeroSpan(weights []float64) (from, to int) {
	to = len(weights)
	for to > 1 && weights[to-1] == 0 {
		to--
	}
	for from < to-1 && weights[from] == 0 {
		from++
	}
	return from, to
}
