package trust

import (
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/adit-tunnel/adit/dataset"
	"github.com/adit-tunnel/adit/internal/doe"
	"github.com/adit-tunnel/adit/internal/judge"
	"github.com/adit-tunnel/adit/internal/numeric"
	"github.com/adit-tunnel/adit/internal/numeric/colmajor"
	"github.com/adit-tunnel/adit/internal/numeric/gauss"
	"github.com/adit-tunnel/adit/internal/rare"
	"github.com/adit-tunnel/adit/limitstates"
	"github.com/adit-tunnel/adit/mc"
	"github.com/adit-tunnel/adit/models"
	"github.com/adit-tunnel/adit/prob"
	"github.com/adit-tunnel/adit/testdata/problems"
)

// sample is the beta of a problem's first limit by plain Monte Carlo.
func sample(t *testing.T, p *limitstates.Problem, samples int64) *Interval {
	e := must(mc.Plain(t.Context(), p, mc.Options{Samples: samples, Seed: 1})).Limits[0]
	return &Interval{gauss.Beta(e.Pf), gauss.Beta(e.High), gauss.Beta(e.Low)}
}

func must[T any](value T, err error) T { return problems.Must(value, err) }

func normal(name string, mean, sd float64) prob.Variable {
	return prob.Variable{Name: name, Dist: problems.Normal(mean, sd)}
}

var standard = []prob.Variable{normal("a", 0, 1), normal("b", 0, 1)}

// fitted trains a model of y = f(a, b) on a 7 by 5 grid from -span to span.
func fitted(t *testing.T, kind string, span float64, f func(a, b float64) float64) *models.Surrogate {
	levels := [][]float64{floats.Span(make([]float64, 7), -span, span), floats.Span(make([]float64, 5), -span, span)}
	return fittedTo(t, kind, doe.Factorial(levels), f)
}

func fittedTo(t *testing.T, kind string, x [][]float64, f func(a, b float64) float64) *models.Surrogate {
	y := make([]float64, len(x[0]))
	for i := range y {
		y[i] = f(x[0][i], x[1][i])
	}
	table := &dataset.Table{Columns: []dataset.Column{{Name: "a", Values: x[0]}, {Name: "b", Values: x[1]}, {Name: "y", Values: y}}}
	return must(models.Train(t.Context(), table, models.TrainOptions{Inputs: []string{"a", "b"}, Outputs: []string{"y"}, Kind: kind, Seed: 1}))
}

func first(a, _ float64) float64 { return a }

func problemOf(model models.Model, limits ...limitstates.Limit) *limitstates.Problem {
	return must(limitstates.New(limitstates.Definition{Variables: standard, Model: model, Limits: limits}))
}

// A judged is what was measured, with what the judge makes of it.
type judged struct {
	*Result
	judge.Decision
	Low, High    float64
	Extrapolated bool
	Reason       string
}

func judgeLimit(t *testing.T, p *limitstates.Problem, k int, o Options) *judged {
	r := must(Assess(t.Context(), p, k, o))
	if r == nil {
		return nil
	}
	d := judge.Decide(judge.Evidence{
		Target: p.Limits()[k].Target, Sampling: &judge.Sampling{Interval: r.Interval}, Fit: &r.Fit, Reach: &r.Reach.Reach, Findings: r.Findings,
	})
	j := &judged{r, d, d.Interval.Low, d.Interval.High, d.ShortOfReach || d.ShortOfTail, ""}
	for _, f := range d.Reasons {
		if d.Verdict == judge.Inconclusive {
			j.Reason += f.Sentences()
		}
	}
	return j
}

func assess(t *testing.T, model models.Model, g string, target float64) *judged {
	return judgeLimit(t, problemOf(model, limitstates.Limit{Name: "g", G: g, TargetBeta: target}), 0, Options{Seed: 1})
}

func expectCover(t *testing.T, name string, r *judged, beta, halfWidth float64) {
	t.Helper()
	if !(r.Low <= beta && beta <= r.High && r.High-r.Low <= 2*halfWidth) {
		t.Errorf("%s: got %.4f to %.4f, want %.4f within ±%g", name, r.Low, r.High, beta, halfWidth)
	}
}

