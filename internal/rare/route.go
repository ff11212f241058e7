package rare

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/adit-tunnel/adit/internal/numeric"
	"github.com/adit-tunnel/adit/internal/numeric/colmajor"
	"github.com/adit-tunnel/adit/internal/numeric/mixture"
)

const (
	// chainLength is the number of states in each Markov chain. One particle in so many lies within the next limit of a score or a violation.
	chainLength = 10
	// deepest is the probability at which a score is followed no further: 30 levels.
	deepest = 1e-30
	// keptSize is the share of the effective sample size that a step of tempering keeps.
	keptSize = 0.25
	// mostLevels reach a reading about 100 sd from the prior, or one with 1e-15 of its spread.
	mostLevels = 200
	// A route is laid with pilotFactor times the particles of a repeat.
	pilotFactor = 4
	// pointsPerDim is the fewest of those, for each variable, that a proposal is fitted to.
	pointsPerDim = 100
	// wideScale multiplies every standard deviation at the start of a wide route. A region at beta 7 then takes 1 draw in 400.
	wideScale = 2.5
	// enoughHits of a search can stand for the event.
	enoughHits = 100
)

// widenings are the scales that a search tries. A plane at beta 6 takes 2% of the draws at a scale of 3, in any number of variables.
var widenings = []float64{1, 1.5, 2, wideScale, 3.5, 5, 7, 10}

// A route takes particles from a normal to the target, level by level: a sequential Monte Carlo sampler (Del Moral,
// Doucet and Jasra 2006, J. R. Statist. Soc. B 68). It enters the event and the exact bounds as subset simulation
// does, and takes in the other readings by tempering. A region that one order of these loses, another keeps.
type route struct {
	name      string
	first     level
	legs      []leg
	particles cloud   // at the last level; nil before the start
	grown     cloud   // whose storage serves each level in turn
	log       float64 // of the integral of the last level, by these particles
	stalled   bool    // no particle led on
	// points are the target's, by these particles or by the repeats. Related points are neighbours.
	points [][]float64
}

// newRoute starts from a normal whose standard deviations are scale.
func (s *Sampler) newRoute(scale float64) *route {
	r := &route{name: "subset simulation", first: wholeSpace}
	if r.first.precision /= scale * scale; scale > 1 {
		r.name = "widened sampling"
	}
	if !s.HasReadings {
		r.first.power, r.first.violation = 1, 0
	}
	return r
}

// searchedRoute draws with ever larger standard deviations until the event is common, and starts from those hits. It uses only
// the sign of the margin, so plateaus, jumps and slopes that lead subset simulation astray do not affect it. It is nil if there was no hit.
func (s *Sampler) searchedRoute(width int) (best *route) {
	most := 0
	for _, scale := range widenings {
		if most >= enoughHits || s.HasReadings && scale < wideScale { // a remote explanation of them needs the width
			continue
		}
		if r := s.routeFromHits(scale, width); r.particles.size() > 2*most {
			best, most = r, r.particles.size()
		}
	}
	return best
}

// routeFromHits starts from those of many draws at one scale that lie in the event. It has no particles if none does.
func (s *Sampler) routeFromHits(scale float64, width int) *route {
	const blocks = 10
	r, size, hits, counts := s.newRoute(scale), pilotFactor*width, make([]cloud, blocks), make([]float64, blocks)
	within := r.first
	within.score = 0
	s.each(blocks, int64(size), func(w *worker, b int) {
		inside := w.draw(size, r.first, within)
		hits[b], counts[b] = inside.pick(numeric.UpTo(min(inside.size(), width))), float64(inside.size())
	})
	for _, block := range hits {
		if block.size() > 0 {
			r.particles = colmajor.Append(r.particles, block)
		}
	}
	r.name, r.log = "widened sampling", math.Log(floats.Sum(counts)/float64(blocks*size))
	return r
}

// continued is the route to the evidence, which will go on into an event from the posterior's points.
func (i *Integral) continued() *route {
	r := &route{name: "subset simulation of the posterior", first: i.route.first, legs: slices.Clone(i.route.legs), log: i.Log}
	for at := range r.legs {
		r.legs[at].score = math.Inf(1)
	}
	return r
}

func (r *route) last() leg {
	if len(r.legs) == 0 {
		return leg{level: r.first, steps: firstSteps}
	}
	return r.legs[len(r.legs)-1]
}

func (r *route) arrived() bool { return r.last().level == lastLevel }

