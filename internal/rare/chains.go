package rare

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/adit-tunnel/adit/internal/numeric/mixture"
	"github.com/adit-tunnel/adit/internal/simd"
)

// A level is one of the densities on the way to a target. It is a normal of some precision
// about the origin, times L to a power, over the points whose violation and score are within limits.
type level struct {
	precision, power float64
	violation, score float64
}

var (
	wholeSpace = level{precision: 1, violation: math.Inf(1), score: math.Inf(1)}
	lastLevel  = level{precision: 1, power: 1} // the target itself
)

// holding lists, in some room, the places of the particles that lie within the level's limits.
func (l level) holding(c cloud, room []int) []int {
	places, n, violations := resized(room, c.size()), 0, c.violations()
	for i, score := range c.scores() {
		if places[n] = i; violations == nil || violations[i] <= l.violation {
			n += oneIf(score <= l.score)
		}
	}
	return places[:n]
}

// oneIf compiles to no branch, where one would often be mispredicted.
func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

// logLikelihoods are ln of L to the level's power. They take the place of some room.
func (l level) logLikelihoods(c cloud, room *[]float64) []float64 {
	*room = resized(*room, c.size())
	if clear(*room); l.power > 0 && c.misfits() != nil { // a misfit may be infinite
		simd.Default().AddScaled(*room, -l.power, c.misfits())
	}
	return *room
}

// logDensities are ln of the level's density over φ, but for a constant, at particles within its limits.
func (l level) logDensities(c cloud, room *[]float64) []float64 {
	logs := l.logLikelihoods(c, room)
	if l.precision < 1 {
		floats.AddScaled(logs, 1-l.precision, c.halfSquares())
	}
	return logs
}

// draw makes n independent draws from the normal of one level, and gives those that lie within another.
func (w *worker) draw(n int, from, within level) cloud {
	u := w.batch(n)
	simd.Default().Normals(u, 1/math.Sqrt(from.precision), w.random.Uint64())
	inside, _ := w.evaluate(u, within)
	return inside
}

// reweigh gives the particles of one level that lie within the next, the weights that take them there, and ln of the ratio of the levels' integrals.
// They are valid until the next call, or until chains grow.
func (w *worker) reweigh(particles cloud, from, to level) (inside cloud, weights []float64, logRatio float64) {
	w.places = to.holding(particles, w.places)
	if inside = particles.pickInto(&w.kept, w.places); inside.size() == 0 {
		return inside, nil, math.Inf(-1)
	}
	weights = to.logDensities(inside, &w.after)
	floats.Sub(weights, from.logDensities(inside, &w.before))
	logRatio = math.Log(float64(inside.size())/float64(particles.size())) + float64(len(inside.u()))*math.Log(to.precision/from.precision)/2
	return inside, weights, logRatio + mixture.Exponentiate(weights)
}

// resample picks n particles in proportion to their weights, and keeps their order. They are valid until the next call.
func (w *worker) resample(particles cloud, weights []float64, n int) cloud {
	return particles.pickInto(&w.seeds, mixture.Resample(weights, n, 1-w.random.Float64()))
}

// A leg is a level, with the moves of the Markov chains within it. Two moves in three follow the shapes
// of the particles, if there are any. The third follows the level's normal, which frees them where a shape is too narrow.
type leg struct {
	level
	shapes mixture.Mixture
	steps  [2]float64 // of those two kinds of move, in (0, 1]
}

var firstSteps = [2]float64{1, 0.6}

// grow moves each seed by Metropolis-Hastings steps, and returns all the states, chain by chain. None
// is wasted (Dau and Chopin 2022, J. R. Stat. Soc. B 84, 114-148). If tune is true, it adapts the leg's steps.
// The states overwrite room, which may be nil.
func (w *worker) grow(seeds, room cloud, l *leg, length int, tune bool) cloud {
	const (
		bestAcceptance          = 0.4    // Papaioannou and others (2015), Probab. Eng. Mech. 41
		leastChange, mostChange = 0.2, 2 // of a step, at a time
	)
	var weigher *mixture.Weigher
	if l.shapes != nil {
		weigher = l.shapes.NewWeigher()
		defer weigher.Release()
	}
	states, proposed := seeds.roomFor(seeds.size()*length, room), w.batch(seeds.size())
	for turn := range length {
		// The surplus of a particle is ln of the level's density over that under which the move is reversible.
		kind, surplus := turn%3%2, l.logLikelihoods
		if weigher == nil {
			kind = 1
		} else if kind == 0 {
			surplus = l.logDensities
		}
		before, step := surplus(seeds, &w.before), l.steps[kind]
		if kind == 0 {
			floats.Add(before, weigher.Propose(proposed, seeds.u(), step, w.random))
		} else {
			simd.Default().Normals(proposed, step/math.Sqrt(l.precision), w.random.Uint64())
			for j, column := range proposed {
				simd.Default().AddScaled(column, math.Sqrt(1-step*step), seeds[j])
			}
		}
		inside, places := w.evaluate(proposed, l.level)
		after := surplus(inside, &w.after)
		if kind == 0 {
			floats.Add(after, weigher.LogWeights(inside.u()))
		}
		taken := w.accept(before, after, places)
		for j, column := range seeds {
			if column == nil {
				continue
			}
			from, chains := inside[j], states[j]
			for _, at := range taken {
				column[places[at]] = from[at]
			}
			for i, value := range column {
				chains[i*length+turn] = value
			}
		}
		if tune {
			l.steps[kind] = min(step*min(max(float64(len(taken))/float64(seeds.size())/bestAcceptance, leastChange), mostChange), 1)
		}
	}
	return states
}

// accept lists the moves that are taken. Move i would change the surplus of a chain from before[places[i]] to after[i].
func (w *worker) accept(before, after []float64, places []int) []int {
	normals, n := w.noise[:], 0
	normals[0], normals[1], w.taken = resized(normals[0], len(places)), resized(normals[1], len(places)), resized(w.taken, len(places))
	simd.Default().Normals(normals, math.Sqrt(0.5), w.random.Uint64())
	for i, place := range places {
		x, y := normals[0][i], normals[1][i] // x² + y² is exponential, as -ln of a uniform draw is
		w.taken[n] = i
		n += oneIf(before[place]-after[i] <= x*x+y*y)
	}
	return w.taken[:n]
}