func TestTheWeightedSampleFindsEveryMode(t *testing.T) {
	for _, c := range []struct {
		dim    int
		margin func(u float64) float64
		want   float64
	}{
		{1, func(u float64) float64 { return 1 - u }, gauss.Pf(1)},
		{2, func(u float64) float64 { return 4 - math.Abs(u) }, 2 * gauss.Pf(4)},
		{8, func(u float64) float64 { return farthest - u }, gauss.Pf(farthest)},
		{30, func(u float64) float64 { return min(4-u, 2) }, gauss.Pf(4)}, // flat nearly everywhere
	} {
		particles := gather(t.Context(), c.dim, 0, Options{Seed: 1}, func(u [][]float64, _ []float64) (values rare.Values) {
			for _, v := range u[0] {
				values.Margins = append(values.Margins, c.margin(v))
			}
			return values
		})
		if got, want := particles.sampling(), gauss.Beta(c.want); !(got.Low <= want && want <= got.High && got.High-got.Low < 0.3) {
			t.Errorf("%d dimensions: got %+v, want %g", c.dim, got, want)
		}
	}
}

// The surrogate is exact, so each interval should be narrow, about the beta of a sum of normals.
func TestEveryKindOfLimit(t *testing.T) {
	p := must(limitstates.New(limitstates.Definition{
		Variables: standard, Model: fitted(t, "linear", 7, first),
		Limits: []limitstates.Limit{
			{Name: "upper", G: "3 - y"},
			{Name: "lower", G: "3 + y"},
			{Name: "usual", G: "-2.5 - y"},
			{Name: "capacity", Response: "y", Capacity: limitstates.Random(must(prob.Normal(4, 0.75)))},
			{Name: "other", G: "1 - b"},
		},
		Systems: []limitstates.System{
			{Name: "either", Of: []string{"upper", "lower"}, AtLeast: 1},
			{Name: "both", Of: []string{"upper", "other"}, AtLeast: 2},
		},
	}))
	for k, want := range []float64{3, 3, -2.5, 4 / 1.25, 1, gauss.Beta(2 * gauss.Pf(3)), gauss.Beta(gauss.Pf(3) * gauss.Pf(1))} {
		r, name := judgeLimit(t, p, k, Options{Seed: 1}), p.Limits()[k].Name
		if (r == nil) != (name == "other") {
			t.Fatalf("%s: got %v, but only a limit that reads the surrogate has a result", name, r)
		}
		if r != nil {
			expectCover(t, name, r, want, 0.13)
			if r.Extrapolated || r.DesignPointOutside || r.FailuresOutside > 1e-3 || r.Reason != "" {
				t.Errorf("%s: saw extrapolation: %+v", name, r)
			}
		}
	}
}

func TestSamplingErrorAddsToTheInterval(t *testing.T) {
	p := problemOf(fitted(t, "linear", 7, first), limitstates.Limit{Name: "g", G: "3 - y"})
	for _, samples := range []int64{100, 10_000} { // too few to see a failure, and enough for a dozen
		sampled := sample(t, p, samples)
		if r := must(Assess(t.Context(), p, 0, Options{Sampled: sampled})); !(r.Low <= sampled.Low && r.High >= sampled.High && r.Low > sampled.Low-0.01) {
			t.Errorf("%d samples gave %+v, and with the surrogate's error %g to %g", samples, sampled, r.Low, r.High)
		}
	}
}

// A plane cannot follow the curve, and all its resampled fits agree with it.
func TestBiasWidensTheInterval(t *testing.T) {
	curved := func(a, _ float64) float64 { return a + 0.1*a*a }
	expectCover(t, "linear", assess(t, fitted(t, "linear", 4, curved), "1.725 - y", 0), 1.5, 0.9)
	expectCover(t, "quadratic", assess(t, fitted(t, "quadratic", 4, curved), "1.725 - y", 0), 1.5, 0.1)
}

func TestAModelFromItsFileIsJudgedTheSame(t *testing.T) {
	trained, path := fitted(t, "mlp", 4, func(a, b float64) float64 { return math.Exp((0.6*a + 0.8*b) / 4) }), filepath.Join(t.TempDir(), "m.adit")
	if err := trained.Save(path); err != nil {
		t.Fatal(err)
	}
	fresh, loaded := assess(t, trained, "exp(0.5) - y", 1.5), assess(t, must(models.Load(path)), "exp(0.5) - y", 1.5)
	if expectCover(t, "fresh", fresh, 2, 0.15); fresh.Fit.Interval != loaded.Fit.Interval || !slices.Equal(fresh.Tails[0].Runs, loaded.Tails[0].Runs) {
		t.Errorf("got %+v, then %+v", fresh.Fit.Interval, loaded.Fit.Interval)
	}
}

