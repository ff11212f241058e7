package reach

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/adit-tunnel/adit/internal/judge"
	"github.com/adit-tunnel/adit/internal/numeric"
	"github.com/adit-tunnel/adit/internal/numeric/colmajor"
	"github.com/adit-tunnel/adit/internal/numeric/stream"
	"github.com/adit-tunnel/adit/limitstates"
)

const (
	// A run that is not at a corner goes as far as this radius, or this many times a lower level.
	farthestRadius, farthestShare = 6, 1.6
	// No variable goes more than pastAtMost beyond the level, as in the default plan. At a corner, each goes pastAtCorner.
	pastAtMost, pastAtCorner = 1, 0.5
	// A run is chosen from those aimed at so many open directions, by what it reaches of so many.
	aims, counted = 96, 1024
	// An end of an axis is worth this share of the directions that may stay open.
	endWorth = 3
	// Planning goes on to this share of the directions that may stay open, since readings move them as the fit changes.
	safety = 0.7

	// A corner is far less likely than any case that matters, and a severe run may not converge. So each must reach more to be chosen.
	cornerDiscount, severeDiscount = 0.6, 0.5
	// A corner of a covering array is worth up to so many times what it reaches.
	mostFavoured = 6
	// So many scattered cases serve a formula that the aimed runs miss. They are as unlikely as corners, and less regular.
	scatteredCount, scatteredDiscount = 256, 0.3
	// A run whose nearest neighbour failed is the last choice.
	failedDiscount = 0.05
	// samePlace is the distance, in sd, within which a run repeats another.
	samePlace = 0.1
)

// Hints steer Plan. Each may be nil. Their runs are inputs in the model's units.
type Hints struct {
	Failed  [][]float64 // the runs that were made, but are not sound
	Planned [][]float64 // runs that will be made anyway
	Offers  [][]float64 // more runs to choose from
	// Severe tells, for each of some runs, whether it is expected to be far past the limit.
	Severe func(runs [][]float64) []bool
}

// Plan gives the inputs of the runs that would meet rule 3, the most useful first, or nil if none would help.
// It is the greedy cover of Chvátal (1979), Mathematics of Operations Research 4(3), 233-235.
func (v *Survey) Plan(h Hints) (runs [][]float64) {
	p := planner{Survey: v, Hints: h, made: v.Space.place(v.here(v.runs), v.level)}
	p.sound = len(p.made)
	if h.Failed != nil {
		p.made = append(p.made, v.Space.place(v.here(h.Failed), v.level)...)
	}
	p.open = numeric.Keep(numeric.UpTo(len(p.all)), func(k int) bool { return v.along[k] < v.level })
	p.short = numeric.Keep(numeric.UpTo(2*len(v.runs)), func(e int) bool {
		return v.Ends[e].IsShort(v.level) && !v.Ends[e].Implausible && !v.Ends[e].OtherSign
	})
	if planned := v.here(h.Planned); planned != nil {
		for i, run := range v.Space.place(planned, v.level) {
			p.take(run, planned, i)
		}
	}
	p.covering = p.coveringCorners()
	for allowed := judge.MostOpen; ; allowed = safety * judge.MostOpen {
		run := p.next(int(allowed * float64(len(v.Space.directions))))
		if run == nil {
			return runs
		}
		runs = colmajor.Append(runs, run)
	}
}

// A planner holds what is still to be reached.
type planner struct {
	*Survey
	Hints
	open     []int   // of all
	short    []int   // of the inputs' own Ends
	made     []point // the sound runs, and then the failed ones
	sound    int
	covering [][]float64 // see coveringCorners
}

