package fitted

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/adit-tunnel/adit/internal/numeric"
	"github.com/adit-tunnel/adit/internal/numeric/colmajor"
	"github.com/adit-tunnel/adit/internal/simd"
)

// An Axis relates a quantity v in the user's units to the standardised z that a fit works with:
//
//	z = (v - Shift) / Scale,  or with Log  z = (ln max(v, Floor) - Shift) / Scale.
type Axis struct {
	Log bool `json:"log,omitempty"`
	// Negative, with Log, is for an output that is below zero in every run: -v takes the place of v.
	Negative bool `json:"negative,omitempty"`
	// Floor, far below the runs, gives an answer for the zero and negative draws of a normal input.
	// It is 0 for a part's output.
	Floor float64 `json:"floor,omitempty"`
	Shift float64 `json:"shift"`
	Scale float64 `json:"scale"`

	// Only a network from an ONNX file has the rest.

	// Addend goes with Log: an input has ln(v + Addend), and an output is the exponential plus Addend.
	Addend float64 `json:"-"`
	// Clamped holds the axis's result between Low and High: z of an input, or v of an output.
	Clamped   bool    `json:"-"`
	Low, High float64 `json:"-"`
}

// Sign is -1 for a Negative axis, and otherwise 1.
func (a Axis) Sign() float64 {
	if a.Negative {
		return -1
	}
	return 1
}

func (a Axis) clamp(column []float64) {
	for i := 0; a.Clamped && i < len(column); i++ {
		column[i] = min(max(column[i], a.Low), a.High)
	}
}

// limits reports whether x, a result of the axis, is held at one end.
func (a Axis) limits(x float64) bool { return a.Clamped && (x <= a.Low || x >= a.High) }

// toStandard sets z from v. They may be the same.
func (a Axis) toStandard(z, v []float64) {
	z = z[:len(v)]
	if a.Log {
		simd.Default().Affine(z, v, 0, a.Sign(), a.Addend)
		for i, value := range z {
			if value < a.Floor {
				z[i] = a.Floor
			}
		}
		simd.Default().Log(z)
		v = z
	}
	simd.Default().Affine(z, v, a.Shift, 1/a.Scale, 0)
	a.clamp(z)
}

// toPhysical replaces each z by its v.
func (a Axis) toPhysical(column []float64) {
	kernel := simd.Default()
	if kernel.Affine(column, column, 0, a.Scale, a.Shift); a.Log {
		kernel.Exp(column)
		kernel.Affine(column, column, 0, a.Sign(), a.Addend)
	}
	a.clamp(column)
}

// Standard is the z of one v.
func (a Axis) Standard(v float64) float64 {
	column := []float64{v}
	a.toStandard(column, column)
	return column[0]
}

func (a Axis) physical(z float64) float64 {
	column := []float64{z}
	a.toPhysical(column)
	return column[0]
}

// standardSlope is dz/dv at v.
func (a Axis) standardSlope(v float64) float64 {
	switch {
	case a.limits(a.Standard(v)), a.Log && a.Sign()*v+a.Addend < a.Floor:
		return 0
	case a.Log:
		return 1 / (a.Scale * (v + a.Addend))
	}
	return 1 / a.Scale
}

// PhysicalSlope is dv/dz at z.
func (a Axis) PhysicalSlope(z float64) float64 {
	switch {
	case a.limits(a.physical(z)):
		return 0
	case a.Log:
		return a.Scale * a.Sign() * math.Exp(a.Shift+a.Scale*z)
	}
	return a.Scale
}

// Standardise applies one axis to each column, into new columns.
func Standardise(axes []Axis, columns [][]float64) [][]float64 {
	z := colmajor.New(len(axes), len(columns[0]))
	for j, a := range axes {
		copy(z[j], columns[j])
		a.toStandard(z[j], z[j])
	}
	return z
}

// NewAxis gives values, or their logarithms, a mean of 0 and a standard deviation of 1.
// With log they must all have the same sign.
func NewAxis(values []float64, log bool) Axis {
	a := Axis{Log: log, Negative: log && values[0] < 0, Scale: 1}
	a.Shift, a.Scale = stat.PopMeanStdDev(Standardise([]Axis{a}, [][]float64{values})[0], nil)
	if !numeric.Varies(values) || !(a.Scale > 0) {
		a.Scale = 1
	}
	return a
}

// Robust is a with the median for its shift, and a range of quantiles for its scale. A few wild values affect neither.
func (a Axis) Robust(values []float64) Axis {
	const low, high = 0.15, 0.85
	const span = 2.073 // between those quantiles of the standard normal
	z := Standardise([]Axis{{Log: a.Log, Negative: a.Negative, Scale: 1}}, [][]float64{values})[0]
	if spread := (numeric.Quantile(z, high) - numeric.Quantile(z, low)) / span; spread > 0 {
		a.Shift, a.Scale = numeric.Median(z), spread
	}
	return a
}