func TestSharesOutsideTheRuns(t *testing.T) {
	r := assess(t, fitted(t, "linear", 2.5, first), "2 - y", 0)
	inside := 1 - 2*gauss.Pf(2.5)
	above := gauss.Pf(2.5) / gauss.Pf(2)
	if want := 1 - inside*inside; !numeric.Within(r.SamplesOutside-want, 0.01) {
		t.Errorf("%g of the samples are outside, want %g", r.SamplesOutside, want)
	}
	if want := 1 - (1-above)*inside; !numeric.Within(r.FailuresOutside-want, 0.05) {
		t.Errorf("%g of the failures are outside, want %g", r.FailuresOutside, want)
	}
	d := r.Departures[0]
	if d.Input != "a" || !d.Above || d.Limit != 2.5 || !numeric.Within(d.Share-above, 0.05) || !numeric.Within(d.ExtendTo-gauss.Beta(gauss.Pf(2.5)/10), 0.1) {
		t.Errorf("got %+v", d)
	}
	if r.Extrapolated || r.DesignPointOutside || r.Reason != "" {
		t.Errorf("the runs reach past this beta: %+v", r)
	}
}

// The runs end at 2 sd, so that is all that they can show.
func TestAnswersThatRestOnExtrapolation(t *testing.T) {
	line := fitted(t, "linear", 2, first)
	levelling := fitted(t, "kriging", 2, func(a, _ float64) float64 { return math.Tanh(a / 2) })
	for name, c := range map[string]struct {
		model  models.Model
		g      string
		target float64
		advice string // empty if the verdict stands
	}{
		"far above":             {line, "4 - y", 3.8, "only 2.0 sd out"},
		"far below":             {line, "4 + y", 0, "only 2.0 sd out"},
		"beyond any search":     {line, "1000 - y", 3.8, "only 2.0 sd out"},
		"levels off":            {levelling, "3 - y", 3.8, "only 2.0 sd out"},
		"fails only beyond":     {line, "3 - y", 3.8, "only 2.0 sd out"},
		"runs reach the target": {line, "4 - y", 1.5, ""},
		"fails inside anyway":   {line, "1.8 - y", 3.8, ""},
	} {
		r := assess(t, c.model, c.g, c.target)
		if r.Extrapolated != (c.advice != "") || r.Extrapolated && (!strings.Contains(r.Reason, c.advice) || r.Low > 2.05) {
			t.Errorf("%s: got %v to %v, %v", name, r.Low, r.High, r.Reason)
		}
	}
}

func TestRunsOnADiagonalDoNotCoverTheSquare(t *testing.T) {
	x := doe.LatinHypercube(19, 2, 1)
	for i, a := range x[0] {
		x[0][i], x[1][i] = 12*a-6, 12*a-6+x[1][i]-0.5
	}
	r := assess(t, fittedTo(t, "linear", x, func(a, b float64) float64 { return a - b }), "4 - y", 2)
	if !r.Extrapolated || !strings.Contains(r.Reason, "all directions") {
		t.Errorf("got %+v", r)
	}
}

// Plastic strain is zero in every run, which does not show how near any of them came to yield.
func TestAConstantResponseHasNoTail(t *testing.T) {
	if r := assess(t, fitted(t, "linear", 4, func(_, _ float64) float64 { return 0 }), "1 - y", 3); !r.Extrapolated || !r.Tails[0].Plateau || r.Fit.Low < 3 {
		t.Errorf("got %+v: %s", r.Fit.Interval, r.Reason)
	}
}

func TestOneInputAtATimeShowsNoTail(t *testing.T) {
	axis, zeros := floats.Span(make([]float64, 11), -5, 5), make([]float64, 11)
	x := [][]float64{slices.Concat(axis, zeros), slices.Concat(zeros, axis)}
	if r := assess(t, fittedTo(t, "linear", x, func(a, b float64) float64 { return a + b }), "6 - y", 2.5); !r.ShortOfTail || r.ShortOfReach {
		t.Errorf("got %+v: %s", r.Fit.Interval, r.Reason)
	}
}

// The runs lack the corner where a + b is low, which the size of y depends on as much as on the other.
func TestEachEndOfAResponseNeedsItsOwnRuns(t *testing.T) {
	x := doe.Factorial(slices.Repeat([][]float64{floats.Span(make([]float64, 9), -4, 4)}, 2))
	x = colmajor.Pick(x, numeric.Keep(numeric.UpTo(81), func(i int) bool { return x[0][i]+x[1][i] >= -4 }))
	model := fittedTo(t, "linear", x, func(a, b float64) float64 { return a + b })
	for g, want := range map[string]bool{"7 - y": false, "8 - abs(y - 1)": true} {
		if r := assess(t, model, g, 3.2); r.ShortOfTail != want {
			t.Errorf("%s: got %+v: %s", g, r.Fit.Interval, r.Reason)
		}
	}
}