// next chooses one run, or nil once only so many directions are open or no run would help.
func (p *planner) next(allowed int) [][]float64 {
	firstFew, _ := slices.BinarySearch(p.open, len(p.Space.directions))
	firstAxis, _ := slices.BinarySearch(p.open, len(p.Space.directions)+len(p.Space.few))
	directions, few, axes, excess := p.open[:firstFew], p.open[firstFew:firstAxis], p.open[firstAxis:], float64(firstFew-allowed)
	if excess <= 0 {
		directions, excess = nil, 0
	}
	if len(directions)+len(few)+len(axes)+len(p.short) == 0 {
		return nil
	}
	x, worth := p.candidates(numeric.Pick(p.all, slices.Concat(axes, thin(directions, aims), thin(few, aims))))
	points, ofSpread, ofFew := p.Space.place(x, p.level), p.counter(directions), p.counter(few)
	for i, point := range points {
		// Those of a few inputs are together worth as much as the evenly spread ones.
		gain := min(ofSpread(point), excess) + ofFew(point)*directionCount/float64(max(len(p.Space.few), 1))
		ends := len(p.reachedBy(point, axes)) + len(p.endsMet(x, i))
		worth[i] *= gain + endWorth*judge.MostOpen*directionCount*float64(ends)
	}
	discounted := make([]bool, len(worth))
	for floats.Max(worth) > 0 { // the search for neighbours is the costly part, so only a leader gets it
		best := floats.MaxIdx(worth)
		neighbour, distance := nearest(p.made, points[best])
		switch {
		case distance < samePlace && len(p.Space.random) > 0 && (neighbour >= p.sound || p.endsMet(x, best) == nil):
			worth[best] = 0
		case len(p.made) > p.sound && neighbour >= p.sound && !discounted[best]:
			worth[best], discounted[best] = failedDiscount*worth[best], true
		default:
			p.take(points[best], x, best)
			return colmajor.Pick(x, []int{best})
		}
	}
	return nil
}

// take closes what run i of x reaches.
func (p *planner) take(run point, x [][]float64, i int) {
	reached, met := p.reachedBy(run, p.open), p.endsMet(x, i)
	p.open = numeric.Keep(p.open, func(k int) bool { _, is := slices.BinarySearch(reached, k); return !is })
	p.short = numeric.Keep(p.short, func(e int) bool { return !slices.Contains(met, e) })
}

func thin(indices []int, most int) []int { return indices[:min(len(indices), most)] } // they are in no order of direction

// counter gives a function that estimates how many of some directions a run reaches.
func (p *planner) counter(among []int) func(point) float64 {
	sample := thin(among, counted)
	measure, each := measurer(numeric.Pick(p.all, sample)), float64(len(among))/float64(max(len(sample), 1))
	return func(run point) float64 { return each * float64(floats.Count(p.isPast, measure(run))) }
}

func (p *planner) isPast(along float64) bool { return along >= p.level+PastLevel/2 }

func (p *planner) reachedBy(run point, among []int) []int {
	return numeric.Keep(among, func(k int) bool { return p.isPast(run.along(p.all[k])) })
}

// endsMet lists the short ends that run i of x goes past.
func (p *planner) endsMet(x [][]float64, i int) []int {
	return numeric.Keep(p.short, func(e int) bool {
		j, side := e/2, float64(2*(e%2)-1)
		if side*x[j][i] >= side*p.Ends[e].Needs {
			return true
		}
		// A limit on the variable may stop it before Needs, and yet past the level.
		return !p.Space.given && p.Space.inputs[j].reach(x[j][i], side) > max(p.level, 0)+PastLevel/10
	})
}

// Nearest is the index of the one among some runs that is nearest to a single other.
func (s *Space) Nearest(runs, other [][]float64, level float64) int {
	index, _ := nearest(s.place(runs, level), s.place(other, level)[0])
	return index
}

// Outwards lists the indices of some runs, from the one nearest to the median case to the farthest.
func (s *Space) Outwards(runs [][]float64, level float64) []int {
	points := s.place(runs, level)
	return slices.SortedStableFunc(slices.Values(numeric.UpTo(len(points))), func(i, j int) int { return cmp.Compare(points[i].radius, points[j].radius) })
}

// nearest prefers the later of two that are equally near.
func nearest(among []point, run point) (index int, distance float64) {
	distance = math.Inf(1)
	for i, other := range among {
		if d := floats.Distance(run.middle, other.middle, 2); d <= distance {
			index, distance = i, d
		}
	}
	return index, distance
}

