package reach

import (
	"cmp"
	"math"
	"slices"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/adit-tunnel/adit/internal/doe"
	"github.com/adit-tunnel/adit/internal/numeric"
	"github.com/adit-tunnel/adit/internal/numeric/colmajor"
	"github.com/adit-tunnel/adit/internal/numeric/stream"
	"github.com/adit-tunnel/adit/limitstates"
	"github.com/adit-tunnel/adit/prob"
)

const (
	// directionCount places a share of 1% to within about a tenth of itself.
	directionCount = 8192
	// Draws is the size of a sample that gives the correlations of the scores to about 0.02.
	Draws = 4096
	// An axis with less variance than thinnest holds no cases of its own: a formula or a precise reading fixes it.
	thinnest = 1e-3
	// A principal axis whose variance is this near to 1 shows no correlation.
	uncorrelated = 0.1
	// A formula with this linear share makes an axis whose variance is about 0.1, far below that of an input on its own.
	mostlyLinear = 0.8
)

// A Space is the standard-normal space of a model's inputs. Goroutines may share it.
type Space struct {
	// Leans lets a way to fail depend on the constants too (lean.go). It is set before any survey.
	Leans bool
	layout
	latest atomic.Pointer[Survey] // many limits have the same runs
}

type layout struct {
	joint    *prob.Joint
	feeds    []limitstates.Feed
	inputsAt func(u [][]float64) [][]float64
	inputs   []input
	given    bool // there are readings

	// The inputs that vary, and the moments of their scores.
	random      []int
	mean, sd    []float64
	correlation [][]float64
	whitening   [][]float64 // the inverse of its symmetric root

	// The variables' own scores: their moments, and their covariance with each standardised score of an input.
	centre, spread []float64
	covariance     [][]float64

	directions, few, principal []direction
	fewSigns                   [][]doe.Setting // of each of few
}

// A direction is the weights of a sum of the standardised scores that has a variance of 1.
type direction []float64

// OfProblem is the space of a problem's model. Given readings, posterior holds Draws points of the problem's space that fit them.
func OfProblem(p *limitstates.Problem, posterior [][]float64) *Space {
	var names []string
	for _, q := range p.Model().Inputs() {
		names = append(names, q.Name)
	}
	return newSpace(p.Joint(), names, p.Feeds(), func(u [][]float64) [][]float64 { return p.NewEvaluator().InputsAt(u) }, posterior)
}

// OfJoint is the space of a model whose inputs are some variables themselves.
func OfJoint(joint *prob.Joint) *Space {
	var names []string
	var feeds []limitstates.Feed
	for j, v := range joint.Variables() {
		names, feeds = append(names, v.Name), append(feeds, limitstates.Feed{Variable: j, Factor: 1})
	}
	return newSpace(joint, names, feeds, func(u [][]float64) [][]float64 {
		x := colmajor.New(len(u), len(u[0]))
		joint.ToPhysical(u, x)
		return x
	}, nil)
}

func newSpace(joint *prob.Joint, names []string, feeds []limitstates.Feed, inputsAt func([][]float64) [][]float64, posterior [][]float64) *Space {
	s := &Space{layout: layout{joint: joint, feeds: feeds, inputsAt: inputsAt, given: posterior != nil}}
	random, variables, dim := stream.New(1, stream.Directions), joint.Variables(), joint.Dim()
	u := posterior
	for j, feed := range feeds {
		in := input{name: names[j], factor: 1}
		switch {
		case feed.Variable >= 0:
			in.marginal, in.factor = variables[feed.Variable].Dist, feed.Factor
		case feed.Sources == nil:
			in.marginal = constant(inputsAt(colmajor.New(dim, 1))[j][0])
		default:
			in.marginal = sampleFormula(dim, func(u [][]float64) []float64 { return inputsAt(u)[j] }, random)
			if u == nil {
				u = colmajor.Normal(dim, Draws, random)
			}
		}
		s.inputs = append(s.inputs, in)
	}
	if u == nil {
		u = exactMoments(dim)
	}
	s.setMoments(u)
	if s.random != nil {
		s.setDirections(colmajor.Normal(directionCount/2, len(s.random), random))
		s.setFew(random)
	}
	return s
}

// all lists the evenly spread directions, then those of a few inputs, and then the principal axes.
func (s *Space) all() []direction { return slices.Concat(s.directions, s.few, s.principal) }

// IsCorrelated reports whether the inputs have any correlation worth the name.
func (s *Space) IsCorrelated() bool { return s.principal != nil }

// Correlate takes a point of the independent space to the inputs' scores, by the symmetric root of their correlations.
func (s *Space) Correlate(u []float64) []float64 { return times(s.correlation, times(s.whitening, u)) }

// exactMoments gives points whose mean is 0 and whose covariance is the identity. They serve where the scores are linear in u.
func exactMoments(dim int) [][]float64 {
	u := colmajor.New(dim, 2*dim)
	for j, column := range u {
		column[2*j] = math.Sqrt(float64(dim) - 0.5) // the sample variance divides by 2·dim - 1
		column[2*j+1] = -column[2*j]
	}
	return u
}

