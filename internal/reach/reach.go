// Package reach measures how far some runs go in every direction, and plans the runs that go further.
//
// It works in the independent standard-normal space of the model's inputs. A flat way to fail that misses the target β
// is a half-space a·u ≥ b, with |a| = 1 and b ≤ β. A run with a·u ≥ β would have met it, so such a run reaches the direction a.
//
//  1. Each input becomes its normal score (score.go).
//  2. The scores are centred, scaled and made independent, by the study's correlations or given readings (space.go).
//  3. Each of many directions, each sum of a few inputs (few.go), and each end of an axis gets the greatest a·u of any run (this file).
//  4. Runs are added one by one, each where it reaches most of what is open (plan.go).
package reach

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/adit-tunnel/adit/internal/judge"
	"github.com/adit-tunnel/adit/internal/numeric"
	"github.com/adit-tunnel/adit/internal/numeric/colmajor"
	"github.com/adit-tunnel/adit/internal/simd"
)

// PastLevel is how far past the level a check run goes, so that a rounded or refitted one still counts.
const PastLevel = 0.2

// A Survey is how far some sound runs go.
type Survey struct {
	// Reach has first the lower and then the upper end of each input's own axis, then the principal axes, and last the shortest direction of a few inputs.
	// Given readings, the caller must put right the inputs' own ends, which are those of the prior.
	judge.Reach

	Space  *Space
	level  float64
	runs   [][]float64
	points []point     // of the runs, the farthest first
	signs  []float64   // that each input keeps: 1, -1, or 0 for none
	all    []direction // of the space, stretched
	along  []float64   // how far they go in each of those
}

// Survey measures some runs, given by their inputs in the model's units, against a level. There must be at least one.
func (s *Space) Survey(runs [][]float64, level float64) *Survey {
	known := s.latest.Load()
	if known == nil || atBound(known.level) != atBound(level) || known.level != level && s.mayFallShort() || !slices.EqualFunc(known.runs, runs, slices.Equal) {
		known = s.surveyDirections(colmajor.Clone(runs), level)
		s.latest.Store(known)
	}
	v := *known
	v.level, v.Ends = level, nil
	for j, column := range runs {
		v.signs = append(v.signs, keptSign(column, s.inputs[j]))
		v.Ends = append(v.Ends, v.ownEnd(j, -1), v.ownEnd(j, 1))
	}
	v.Ends = append(v.Ends, known.Ends...)
	return &v
}

// surveyDirections leaves out the inputs' own axes.
func (s *Space) surveyDirections(runs [][]float64, level float64) *Survey {
	all := s.stretched(level)
	v := &Survey{Space: s, level: level, runs: runs, all: all, points: farthestFirst(s.place(runs, level))}
	v.along = v.farthestOfEach(all)
	firstFew, firstAxis := len(s.directions), len(s.directions)+len(s.few)
	if firstFew > 0 {
		where := v.lean(all)
		v.Directions, v.Least = numeric.Pick(v.along, numeric.Ascending(v.along[:firstFew])), s.describe(all[floats.MinIdx(v.along[:firstAxis])])+where
	}
	ends := numeric.UpTo(len(all))[firstAxis:]
	if s.few != nil {
		ends = append(ends, firstFew+floats.MinIdx(v.along[firstFew:firstAxis]))
	}
	v.Ends = numeric.Map(ends, func(k int) judge.End { return judge.End{Beta: v.along[k], Along: s.describe(all[k])} })
	return v
}

func farthestFirst(points []point) []point {
	slices.SortFunc(points, func(p, q point) int { return cmp.Compare(q.radius, p.radius) })
	return points
}

// measurer gives a function that is point.along for many directions, on the vector kernels. Its answer holds until its next call.
func measurer(directions []direction) func(point) []float64 {
	if len(directions) == 0 {
		return func(point) []float64 { return nil }
	}
	n, dim := simd.Padded(len(directions)), len(directions[0])
	weights, along := make([]float64, 2*dim*n), make([]float64, n)
	for k, d := range directions {
		for j, w := range d {
			weights[j*n+k], weights[(dim+j)*n+k] = w, math.Abs(w)
		}
	}
	return func(p point) []float64 {
		simd.Default().Combine(along, p.gain, slices.Concat(p.middle, p.half), weights, n)
		return along[:len(directions)]
	}
}

// farthestOfEach is farthest for many directions.
func (v *Survey) farthestOfEach(directions []direction) []float64 {
	measure, farthest := measurer(directions), slices.Repeat([]float64{math.Inf(-1)}, len(directions))
	open := 0 // the directions before this one are past the radius of every run that is left
	for _, p := range v.points {
		for open < len(farthest) && farthest[open] >= p.radius {
			open++
		}
		if open == len(farthest) {
			break
		}
		for k, along := range measure(p) {
			if along > farthest[k] {
				farthest[k] = along
			}
		}
	}
	return farthest
}