// candidates gives runs towards each aim and each short end: just past the level, at the farthest radius, and at the corner.
func (p *planner) candidates(aims []direction) (x [][]float64, worth []float64) {
	s, level := p.Space, max(p.level, 0)
	together := make(direction, len(s.random))
	for _, e := range p.short {
		if at := slices.Index(s.random, e/2); at >= 0 {
			axis := make(direction, len(s.random))
			axis[at] = float64(2*(e%2) - 1)
			together[at] = axis[at]
			aims = append(aims, axis, slices.Clone(together)) // so that one run may serve several ends
		}
	}
	moves, worth := [][]float64{make([]float64, len(s.random))}, []float64{1} // the median case serves a constant that no run has
	for _, aim := range aims {
		a := s.Correlate(aim) // the same root takes weights on the scores to the independent space
		corner := make([]float64, len(a))
		for j, component := range a {
			if math.Abs(component) > 1e-9 {
				corner[j] = math.Copysign(level+pastAtCorner, component)
			}
		}
		length := cmp.Or(floats.Norm(a, 2), 1) // an input that follows others may have no axis
		scaled := func(radius float64) []float64 { return floats.ScaleTo(slices.Clone(a), radius/length, a) }
		// Of two that reach as much, the nearer is the better.
		moves = append(moves, scaled(level+PastLevel), scaled(max(min(farthestRadius, farthestShare*level), level+pastAtMost)), corner)
		worth = append(worth, 1, 0.99, cornerDiscount)
	}
	// The more corners a covering array has, the more it saves, and the more of that is lost with one that is left out.
	favoured := min(cornerDiscount*float64(len(p.covering)), mostFavoured)
	moves, worth = append(moves, p.covering...), append(worth, slices.Repeat([]float64{favoured}, len(p.covering))...)
	x = p.inputsAfter(moves)
	offer := func(runs [][]float64, each float64) {
		x = colmajor.Append(x, runs)
		worth = append(worth, slices.Repeat([]float64{each}, len(x[0])-len(worth))...)
	}
	offer(p.Offers, 1)
	if slices.ContainsFunc(s.feeds, func(f limitstates.Feed) bool { return f.Variable < 0 && f.Sources != nil }) {
		offer(p.scattered(), scatteredDiscount)
	}
	if s.mayFallShort() {
		offer(p.inputsWithinLimits(s.extremes(level+pastAtCorner)), scatteredDiscount)
	}
	var severe []bool
	if p.Severe != nil {
		severe = p.Severe(x)
	}
	for i := range worth {
		if severe != nil && severe[i] {
			worth[i] *= severeDiscount
		}
		for j, column := range x {
			if !numeric.Finite(column[i]) || p.HasOtherSign(j, column[i]) {
				worth[i] = 0
			}
		}
	}
	return x, worth
}

// inputsAfter gives the likeliest case at each of some points of the independent space, so that formulas follow their variables.
func (p *planner) inputsAfter(moves [][]float64) [][]float64 {
	s := p.Space
	scores := colmajor.New(s.joint.Dim(), len(moves))
	for i, move := range moves {
		for v, shift := range times(s.covariance, times(s.whitening, move)) {
			scores[v][i] = s.centre[v] + shift
		}
	}
	return p.inputsWithinLimits(scores)
}

// scattered gives cases far out at random. No move along a line reaches the ends of a formula such as abs(x) or max(0, x - 3).
func (p *planner) scattered() [][]float64 {
	const widening = 3
	s := p.Space
	scores := s.ownScores(colmajor.Normal(s.joint.Dim(), scatteredCount, stream.New(1, stream.Directions)))
	for v, column := range scores {
		floats.Scale(widening*s.spread[v], column)
		floats.AddConst(s.centre[v], column)
	}
	return p.inputsWithinLimits(scores)
}

// inputsWithinLimits takes the variables' own scores, which it overwrites.
func (p *planner) inputsWithinLimits(scores [][]float64) [][]float64 {
	for v, column := range scores {
		low, high := p.scoreLimit(v, -1), p.scoreLimit(v, 1)
		for i, z := range column {
			column[i] = min(max(z, low), high)
		}
	}
	return p.Space.inputsAtScores(scores)
}

// scoreLimit is the farthest score of variable v on one side. It keeps a sign that all its runs have, with room to spare.
func (p *planner) scoreLimit(v int, side float64) float64 {
	s, level := p.Space, max(p.level, 0)
	dist := s.joint.Variables()[v].Dist
	limit := min(side*s.centre[v]+(level+pastAtMost)*s.spread[v], side*plausibleScore(dist, side))
	for j, feed := range s.feeds {
		if feed.Variable == v && p.HasOtherSign(j, s.inputs[j].at(side*(limit+PastLevel))) {
			atZero := side * dist.ToNormal(0)
			limit = min(limit, max(atZero-PastLevel, (atZero+min(level, atZero-PastLevel/10))/2))
		}
	}
	return side * limit
}

// inputsAtScores takes the variables' own scores, which it overwrites.
func (s *Space) inputsAtScores(z [][]float64) [][]float64 {
	for j, row := range s.joint.Cholesky() {
		for k, weight := range row[:j] {
			floats.AddScaled(z[j], -weight, z[k])
		}
		floats.Scale(1/row[j], z[j])
	}
	return s.inputsAt(z)
}
