package reach

import (
	"slices"
	"testing"

	"github.com/adit-tunnel/adit/internal/numeric/colmajor"
	"github.com/adit-tunnel/adit/limitstates"
	"github.com/adit-tunnel/adit/prob"
)

func TestAPlanMeetsTheRuleWhereAFormulaSharesAVariable(t *testing.T) {
	const level = 3.8
	ground := must(prob.Normal(100, 10))
	for name, c := range map[string]struct {
		text string
		p    prob.Dist
	}{
		"a skewed term":          {"x0 + x3", must(prob.Lognormal(10, 4))},
		"a bounded term":         {"x0 + x3", must(prob.Uniform(0, 20))},
		"a bounded factor":       {"x0 * x3", must(prob.Uniform(0.5, 1.5))},
		"the larger of two":      {"max(x0, x3)", ground},
		"a factor of two values": {"x0 * x3", must(prob.Discrete([]float64{0.9, 1.1}, []float64{1, 1}))},
	} {
		space := OfProblem(problemWith(limitstates.Definition{
			Variables: variables(ground, ground, ground, c.p), Formulas: []limitstates.Formula{{Name: "b", Text: c.text}},
		}, "x0", "x1", "x2", "b"), nil)
		runs := space.inputsAt(colmajor.New(4, 1))
		runs = colmajor.Append(runs, space.Survey(runs, level).Plan(Hints{}))
		if survey := space.Survey(runs, level); survey.Beta() < level {
			t.Errorf("with %s, %d runs reach only %.2f, towards %s", name, len(runs[0]), survey.Beta(), survey.Least)
		}
		if c.text != "x0 + x3" {
			continue
		}
		terms := slices.Clone(runs[3])
		for i := range terms {
			terms[i] -= runs[0][i]
		}
		if low, high := Of(c.p, slices.Min(terms), -1), Of(c.p, slices.Max(terms), 1); low < level || high < level {
			t.Errorf("with %s, the runs take it from %.2f sd below to %.2f above", name, low, high)
		}
	}
}
