package reach

import (
	"math"
	"slices"
	"testing"

	"github.com/adit-tunnel/adit/internal/numeric/colmajor"
	"github.com/adit-tunnel/adit/limitstates"
	"github.com/adit-tunnel/adit/prob"
)

// Of the 128 corners of seven inputs, those are left out at which the first three are all high. Along their sum, the rest go only 4.3/√3 sd out.
func TestCornersThatMissThreeInputsFallShort(t *testing.T) {
	var corners [][]float64
	for signs := range 128 {
		if corner := make([]float64, 7); signs&7 != 7 {
			for j := range corner {
				corner[j] = 4.3 * float64(2*(signs>>j&1)-1)
			}
			corners = append(corners, corner)
		}
	}
	survey := spaceOf(0, slices.Repeat([]prob.Dist{standard}, 7)...).Survey(colmajor.FromRows(corners), 3.8)
	wantNear(t, "the reach", survey.Beta(), 4.3/math.Sqrt(3), 0.02)
	if along := survey.Ends[len(survey.Ends)-1].Along; survey.Reached(3.8) < 0.99 || along != "high x0 with high x1, high x2" {
		t.Errorf("%.4f of all directions are reached, and %q least far", survey.Reached(3.8), along)
	}
	if runs := survey.Plan(Hints{}); len(runs[0]) != 1 || (runs[0][0]+runs[1][0]+runs[2][0])/math.Sqrt(3) < 3.8 {
		t.Errorf("planned %v", runs)
	}
}

// The sum of x0 and x1, with the signs a and b, has a variance of 2 + 2abρ, and a third input adds 1.
func TestAPlanReachesEverySumOfThreeInputs(t *testing.T) {
	const n, level = 9, 3.8
	for _, rho := range []float64{0, 0.7, -0.95} {
		runs := spaceOf(rho, slices.Repeat([]prob.Dist{standard}, n)...).Survey(colmajor.New(n, 1), level).Plan(Hints{})
		if len(runs[0]) > 16 {
			t.Errorf("with ρ = %v, %d runs are planned", rho, len(runs[0]))
		}
		for code := range int(math.Pow(3, n)) {
			weights, count := make([]float64, n), 0.0
			for j, rest := 0, code; j < n; j, rest = j+1, rest/3 {
				weights[j] = float64(rest%3 - 1)
				count += math.Abs(weights[j])
			}
			if count == 0 || count > 3 {
				continue
			}
			farthest := slices.Max(times(colmajor.FromRows(runs), weights)) / math.Sqrt(count+2*rho*weights[0]*weights[1])
			if farthest < level {
				t.Fatalf("with ρ = %v, the runs go %.2f sd along %v", rho, farthest, weights)
			}
		}
	}
}

// No run can part a formula from its variable, so the rule must not ask for one.
func TestSumsOfFormulasCanBeReached(t *testing.T) {
	for _, text := range []string{"exp(x0/4)", "abs(x0)", "x0 + x1", "exp(x0/4) * (10 + x1)", "abs(x4)", "max(0, x4 - 2.5)", "x0 + x4/10"} {
		space := OfProblem(problemWith(limitstates.Definition{
			Variables: variables(slices.Repeat([]prob.Dist{standard}, 5)...), Formulas: []limitstates.Formula{{Name: "e", Text: text}},
		}, "e", "x0", "x1", "x2", "x3"), nil)
		runs := space.inputsAt(colmajor.New(5, 1))
		runs = colmajor.Append(runs, space.Survey(runs, 3.8).Plan(Hints{}))
		if survey := space.Survey(runs, 3.8); survey.Beta() < 3.8 {
			t.Errorf("with %s, %d runs reach only %.2f, towards %s", text, len(runs[0]), survey.Beta(), survey.Least)
		}
	}
}