func TestPathsBetweenLevels(t *testing.T) {
	for name, c := range map[string]struct {
		path     path
		x, y     []float64
		at, want float64
	}{
		"x² - 2":     {path{bow: 1}, []float64{-1, 0, 3}, []float64{-1, -2, 7}, 2, 2},
		"-1 / x":     {path{logX: true, logY: true}, []float64{1, 2, 10}, []float64{-1, -0.5, -0.1}, 4, -0.25},
		"x², to 2":   {path{bow: 1}, []float64{0, 2}, []float64{0, 4}, 1, 1},
		"4x - x², 2": {path{bow: -1}, []float64{0, 2}, []float64{0, 4}, 1, 3},
	} {
		if got := c.path.at(c.at, c.x, c.y); !numeric.Within(got-c.want, 1e-12) {
			t.Errorf("%s: got %g, want %g", name, got, c.want)
		}
	}
}

func TestThreePointsInLineLeaveOnePath(t *testing.T) {
	x := []float64{1, 2, 4}
	for _, p := range pathsThrough(x, []float64{1, 8, 64}) {
		if got := p.at(3, x, []float64{1, 8, 64}); !numeric.Within(got-27, 1e-9) {
			t.Errorf("%+v gives %g for 3³", p, got)
		}
	}
	if got := pathsThrough(x, []float64{1, 8, 9}); got != otherPaths {
		t.Errorf("a curve has the paths %+v", got)
	}
}

// Every fit to the two levels of a is a perfect plane, but y reaches 2.25 at a = 2, not at a = 0.5.
func TestTwoLevelsCannotShowACurve(t *testing.T) {
	x := doe.Factorial([][]float64{{-4, 4}, floats.Span(make([]float64, 9), -4, 4)})
	r := assess(t, fittedTo(t, "linear", x, func(a, _ float64) float64 { return (a + 4) * (a + 4) / 16 }), "2.25 - y", 0)
	if !(r.Low < 2 && r.High > 2) || !strings.Contains(r.Reason, "a is only -4 or 4") {
		t.Errorf("got %+v", r)
	}
}

// The runs have a correlation of about 0.9 and keep to |a - b| < 2; the failures need a - b > 5.
func TestRunsInABroadBandDoNotCoverTheSquare(t *testing.T) {
	x := doe.LatinHypercube(19, 2, 1)
	for i, a := range x[0] {
		x[0][i], x[1][i] = 8*a-4, 8*a-4+4*x[1][i]-2
	}
	if r := assess(t, fittedTo(t, "linear", x, func(a, b float64) float64 { return a - b }), "5 - y", 3); !r.Extrapolated {
		t.Errorf("got %+v", r)
	}
}

func TestBoundedInputsThatCannotFailPass(t *testing.T) {
	within := must(prob.Uniform(-2, 2))
	p := must(limitstates.New(limitstates.Definition{
		Variables: []prob.Variable{{Name: "a", Dist: within}, {Name: "b", Dist: within}},
		Model:     fitted(t, "linear", 2, first), Limits: []limitstates.Limit{{Name: "g", G: "3 - y", TargetBeta: 3.8}},
	}))
	if r := judgeLimit(t, p, 0, Options{}); r.Extrapolated || r.Low < farthest-0.01 || !math.IsInf(r.High, 1) || r.SamplesOutside != 0 {
		t.Errorf("got %+v", r)
	}
}

// The lost run at (3, 0) has no other between it and a > 2, |b| < 1.5, whose probability is 0.0197.
// With the failures beside it, Pf is 0.0200, and beta 2.05.
func TestLostRunsThatCouldDecideAreTold(t *testing.T) {
	for lost, want := range map[float64]string{3: "beta could fall to about 2.", math.Inf(1): ""} {
		model := fitted(t, "linear", 3, func(a, b float64) float64 {
			if a == lost && b == 0 {
				return math.NaN()
			}
			return a
		})
		told := assess(t, model, "2.9 - y", 2.7).Reason
		if (told == "") != (want == "") || !strings.Contains(told, want) {
			t.Errorf("got %q, want %q", told, want)
		}
	}
}

