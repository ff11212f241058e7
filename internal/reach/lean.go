package reach

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/adit-tunnel/adit/internal/numeric"
	"github.com/adit-tunnel/adit/internal/numeric/colmajor"
)

// A flat way to fail may lean on a constant: weak ground collapses sooner under more cover. It is then the half-space
// a·u + c·d ≥ b, with d the way from the study's constant to the run's, as a share of the runs' span. So a run with less cover reaches less far.

// leans are the values of c that are tried, in sd.
var leans = []float64{-10, -3, 3, 10}

// constants lists the inputs that the study fixes and the runs vary, if a way to fail may lean on them.
func (v *Survey) constants() []int {
	return numeric.Keep(numeric.UpTo(len(v.runs)), func(j int) bool {
		_, isConstant := v.Space.inputs[j].marginal.(constant)
		return v.Space.Leans && isConstant && numeric.Varies(v.runs[j])
	})
}

// offset is d for a value of input j.
func (v *Survey) offset(j int, value float64) float64 {
	return (value - v.Space.inputs[j].at(0)) / (floats.Max(v.runs[j]) - floats.Min(v.runs[j]))
}

// lean lowers how far the runs go in each direction to the least of all leans. It names the constant of the lowest of all, if there is one.
func (v *Survey) lean(directions []direction) (words string) {
	for _, j := range v.constants() {
		for _, c := range leans {
			leaning, lowest := Survey{Space: v.Space, points: slices.Clone(v.points)}, floats.Min(v.along)
			for i, p := range leaning.points {
				leaning.points[i].gain = c * v.offset(j, v.runs[j][p.run])
				leaning.points[i].radius += leaning.points[i].gain
			}
			leaning.points = farthestFirst(leaning.points)
			for k, along := range leaning.farthestOfEach(directions) {
				if v.along[k] = min(v.along[k], along); along < lowest {
					words = ", where " + v.Space.inputs[j].name + map[bool]string{true: " is high", false: " is low"}[c > 0]
				}
			}
		}
	}
	return words
}

// here keeps those of some runs, which may be nil, that have the study's constants. No other stands in for a run that is planned.
func (v *Survey) here(runs [][]float64) [][]float64 {
	const same = PastLevel / 20 // of the span; no lean takes more than half of PastLevel from it
	if runs == nil {
		return nil
	}
	constants := v.constants()
	return colmajor.Pick(runs, numeric.Keep(numeric.UpTo(len(runs[0])), func(i int) bool {
		return !slices.ContainsFunc(constants, func(j int) bool { return math.Abs(v.offset(j, runs[j][i])) > same })
	}))
}
