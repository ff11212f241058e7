package reach

import (
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/adit-tunnel/adit/internal/doe"
	"github.com/adit-tunnel/adit/internal/numeric"
	"github.com/adit-tunnel/adit/internal/numeric/stream"
)

// fewInputs are as many as a real way to fail often depends on.
const fewInputs = 3

// setFew lists the sums and differences of two or three inputs, or about directionCount of them if there are more. Among many inputs,
// hardly any evenly spread direction is of that kind: a dozen corners can reach 99% of those, and leave a quarter of these open.
// A corner with the signs of such a sum reaches it with any weights.
func (s *Space) setFew(random *rand.Rand) {
	n := len(s.random)
	if n <= fewInputs {
		return
	}
	kept := directionCount / float64(2*n*(n-1)+4*n*(n-1)*(n-2)/3)
	var add func(signs []doe.Setting, from int)
	add = func(signs []doe.Setting, from int) {
		if len(signs) > 1 && random.Float64() < kept {
			s.addSum(signs)
		}
		for j := from; j < n && len(signs) < fewInputs; j++ {
			add(append(signs, doe.Setting{Factor: j}), j+1)
			add(append(signs, doe.Setting{Factor: j, High: true}), j+1)
		}
	}
	add(make([]doe.Setting, 0, fewInputs), 0)
	order := random.Perm(len(s.few)) // for thin
	s.few, s.fewSigns = numeric.Pick(s.few, order), numeric.Pick(s.fewSigns, order)
}

// addSum drops the part of a sum that lies along an axis with no cases, which no other direction has either.
func (s *Space) addSum(signs []doe.Setting) {
	weights := make([]float64, len(s.random))
	for _, sign := range signs {
		weights[sign.Factor] = signOf(sign.High)
	}
	held := times(s.whitening, times(s.whitening, times(s.correlation, weights)))
	if floats.Dot(held, times(s.correlation, held)) > thinnest {
		s.few, s.fewSigns = append(s.few, s.bothWays(held)[1]), append(s.fewSigns, slices.Clone(signs))
	}
}

func signOf(high bool) float64 {
	if high {
		return 1
	}
	return -1
}

// coveringCorners gives as few corners of the independent space as have the signs of every open sum. Runs chosen one by one would be half as many again.
func (p *planner) coveringCorners() [][]float64 {
	var open [][]doe.Setting
	for _, k := range p.open {
		if k -= len(p.Space.directions); 0 <= k && k < len(p.Space.few) {
			open = append(open, p.Space.fewSigns[k])
		}
	}
	return numeric.Map(doe.Cover(open, len(p.Space.random), stream.New(1, stream.Directions)), func(run []bool) []float64 {
		return numeric.Map(run, func(high bool) float64 { return signOf(high) * (max(p.level, 0) + pastAtCorner) })
	})
}
