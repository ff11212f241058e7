package optimize

import (
	"context"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/adit-tunnel/adit/approx"
	"github.com/adit-tunnel/adit/internal/doe"
	"github.com/adit-tunnel/adit/internal/numeric"
	"github.com/adit-tunnel/adit/internal/numeric/colmajor"
	"github.com/adit-tunnel/adit/internal/numeric/gauss"
	"github.com/adit-tunnel/adit/limitstates"
)

// An innerLoop approximates the beta of a problem's last limit, smoothly in the design.
type innerLoop func(context.Context, *limitstates.Problem) (approximation, error)

// An approximation is an inner loop's answer for one design.
type approximation struct {
	beta   float64     // NaN if it has none
	points [][]float64 // the design points
	// nearby is beta for a design at about spacing from this one, in the unit cube.
	nearby  func(*limitstates.Problem) (float64, error)
	spacing float64
	// troubled means that FORM had no answer, or needed far more than its usual thousand evaluations a member.
	troubled bool
}

// certainBeta stands for the beta of a limit that cannot fail, and its negative for one that cannot hold.
// Φ(-40) is below the least float64.
const certainBeta = 40

// The spacings of finite differences in the unit cube: for FORM, and for the inner loops that are less exact.
const fineSpacing, coarseSpacing = 1e-4, 0.01

// FORM is troubled when it needs more evaluations than these for each limit. Beside a kink or
// a region with no value it can take 300,000.
const troubledEvaluations, troubledPerVariable = 20_000, 1000

func formLoop(ctx context.Context, p *limitstates.Problem) (approximation, error) {
	form, err := approx.FORM(ctx, p)
	result := approximation{beta: formBeta(p, form)}
	affordable := int64(len(p.Limits())) * (troubledEvaluations + troubledPerVariable*int64(p.Dim()))
	result.troubled = math.IsNaN(result.beta) || form.Evaluations > affordable
	result.points = numeric.Map(form.Points, func(d approx.DesignPoint) []float64 { return d.U })
	var only []float64 // a lone design point can be followed; several must be searched for again
	if len(form.Points) == 1 || isContinuum(p, form) {
		only = form.Points[0].U
	}
	result.nearby = func(p *limitstates.Problem) (float64, error) {
		form, err := approx.FORMFrom(ctx, p, only)
		return formBeta(p, form), err
	}
	return result, err
}

// formBeta joins all design points as independent regions: Pf = 1 - Π (1 - Φ(-βᵢ)). The nearest
// alone would have a kink wherever two change places, which is where optima tend to lie.
func formBeta(p *limitstates.Problem, form approx.FORMResult) float64 {
	isSystem := len(p.Limits()) > 1
	switch {
	case form.Status == limitstates.OK && (isSystem || len(form.Points) == 1):
		return bounded(form.Beta)
	case form.Status == limitstates.NoFailures:
		return certainBeta
	case isContinuum(p, form):
		return bounded(form.Points[0].Beta)
	case len(form.Points) > 0:
		logSurvival := 0.0
		for _, d := range form.Points {
			logSurvival += math.Log1p(-gauss.Pf(math.Abs(d.Beta)))
		}
		beta := min(gauss.Beta(-math.Expm1(logSurvival)), certainBeta)
		if form.Points[0].Beta < 0 {
			return -beta
		}
		return beta
	case form.Status == limitstates.Undefined && p.NewEvaluator().At(colmajor.New(p.Dim(), 1)).LastMargins()[0] <= 0:
		return -certainBeta
	}
	return math.NaN()
}

// isContinuum reports that the design points are too many to be separate regions: they lie on a
// ring or a sphere. How many FORM finds is then chance, and their sum would jump from design to design.
func isContinuum(p *limitstates.Problem, form approx.FORMResult) bool {
	return len(p.Limits()) == 1 && len(form.Points) > 2*p.Dim()
}

// momentLoop is the margin's mean over its sd. That is a poor beta, but it leads the right way where FORM cannot.
func momentLoop(ctx context.Context, p *limitstates.Problem) (approximation, error) {
	ratio := func(p *limitstates.Problem) (float64, error) {
		pem, err := approx.PEM(ctx, p)
		if err != nil || pem.Status == limitstates.OK {
			return bounded(pem.Beta), err
		}
		return sampledRatio(p), nil
	}
	beta, err := ratio(p)
	return approximation{beta: beta, nearby: ratio, spacing: coarseSpacing}, err
}

// sampledRatio takes the moments from points that are the same for every design.
func sampledRatio(p *limitstates.Problem) float64 {
	const points = 4096 // independent ones would give an sd to about 1%
	u := doe.LatinHypercube(points, p.Dim(), 1)
	for _, column := range u {
		gauss.Quantiles(column)
	}
	mean, sd := stat.MeanStdDev(numeric.OnlyFinite(p.NewEvaluator().At(u).LastMargins()), nil)
	return bounded(mean / sd)
}
