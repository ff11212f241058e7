package tunnel

import (
	"cmp"
	"math"
)

// HoekBrown is a rock mass that yields at σ1 = σ3 + UCS (mb σ3/UCS + s)^a and does not dilate,
// with mb, s and a from Hoek, Carranza-Torres and Corkum (2002).
type HoekBrown struct {
	GSI         float64 // GSI, the geological strength index
	UCS         float64 // UCS, of intact rock
	Mi          float64 // mi, of intact rock
	Disturbance float64 // D, from 0 for undisturbed rock to 1
	Modulus     float64 // E, of the rock mass; see KarstModulus and HoekModulus
	Poisson     float64 // nu
}

// KarstModulus is the modulus of a karstic rock mass, E [GPa] = IDm (GSI/100)² Vp², in MPa.
// velocity is that of P waves in km/s, and index is IDm: 0.4 in Kovačević, Bačić and Gavin (2021).
func KarstModulus(gsi, velocity, index float64) (float64, error) {
	root := gsi / 100 * velocity
	return 1000 * index * root * root, cmp.Or(
		require(velocity > 0 && velocity < 10, "Vp", velocity, "above 0 and below 10 km/s"),
		positive("IDm", index),
	)
}

// HoekModulus is the modulus of a rock mass by Hoek, Carranza-Torres and Corkum (2002), in MPa.
func HoekModulus(gsi, ucs, disturbance float64) float64 {
	return 1000 * (1 - disturbance/2) * math.Sqrt(min(ucs/100, 1)) * power(10, (gsi-10)/40)
}

// Solve gives the response of a section in this rock, or an error that names an impossible parameter.
func (h HoekBrown) Solve(s Section) (Response, error) {
	if err := cmp.Or(h.check(), s.check()); err != nil {
		return Response{}, err
	}
	return solve(s, h.criterion().ground(s.meanStress(), h.Modulus, h.Poisson))
}

func (h HoekBrown) check() error {
	return cmp.Or(
		require(h.GSI > 0 && h.GSI <= 100, "GSI", h.GSI, "above 0 and at most 100"),
		positive("UCS", h.UCS),
		positive("mi", h.Mi),
		require(h.Disturbance >= 0 && h.Disturbance <= 1, "D", h.Disturbance, "from 0 to 1"),
		positive("E", h.Modulus),
		poissonRatio("nu", h.Poisson),
	)
}

type criterion struct{ ucs, mb, s, a float64 }

func (h HoekBrown) criterion() criterion {
	return criterion{
		ucs: h.UCS,
		mb:  h.Mi * math.Exp((h.GSI-100)/(28-14*h.Disturbance)),
		s:   math.Exp((h.GSI - 100) / (9 - 3*h.Disturbance)),
		a:   0.5 + (math.Exp(-h.GSI/15)-math.Exp(-20.0/3))/6,
	}
}

// scaled is the bracket of the criterion, w = mb σ3/UCS + s, and unscaled its inverse.
func (c criterion) scaled(stress float64) float64 { return c.mb*stress/c.ucs + c.s }
func (c criterion) unscaled(w float64) float64    { return (w - c.s) * c.ucs / c.mb }

func (c criterion) ground(stress, modulus, poisson float64) ground[hoekBrownZone] {
	w := c.scaledCritical(stress)
	critical := c.unscaled(w)
	return ground[hoekBrownZone]{
		stress: stress, critical: critical, flow: 1,
		twoG: modulus / (1 + poisson), poisson: poisson,
		zone: hoekBrownZone{criterion: c, edge: power(w, 1-c.a), deviator: 2 * (stress - critical)},
	}
}

// scaledCritical solves 2(p0 - pcr) = UCS w^a, which is w + (mb/2) w^a = w(p0), for w.
// That is convex in v = w^a, so Newton's method converges from the root for a = 1/2.
func (c criterion) scaledCritical(stress float64) float64 {
	const mostSteps, tolerance = 50, 1e-9
	far, half := c.scaled(stress), c.mb/2
	v := 2 * far / (half + math.Sqrt(half*half+4*far))
	for range mostSteps {
		w := power(v, 1/c.a)
		slope := w / (c.a * v)
		step := (far - w - half*v) / (slope + half)
		if math.Abs(step) < tolerance*v {
			return w + step*slope
		}
		v += step
	}
	return math.NaN()
}

// In a hoekBrownZone, equilibrium is dσr/d ln r = UCS w^a. So w^(1-a) is linear in ln r, with the
// slope (1 - a) mb (Carranza-Torres 2004).
type hoekBrownZone struct {
	criterion
	edge, deviator float64 // w^(1-a) and σθ - σr at the zone's outer edge
}

func (z hoekBrownZone) extent(pressure float64) float64 {
	return (z.edge - power(z.scaled(pressure), 1-z.a)) / ((1 - z.a) * z.mb)
}

func (z hoekBrownZone) wall(extent float64) (radial, deviator, d float64) {
	root := z.edge - (1-z.a)*z.mb*extent
	w := power(root, 1/(1-z.a))
	return z.unscaled(w), z.ucs * w / root, z.deviator * math.Exp(2*extent)
}

// power is math.Pow for a positive base, without the cost of its special cases.
func power(base, exponent float64) float64 { return math.Exp(exponent * math.Log(base)) }