// ownScores correlates some points of the problem's space as its variables are.
func (s *Space) ownScores(u [][]float64) [][]float64 {
	own := colmajor.Clone(u)
	for j, row := range s.joint.Cholesky() {
		floats.Scale(row[j], own[j])
		for k, weight := range row[:j] {
			floats.AddScaled(own[j], weight, u[k])
		}
	}
	return own
}

func (s *Space) setMoments(u [][]float64) {
	const leastSD = 1e-6
	own := s.ownScores(u)
	var standardised [][]float64
	for j, feed := range s.feeds {
		var scores []float64
		switch {
		case feed.Variable >= 0:
			scores = slices.Clone(own[feed.Variable])
		case feed.Sources != nil:
			scores = s.inputsAt(u)[j]
			for i, value := range scores {
				if scores[i] = s.inputs[j].ToNormal(value); !numeric.Finite(scores[i]) {
					scores[i] = math.Copysign(1, scores[i]) // at a bound that holds many cases
				}
			}
		}
		if mean, sd := stat.MeanStdDev(scores, nil); sd > leastSD {
			floats.AddConst(-mean, scores)
			floats.Scale(1/sd, scores)
			s.random, s.mean, s.sd, standardised = append(s.random, j), append(s.mean, mean), append(s.sd, sd), append(standardised, scores)
		}
	}
	covariances := func(column []float64) (row []float64) {
		for _, other := range standardised {
			row = append(row, stat.Covariance(column, other, nil))
		}
		return row
	}
	for _, scores := range standardised {
		s.correlation = append(s.correlation, covariances(scores))
	}
	for _, scores := range own {
		mean, sd := stat.MeanStdDev(scores, nil)
		s.centre, s.spread, s.covariance = append(s.centre, mean), append(s.spread, sd), append(s.covariance, covariances(scores))
	}
}

// setDirections takes each normal vector, and its opposite, through the symmetric whitening V Λ^-½ Vᵀ. That keeps a corner a corner.
func (s *Space) setDirections(normals [][]float64) {
	n, followers := len(s.random), s.followers()
	correlation := mat.NewSymDense(n, slices.Concat(s.correlation...))
	// Each follower takes away the thinnest axis. One such as abs(x) makes none thin, so it gets no variance, or it would take another input's.
	for _, at := range followers {
		if s.linearShare(at) < mostlyLinear {
			for k := range n {
				correlation.SetSym(at, k, 0)
			}
		}
	}
	var eigen mat.EigenSym
	eigen.Factorize(correlation, true) // it cannot fail on finite correlations
	var axes mat.Dense
	eigen.VectorsTo(&axes)
	s.whitening = colmajor.New(n, n)
	for k, variance := range eigen.Values(nil) { // they rise
		if k < len(followers) || variance < thinnest {
			continue
		}
		axis := mat.Col(nil, k, &axes)
		for j, row := range s.whitening {
			floats.AddScaled(row, axis[j]/math.Sqrt(variance), axis)
		}
		if math.Abs(variance-1) > uncorrelated {
			s.principal = append(s.principal, s.bothWays(axis)...)
		}
	}
	for _, normal := range normals {
		s.directions = append(s.directions, s.bothWays(times(s.whitening, normal))...)
	}
}

func (s *Space) bothWays(weights []float64) []direction {
	sd := math.Sqrt(floats.Dot(weights, times(s.correlation, weights)))
	return []direction{floats.ScaleTo(slices.Clone(weights), -1/sd, weights), floats.ScaleTo(weights, 1/sd, weights)}
}

// linearShare is about the part of the variance of a random input's score that is linear in its variables' scores.
func (s *Space) linearShare(at int) (share float64) {
	for _, v := range s.sourcesOf(s.random[at]) {
		correlation := s.covariance[v][at] / s.spread[v]
		share += correlation * correlation
	}
	return share
}

// followers lists the random inputs that are formulas of others, and add no direction. They are left over when as many as possible
// have a variable of their own, the most linear first, by augmenting paths (Kuhn 1955).
func (s *Space) followers() (left []int) {
	owner := map[int]int{}
	var claim func(j int, tried map[int]bool) bool
	claim = func(j int, tried map[int]bool) bool {
		return slices.ContainsFunc(s.sourcesOf(j), func(variable int) bool {
			other, taken := owner[variable]
			if tried[variable] {
				return false
			}
			if tried[variable] = true; taken && !claim(other, tried) {
				return false
			}
			owner[variable] = j
			return true
		})
	}
	order := numeric.UpTo(len(s.random))
	slices.SortStableFunc(order, func(p, q int) int { return cmp.Compare(s.linearShare(q), s.linearShare(p)) })
	for _, at := range order {
		if !claim(s.random[at], map[int]bool{}) {
			left = append(left, at)
		}
	}
	return left
}

// sourcesOf lists the variables behind input j.
func (s *Space) sourcesOf(j int) []int {
	if feed := s.feeds[j]; feed.Variable >= 0 {
		return []int{feed.Variable}
	}
	return s.feeds[j].Sources
}