func (v *Survey) farthest(d direction) float64 {
	farthest := math.Inf(-1)
	for _, p := range v.points {
		if p.radius <= farthest {
			break
		}
		farthest = max(farthest, p.along(d))
	}
	return farthest
}

// ownEnd measures the upper (side 1) or lower (-1) end of input j.
func (v *Survey) ownEnd(j int, side float64) judge.End {
	s, level, values, in := v.Space, v.level, v.runs[j], v.Space.inputs[j]
	end := judge.End{Along: in.name, Side: "below", Value: slices.Min(values)}
	if side > 0 {
		end.Side, end.Value = "above", slices.Max(values)
	}
	end.Beta, end.Needs = in.reach(end.Value, side), in.at(side*(max(level, 0)+PastLevel))
	least := in.at(side * max(level, 0))
	end.Implausible = side*least > side*s.plausibleEnd(j, side)
	end.OtherSign = v.HasOtherSign(j, least)
	return end
}

// keptSign is the sign that an input has in all its runs, if it has one. A study that gives it the other within 1 sd means that.
func keptSign(values []float64, in input) float64 {
	switch {
	case slices.Min(values) >= 0 && in.at(-1) > 0:
		return 1
	case slices.Max(values) <= 0 && in.at(1) < 0:
		return -1
	}
	return 0
}

// HasOtherSign reports whether a value of input j lacks the sign that it keeps. Nobody can give a solver a negative modulus.
func (v *Survey) HasOtherSign(j int, value float64) bool { return v.signs[j]*value < 0 }

// AllowOtherSigns lets Plan change the sign of each input that cannot reach the level otherwise.
func (v *Survey) AllowOtherSigns() {
	for e, end := range v.Ends {
		if end.OtherSign {
			v.Ends[e].OtherSign, v.signs[e/2] = false, 0
		}
	}
}

// A point is a run among the standardised scores of the random inputs. It stands for all the scores within half of middle,
// as a discrete value does.
type point struct {
	middle, half []float64
	radius       float64 // the most that it reaches in any direction
	run          int     // among those that were placed
	gain         float64 // by a lean, in every direction
}

func (p point) along(d direction) (sum float64) {
	for j, w := range d {
		sum += w*p.middle[j] + math.Abs(w)*p.half[j]
	}
	return sum
}

// atBound is the score of a run at the bound of an input: well past the level. An infinite one would reach directions that have little to do with that input.
func atBound(level float64) float64 { return max(farthestRadius, level+1) }

func (s *Space) place(runs [][]float64, level float64) []point {
	finite := func(score float64) float64 {
		if math.IsInf(score, 0) {
			return math.Copysign(atBound(level), score)
		}
		return score
	}
	points := make([]point, len(runs[0]))
	middles, halves := colmajor.New(len(points), len(s.random)), colmajor.New(len(points), len(s.random))
	for i := range points {
		p := point{middle: middles[i], half: halves[i], run: i}
		for at, j := range s.random {
			low, high := -finite(s.inputs[j].reach(runs[j][i], -1)), finite(s.inputs[j].reach(runs[j][i], 1))
			p.middle[at], p.half[at] = ((low+high)/2-s.mean[at])/s.sd[at], math.Abs(high-low)/2/s.sd[at]
			p.radius += p.half[at] * floats.Norm(s.whitening[at], 2)
		}
		p.radius += floats.Norm(times(s.whitening, p.middle), 2)
		points[i] = p
	}
	return points
}

// describe names the inputs that go farthest along a direction, as in "high load with low E".
func (s *Space) describe(d direction) string {
	const mostNamed, leastShare = 4, 0.4 // of the largest
	scores, order := times(s.correlation, d), numeric.UpTo(len(d))
	slices.SortStableFunc(order, func(p, q int) int { return cmp.Compare(math.Abs(scores[q]), math.Abs(scores[p])) })
	var words []string
	for _, at := range order[:min(len(order), mostNamed)] {
		if math.Abs(scores[at]) >= leastShare*math.Abs(scores[order[0]]) {
			words = append(words, map[bool]string{true: "high ", false: "low "}[scores[at] > 0]+s.inputs[s.random[at]].name)
		}
	}
	if len(words) == 1 {
		return words[0]
	}
	return words[0] + " with " + strings.Join(words[1:], ", ")
}

func times(matrix [][]float64, vector []float64) []float64 {
	product := make([]float64, len(matrix))
	for i, row := range matrix {
		product[i] = floats.Dot(row, vector)
	}
	return product
}
