// Package problems is the table of reliability problems with known answers that
// the methods are tested on. Only tests import it.
package problems

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/adit-tunnel/adit/internal/numeric/gauss"
	"github.com/adit-tunnel/adit/limitstates"
	"github.com/adit-tunnel/adit/models"
	"github.com/adit-tunnel/adit/prob"
)

// A Case is a problem and its answers.
type Case struct {
	Name         string
	Source       string // of the definition and of the reference values
	Variables    []prob.Variable
	Correlations []prob.Correlation
	G            string
	Pf           float64
	Beta         float64 // of the nearest design point; 0 when there is no reference
}

// Published lists the problems taken from public collections.
func Published() []Case { return slices.Concat(otbenchmark, uqtestfuns, openturns, pystra) }

// All adds those made to be hard.
func All() []Case { return slices.Concat(Published(), hard) }

// Named finds a case of the table.
func Named(name string) Case {
	all := All()
	return all[slices.IndexFunc(all, func(c Case) bool { return c.Name == name })]
}

// Problem builds the case.
func (c Case) Problem() *limitstates.Problem {
	return Must(limitstates.New(limitstates.Definition{
		Variables:    c.Variables,
		Correlations: c.Correlations,
		Limits:       []limitstates.Limit{{Name: "g", G: c.G}},
	}))
}

// Standard is the problem of a margin over the standard normals x1 to xn.
func Standard(n int, g string) *limitstates.Problem {
	return Case{Variables: standard(n), G: g}.Problem()
}

// System fails when at least so many of its margins over x1 to xn do.
func System(n, atLeast int, margins ...string) *limitstates.Problem {
	d := limitstates.Definition{Variables: standard(n), Systems: []limitstates.System{{Name: "system", AtLeast: atLeast}}}
	for i, g := range margins {
		name := fmt.Sprintf("g%d", i+1)
		d.Limits = append(d.Limits, limitstates.Limit{Name: name, G: g})
		d.Systems[0].Of = append(d.Systems[0].Of, name)
	}
	return Must(limitstates.New(d)).Only(len(margins))
}

// Must panics on an error, which in a test's own definitions is a mistake in the test.
func Must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// Variables pairs the blank-separated names with their distributions.
func Variables(names string, dists ...prob.Dist) []prob.Variable {
	var variables []prob.Variable
	for j, name := range strings.Fields(names) {
		variables = append(variables, prob.Variable{Name: name, Dist: dists[j]})
	}
	return variables
}

// Normal is prob.Normal, for valid parameters.
func Normal(mean, sd float64) prob.Dist { return Must(prob.Normal(mean, sd)) }

// Lognormal is prob.Lognormal, for valid parameters.
func Lognormal(mean, sd float64) prob.Dist { return Must(prob.Lognormal(mean, sd)) }

// Uniform is prob.Uniform, for valid parameters.
func Uniform(lo, hi float64) prob.Dist { return Must(prob.Uniform(lo, hi)) }

// alike gives x1 to xn one distribution.
func alike(n int, dist prob.Dist) []prob.Variable {
	return Variables(Terms("x%d", 1, n, " "), slices.Repeat([]prob.Dist{dist}, n)...)
}

func standard(n int) []prob.Variable { return alike(n, Normal(0, 1)) }

// Terms joins format applied to each number from first to last.
func Terms(format string, first, last int, separator string) string {
	var terms []string
	for i := first; i <= last; i++ {
		terms = append(terms, fmt.Sprintf(format, i))
	}
	return strings.Join(terms, separator)
}

// SumAndDifference has the independent responses S and D, each normal with sd 1 once scaled,
// and an output that no limit uses and that has no value.
func SumAndDifference() *limitstates.Problem {
	model := models.Func([]models.Quantity{{Name: "a"}, {Name: "b"}, {Name: "k"}}, []models.Quantity{{Name: "S"}, {Name: "idle"}, {Name: "D"}},
		func(x, y []float64) { y[0], y[2] = (x[0]+x[1])/x[2], math.Exp((x[0]-x[1])/x[2]) })
	return Must(limitstates.New(limitstates.Definition{
		Variables: Variables("a b c", Normal(0, 1), Normal(0, 1), Normal(0, 1)),
		Constants: []limitstates.Constant{{Name: "k", Value: math.Sqrt2}}, Model: model,
		Limits: []limitstates.Limit{
			{Name: "sum", Response: "S", Capacity: limitstates.Random(Must(prob.Normal(3.75, 0.75)))},
			{Name: "difference", G: "exp(2.5) - D"},
			{Name: "free", G: "2 - c"},
		},
		Systems: []limitstates.System{
			{Name: "either", Of: []string{"sum", "difference"}, AtLeast: 1},
			{Name: "both", Of: []string{"sum", "difference"}, AtLeast: 2},
		},
	}))
}

// SumAndDifferenceAnswers are the Pf of its limits. The sum's margin has the sd hypot(1, 0.75) = 1.25.
func SumAndDifferenceAnswers() []float64 {
	sum, difference := gauss.Pf(3), gauss.Pf(2.5)
	return []float64{sum, difference, gauss.Pf(2), sum + difference - sum*difference, sum * difference}
}