// lay chooses the levels and moves of each route that is new, with width particles. A route stops short where no particle
// leads on, or once its integral is below the floor, since each level lies within the last.
func (s *Sampler) lay(routes []*route, width int) {
	s.each(len(routes), 0, func(w *worker, i int) {
		r := routes[i]
		to := r.last().level
		switch {
		case s.HasReadings && r.particles.size() > width/chainLength: // more hits than seeds: the readings choose, so a few that fit them are not lost
			to.score = 0
		case r.particles != nil: // hits, which may be few
			to.score = 0
			r.advance(w, to, r.particles, slices.Repeat([]float64{1}, r.particles.size()), width)
		case r.legs != nil:
			r.particles, _ = w.evaluate(s.Evidence.pick(width), to)
		default:
			r.particles = w.draw(width, to, to)
		}
		for most := len(r.legs) + mostLevels; !r.arrived() && len(r.legs) < most && s.ctx.Err() == nil; {
			if r.log < s.unit+math.Log(s.Floor) || to.score > 0 && r.log < s.unit+math.Log(deepest) {
				break
			}
			next := to.next(r.particles)
			inside, weights, logRatio := w.reweigh(r.particles, r.last().level, next)
			if r.stalled = next == to || math.IsInf(logRatio, -1); r.stalled {
				break
			}
			if to = next; logRatio != 0 || to == lastLevel { // or else the level holds nothing new
				r.log += logRatio
				r.advance(w, to, inside, weights, width)
			}
		}
		r.points, r.particles = r.particles.points(min(max(width/pilotFactor, pointsPerDim*w.Dim), width)), nil // they may lie in the worker's rooms
	})
	if arrived := numeric.Keep(routes, (*route).arrived); arrived != nil && s.HasReadings && s.Evidence == nil {
		s.unit = max(bestOf(arrived).log, cmp.Or(s.unit, math.Inf(-1)))
	}
}

// advance adds a level, and moves the weighted particles onto it.
func (r *route) advance(w *worker, to level, particles cloud, weights []float64, width int) {
	const fittedPerCovariance = 4 // particles
	l := leg{level: to, steps: r.last().steps}
	if w.HasReadings || w.Dim <= mixture.MostCorrelatedDim { // in more variables, only readings leave a shape that is worth its cost
		n := min(max(width/pilotFactor, fittedPerCovariance*w.Dim*w.Dim), width)
		l.shapes = mixture.Shapes(w.resample(particles, weights, n).points(n), w.random)
	}
	r.grown = w.grow(w.resample(particles, weights, width/chainLength), r.grown, &l, chainLength, true)
	r.particles, r.legs = r.grown, append(r.legs, l)
}

// next tightens the first of these that is still loose: the event, the exact bounds, the other readings, the normal.
func (l level) next(particles cloud) level {
	switch {
	case l.score > 0:
		l.score = nextLimit(l.score, particles.scores())
	case l.violation > 0:
		l.violation = nextLimit(l.violation, particles.violations())
	case l.power < 1:
		l.power = nextExponent(l.power, particles.misfits())
	default:
		l.precision = nextExponent(l.precision, particles.halfSquares())
	}
	return l
}

// nextLimit is the value that a tenth of the values lie within, or the highest off a plateau at the current limit.
// It is never below 0, and is the current limit if no value is lower.
func nextLimit(current float64, values []float64) float64 {
	lower := 0
	for _, v := range values {
		lower += oneIf(v < current)
	}
	if lower == 0 {
		return current
	}
	return max(values[numeric.Ascending(values)[min(len(values)/chainLength, lower-1)]], 0)
}

// nextExponent raises t, up to 1, as far as the weights exp(-Δt·energy) keep keptSize of the particles.
func nextExponent(t float64, energies []float64) float64 {
	const leastStep, halvings = 1e-300, 14 // of the range of ln Δt, which leaves it within 5%
	if energies = numeric.OnlyFinite(energies); len(energies) == 0 {
		return t
	}
	weights := make([]float64, len(energies))
	keeps := func(step float64) bool {
		mixture.Exponentiate(floats.ScaleTo(weights, -step, energies))
		return mixture.EffectiveSize(weights) >= keptSize*float64(len(weights))
	}
	if keeps(1 - t) {
		return 1
	}
	low, high := math.Log(leastStep), math.Log(1-t)
	for range halvings {
		if middle := (low + high) / 2; keeps(math.Exp(middle)) {
			low = middle
		} else {
			high = middle
		}
	}
	return t + math.Exp(low)
}

// repeats are runs of a route with fresh particles. Its levels and moves are then fixed, so each estimate is unbiased.
func (s *Sampler) repeats(r *route, width int) *series {
	draws := width
	if r.first.precision < 1 { // few of them may be hits
		draws *= pilotFactor
	}
	limits := []float64{0}
	for _, l := range r.legs {
		limits = append(limits, s.Event.score(l.score)) // a change of sign at most, so it also turns a score into a margin
	}
	return &series{name: r.name, cost: int64(draws + (len(r.legs)-1)*width), replicate: func(w *worker, keep bool) (float64, [][]float64) {
		from, entered := r.first, r.legs[0].level
		entered.precision, w.limits = from.precision, limits
		particles := w.draw(draws, from, entered)
		log := math.Log(float64(particles.size()) / float64(draws))
		for at, l := range r.legs {
			inside, weights, logRatio := w.reweigh(particles, from, l.level)
			if from, log = l.level, log+logRatio; math.IsInf(log, -1) || at == len(r.legs)-1 && !keep {
				return s.relative(log), nil
			}
			w.states = w.grow(w.resample(inside, weights, width/chainLength), w.states, &l, chainLength, false)
			particles = w.states
		}
		return s.relative(log), particles.points(width)
	}}
}
