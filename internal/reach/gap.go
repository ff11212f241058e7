package reach

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/adit-tunnel/adit/internal/numeric/colmajor"
	"github.com/adit-tunnel/adit/internal/numeric/stream"
)

// A Gap is a half-space a·u > Depth that holds none of a survey's runs.
type Gap struct {
	Depth float64
	// Inside holds the inputs of a likely case well inside it.
	Inside [][]float64

	along direction
}

// WidestGap finds the likeliest one that holds some other run. If that run shows a change of behaviour, and the surveyed ones
// do not, the change may begin there. It is nil if the run lies among the others.
func (v *Survey) WidestGap(run [][]float64) *Gap {
	const steps, firstStep, shrink, inside = 600, 0.3, 0.995, 1.5
	s, beyond := v.Space, v.Space.place(run, v.level)[0]
	var best *Gap
	offer := func(d direction, depth float64) {
		if beyond.along(d) > depth && (best == nil || depth < best.Depth) {
			best = &Gap{Depth: depth, along: d}
		}
	}
	for k, d := range v.all[:len(s.directions)] {
		offer(d, v.along[k])
	}
	// With many inputs the directions lie far apart, so a random search goes on from the best of them, or from the run's own.
	if len(s.random) > 0 {
		own := s.bothWays(times(s.whitening, times(s.whitening, beyond.middle)))[1]
		offer(own, v.farthest(own))
	}
	if best == nil {
		return nil
	}
	step := firstStep
	for _, move := range colmajor.Normal(steps, len(s.random), stream.New(1, stream.Directions)) {
		move = times(s.whitening, move)
		d := s.bothWays(floats.AddScaledTo(move, best.along, step/math.Sqrt(float64(len(move))), slices.Clone(move)))[1]
		offer(d, v.farthest(d))
		step *= shrink
	}
	a := s.Correlate(best.along)
	floats.Scale(max(best.Depth, 0)+inside, a)
	best.Inside = (&planner{Survey: v}).inputsAfter([][]float64{a})
	return best
}

// Holding lists, for each of some cases, the gaps that hold it. A gap may be nil.
func (v *Survey) Holding(gaps []*Gap, cases [][]float64) [][]int {
	holding := make([][]int, len(cases[0]))
	for i, p := range v.Space.place(cases, v.level) {
		for g, gap := range gaps {
			if gap != nil && p.along(gap.along) > gap.Depth {
				holding[i] = append(holding[i], g)
			}
		}
	}
	return holding
}
