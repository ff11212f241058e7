package nn

import (
	"fmt"
	"slices"

	"gorgonia.org/gorgonia"

	"github.com/adit-tunnel/adit/internal/fault"
	"github.com/adit-tunnel/adit/internal/spell"
)

// An Activation is the function that a layer applies to each of its weighted sums.
type Activation int

// The activations.
const (
	Linear  Activation = iota // z
	Sigmoid                   // 1 / (1 + exp(-z))
	Tanh                      // tanh(z)
	ReLU                      // max(z, 0)

	// The rest are for networks that were trained elsewhere. Train refuses them.

	SiLU     // z / (1 + exp(-z))
	GELU     // z Φ(z), with the standard normal distribution function Φ
	GELUTanh // z (1 + tanh(√(2/π) (z + 0.044715 z³))) / 2
	ELU      // z above 0, and exp(z) - 1 below
	Softplus // ln(1 + exp(z))
)

// An activationRow holds all that the package needs to know of one activation.
type activationRow struct {
	name     string
	apply    func(z []float64)       // replaces each weighted sum, in whole blocks, by its activation; NaN stays NaN
	slope    func(z float64) float64 // the derivative
	training *trainingRow            // nil if Train refuses the activation
}

type trainingRow struct {
	slope func(y float64) float64                      // the derivative, where the value is y
	graph func(*gorgonia.Node) (*gorgonia.Node, error) // for Adam
}

var activations = [...]activationRow{
	Linear: {
		"linear", func([]float64) {}, one,
		&trainingRow{one, func(z *gorgonia.Node) (*gorgonia.Node, error) { return z, nil }},
	},
	Sigmoid: {
		"sigmoid", through(logistics[Sigmoid]), logisticSlope,
		&trainingRow{func(y float64) float64 { return y * (1 - y) }, gorgonia.Sigmoid},
	},
	Tanh: {
		"tanh", through(logistics[Tanh]), func(z float64) float64 { return 4 * logisticSlope(2*z) },
		&trainingRow{func(y float64) float64 { return 1 - y*y }, gorgonia.Tanh},
	},
	ReLU:     {"relu", rectify, rectifySlope, &trainingRow{rectifySlope, gorgonia.Rectify}},
	SiLU:     {"silu", each(silu), siluSlope, nil},
	GELU:     {"gelu", each(gelu), geluSlope, nil},
	GELUTanh: {"gelu-tanh", each(geluTanh), geluTanhSlope, nil},
	ELU:      {"elu", each(elu), eluSlope, nil},
	Softplus: {"softplus", each(softplus), logistic, nil},
}

func (a Activation) known() bool { return a >= 0 && int(a) < len(activations) }

func (a Activation) String() string {
	if !a.known() {
		return fmt.Sprintf("Activation(%d)", int(a))
	}
	return activations[a].name
}

// MarshalText gives the activation's name. Not promised.
func (a Activation) MarshalText() ([]byte, error) { return []byte(a.String()), nil }

// UnmarshalText reads "linear", "sigmoid", "tanh", "relu", "silu", "gelu", "gelu-tanh", "elu" or "softplus". Not promised.
func (a *Activation) UnmarshalText(text []byte) error {
	var names []string
	for _, row := range activations {
		names = append(names, row.name)
	}
	i := slices.Index(names, string(text))
	if i < 0 {
		return fault.Inputf("unknown activation %q; %s", text, spell.Hint(string(text), names))
	}
	*a = Activation(i)
	return nil
}
