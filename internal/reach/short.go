package reach

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/adit-tunnel/adit/internal/numeric/colmajor"
	"github.com/adit-tunnel/adit/internal/numeric/stream"
	"github.com/adit-tunnel/adit/limitstates"
)

// The scores of b = x + p and of x are each normal, but not together: if p has a bound, so has b - x. No case goes as far as
// the level that way, and so no run can. Such a direction is measured against the farthest that the cases go.

// mayFallShort reports whether some input is a formula of several variables. Given readings, the cases are not known well enough.
func (s *Space) mayFallShort() bool {
	return !s.given && slices.ContainsFunc(s.feeds, func(f limitstates.Feed) bool { return f.Variable < 0 && len(f.Sources) > 1 })
}

// extremes gives the variables' own scores at the ends of each axis, and at random corners. In any direction, some go as far as the cases within that radius.
func (s *Space) extremes(radius float64) [][]float64 {
	dim := s.joint.Dim()
	u := colmajor.Normal(dim, scatteredCount, stream.New(1, stream.Directions))
	for _, column := range u {
		for i, z := range column {
			column[i] = math.Copysign(radius, z)
		}
	}
	ends := colmajor.New(dim, 2*dim)
	for j, column := range ends {
		column[2*j], column[2*j+1] = -radius, radius
	}
	return s.ownScores(colmajor.Append(u, ends))
}

// stretched is all, with each direction in which the extreme cases stop short made so much longer that they reach the level.
func (s *Space) stretched(level float64) []direction {
	all := s.all()
	if !s.mayFallShort() || level <= 0 {
		return all
	}
	cases := Survey{Space: s, points: farthestFirst(s.place(s.inputsAtScores(s.extremes(level)), level))}
	for k, farthest := range cases.farthestOfEach(all) {
		if 0 < farthest && farthest < level {
			all[k] = floats.ScaleTo(slices.Clone(all[k]), level/farthest, all[k])
		}
	}
	return all
}