// The surrogate fails at a > 3.9. The run at (0, -4) has no other between it and b < -2, |a| < 4/3,
// far from there, whose probability is 0.0186: beta would be 2.08.
func TestAPassThatRestsOnLeftOutRuns(t *testing.T) {
	for name, c := range map[string]struct {
		result, target float64
		rests          bool
	}{
		"missing":             {math.NaN(), 2.2, true},
		"gross":               {50, 3.3, true},
		"gross, but safe":     {-50, 3.3, false},
		"passes even so":      {math.NaN(), 1.9, false},
		"would not pass":      {math.NaN(), 4.2, false},
		"nothing is left out": {0, 3.3, false},
	} {
		r := assess(t, fitted(t, "linear", 4, func(a, b float64) float64 {
			if math.Abs(a) < 0.1 && b == -4 {
				return c.result
			}
			return a
		}), "3.9 - y", c.target)
		if r.RestsOnLeftOut != c.rests || r.Fit.Low < 3.5 || (r.FarWorse != nil) != (name == "gross") || c.rests && !numeric.Within(r.Low-2.08, 0.07) {
			t.Errorf("%s: got %+v", name, r)
		}
	}
}

func TestAbsurdDraws(t *testing.T) {
	model := fittedTo(t, "linear", doe.Factorial([][]float64{{1, 2, 3}, {-3, -2, -1}}), first)
	for want, variables := range map[string][]prob.Variable{
		"a is positive in every run, but negative in 0.043% of the draws": {normal("a", 2, 0.6), normal("b", -2, 0.2)},
		"b is negative in every run, but positive in 2.3% of the draws":   {{Name: "a", Dist: problems.Lognormal(2, 1)}, normal("b", -2, 1)},
	} {
		warnings := AbsurdDraws(must(limitstates.New(limitstates.Definition{Variables: variables, Model: model, Limits: []limitstates.Limit{{Name: "g", G: "3 - y"}}})))
		if len(warnings) != 1 || !strings.Contains(warnings[0].Message(), want) {
			t.Errorf("got %v, want %q", warnings, want)
		}
	}
}

// An interval about a beta of 0 straddles no target, if the limit has none.
func TestALimitWithNoTargetIsNotUndecided(t *testing.T) {
	r := assess(t, fitted(t, "linear", 4, func(a, b float64) float64 { return a + 0.1*math.Sin(5*a*b) }), "y", 0)
	if !(r.Low < 0 && 0 < r.High) || r.Reason != "" {
		t.Errorf("the interval is %v to %v, with the reason %q", r.Low, r.High, r.Reason)
	}
}

func TestARunPastedBackRoundedCountsOnceInTheTail(t *testing.T) {
	x := doe.Factorial([][]float64{floats.Span(make([]float64, 7), -math.Pi, math.Pi), floats.Span(make([]float64, 5), -math.Pi, math.Pi)})
	inTail := func(x [][]float64) int {
		return len(assess(t, fittedTo(t, "linear", x, func(a, b float64) float64 { return a + b/3 }), "9 - y", 2).Tails[0].Runs)
	}
	twice := numeric.Map(x, func(column []float64) []float64 {
		return append(slices.Clone(column), numeric.Map(column, func(v float64) float64 { return numeric.Round(v, 4) })...)
	})
	if once, got := inTail(x), inTail(twice); got != once || once == 0 {
		t.Errorf("the tail ranks %d runs, and %d once each is there twice", once, got)
	}
}

// Rule 3 needs a negative a, which no run may have. Beta is 5.374/√2 = 3.8, so the runs are all for its interval.
func TestAPlanWithNoCheckRunsIsStillFilled(t *testing.T) {
	model := fittedTo(t, "linear", doe.Factorial([][]float64{floats.Span(make([]float64, 7), 0.01, 9), floats.Span(make([]float64, 9), -6, 6)}), func(a, b float64) float64 { return a + b })
	p := must(limitstates.New(limitstates.Definition{
		Variables: []prob.Variable{normal("a", 3, 1), normal("b", 0, 1)}, Model: model, Limits: []limitstates.Limit{{Name: "g", G: "8.374 - y", TargetBeta: 3.8}},
	}))
	r := judgeLimit(t, p, 0, Options{Seed: 1})
	runs := Plan([]Case{{Result: r.Result, Decision: r.Decision}}, 3)
	if !r.ShortOfReach || len(runs) != 3 || runs[0].Check {
		t.Errorf("got %+v: %s", runs, r.Reason)
	}
}
