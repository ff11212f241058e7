package rare

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/adit-tunnel/adit/internal/numeric/mixture"
)

const (
	// Shares of a proposal: for each of its fallbacks, and for the thin shapes that readings can leave.
	fallbackShare, shapeShare = 0.15, 0.5
	// mostDraws are those of a replicate, when importance sampling has no routes to go by.
	mostDraws = 2048
	// widestDefence is the largest standard deviation of a proposal. It reaches beta 7 in few dimensions.
	widestDefence = 4.5
)

// Defence is some ever wider normals about the origin. As part of a proposal they bound the weights, and can meet regions
// that nothing else has found: a defensive mixture (Hesterberg 1995, Technometrics 37, 185-194).
func Defence(dim int) (m mixture.Mixture) {
	// The radius of a normal sample has a relative spread of order 1/√dim, and the densities must overlap.
	step := min(0.7, 1.6/math.Sqrt(float64(dim)))
	for _, sd := range []float64{1, 1 + step, 1 + 2.5*step, widestDefence} {
		m = append(m, mixture.Spherical(1, make([]float64, dim), sd))
	}
	return m
}

// proposal mixes a fit to the points of some routes, unit normals at the design points, and the defence.
func (s *Sampler) proposal(routes []*route) mixture.Mixture {
	var halves [2][][]float64
	var shapes, centred mixture.Mixture
	for n, r := range routes {
		if s.ctx.Err() != nil { // a fit can take seconds
			break
		}
		half := len(r.points) / 2
		halves[0], halves[1] = append(halves[0], r.points[:half]...), append(halves[1], r.points[half:]...)
		if s.HasReadings {
			shapes = shapes.With(1/float64(n+1), r.last().shapes)
		}
	}
	nearest := math.Inf(1)
	for _, u := range s.DesignPoints {
		nearest = min(nearest, floats.Dot(u, u))
	}
	for _, u := range s.DesignPoints {
		// The root of the density ratio gives minor regions more than their share.
		centred = append(centred, mixture.Spherical(math.Exp((nearest-floats.Dot(u, u))/4), u, 1))
	}
	return mixture.Fit(halves, s.newSeed()).With(shapeShare, shapes).With(fallbackShare, centred).With(fallbackShare, Defence(s.Dim))
}

// importance starts a series of importance sampling about all that some routes have found. A replicate has so many draws.
func (s *Sampler) importance(routes []*route, draws int64) *series {
	q := s.proposal(routes)
	return s.extend(&series{name: "importance sampling", cost: draws, room: 2 * s.Points, replicate: func(w *worker, keep bool) (float64, [][]float64) {
		u := w.batch(int(draws))
		q.Draw(w.random, u)
		inside, _ := w.evaluate(u, lastLevel)
		if inside.size() == 0 {
			return 0, nil
		}
		weigher := q.NewWeigher()
		defer weigher.Release()
		weights := weigher.LogWeights(inside.u())
		if s.HasReadings {
			floats.Sub(weights, inside.misfits())
		}
		log := mixture.Exponentiate(weights) + math.Log(float64(inside.size())/float64(draws))
		var points [][]float64
		if keep {
			n := int(math.Ceil(mixture.EffectiveSize(weights)))
			points = w.resample(inside, weights, n).points(n)
		}
		return s.relative(log), points
	}}, Replicates)
}

// Importance samples about all the design points. Where there are none or they serve badly, it searches as Auto does.
func (s *Sampler) Importance() Estimate {
	draws, centres := min(s.Budget*9/10/Replicates, mostDraws), len(s.DesignPoints)
	r, note := s.importance(nil, draws), fmt.Sprintf("about %d design points", centres)
	switch centres {
	case 0:
		note = "about the origin, for want of a design point"
	case 1:
		note = "about the design point"
	}
	// A search costs about half of cheapCount.
	if s.Budget >= cheapCount && (centres == 0 || r.need(s.CoV) > cheapCount) {
		if routes, _ := s.explore(s.Width, nil); routes != nil {
			r, note = s.importance(routes, draws), "about the regions that a search found"
		}
	}
	e := s.conclude(r, note)
	if s.countContradicts(r) {
		unsettle(&e, "a plain count disagrees, so a region was missed: use auto", s.counted(""))
	}
	return e
}
