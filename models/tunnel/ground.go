package tunnel

import "math"

// A plasticZone is the ring of yielded rock around the tunnel. Its extent is
// ln(Rp/R), in which pressure and displacement at the wall are both explicit.
type plasticZone interface {
	// extent is that of the zone under a support pressure below the critical one.
	extent(pressure float64) float64
	// wall gives the stresses at the wall, σr and σθ - σr, and the term D of
	// 2G u/R = (1 - ν) D - (1 - 2ν)(p0 - σr).
	wall(extent float64) (radial, deviator, d float64)
}

// ground is the reaction curve of elastic, perfectly plastic rock under a
// hydrostatic stress. It counts the elastic strains inside the plastic zone.
type ground[Z plasticZone] struct {
	stress   float64 // p0
	critical float64 // the support pressure below which the rock yields
	twoG     float64 // twice the shear modulus
	poisson  float64
	flow     float64 // Kψ, the ratio of radial to hoop plastic strain
	zone     Z
}

// A state is a point of the reaction curve.
type state struct {
	pressure float64
	strain   float64 // u/R
	extent   float64 // ln(Rp/R)
}

func (s state) radiusRatio() float64 { return math.Exp(s.extent) }

// at is the state under a support pressure.
func (g ground[Z]) at(pressure float64) state {
	if pressure >= g.critical {
		return state{pressure: pressure, strain: (g.stress - pressure) / g.twoG}
	}
	s, _ := g.yielded(g.zone.extent(pressure))
	s.pressure = pressure
	return s
}

// yielded is the state with a plastic zone of some extent, and its derivative by the extent.
func (g ground[Z]) yielded(extent float64) (s, slope state) {
	radial, deviator, d := g.zone.wall(extent)
	nu, k := g.poisson, g.flow
	relief := g.stress - radial
	strain := ((1-nu)*d - (1-2*nu)*relief) / g.twoG
	// The flow rule: εr + Kψ εθ is wholly elastic.
	elastic := ((k*(1-nu)-nu)*deviator - (1+k)*(1-2*nu)*relief) / g.twoG
	return state{radial, strain, extent}, state{-deviator, (1+k)*strain - elastic, 1}
}

// balance finds where the curve meets the support's line,
// pressure = prescribed + stiffness (strain - installed). free is the state under the prescribed pressure alone.
func (g ground[Z]) balance(stiffness, installed float64, free state) state {
	if stiffness == 0 {
		return free
	}
	if p := (g.twoG*free.pressure + stiffness*(g.stress-g.twoG*installed)) / (g.twoG + stiffness); p >= g.critical {
		return g.at(p)
	}
	// Newton's method inside a bracket. It goes to full precision, since FORM differentiates the result.
	const mostSteps, tolerance = 200, 1e-9
	low, high := 0.0, free.extent
	extent := high
	for range mostSteps {
		s, slope := g.yielded(extent)
		excess := free.pressure + stiffness*(s.strain-installed) - s.pressure
		step := -excess / (stiffness*slope.strain - slope.pressure)
		if math.Abs(step) < tolerance { // the error after this step is of the order of its square
			return state{s.pressure + step*slope.pressure, s.strain + step*slope.strain, extent + step}
		}
		if excess > 0 {
			high = extent
		} else {
			low = extent
		}
		extent += step
		if !(extent > low && extent < high) {
			extent = (low + high) / 2
		}
	}
	return state{strain: math.NaN()}
}
