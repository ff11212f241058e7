package trust

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/adit-tunnel/adit/internal/numeric"
	"github.com/adit-tunnel/adit/internal/numeric/colmajor"
	"github.com/adit-tunnel/adit/internal/numeric/gauss"
	"github.com/adit-tunnel/adit/internal/numeric/mixture"
	"github.com/adit-tunnel/adit/internal/numeric/stream"
	"github.com/adit-tunnel/adit/internal/terminal"
	"github.com/adit-tunnel/adit/internal/warning"
	"github.com/adit-tunnel/adit/limitstates"
)

// wellBelow is a fall in beta that is worth a warning.
const wellBelow = 0.1

// allowForLeftOutRuns is rule 4. It lowers the interval to what beta would be if the runs that the fit
// lacks had told the truth: if a missing result meant a collapse, and a gross error a real jump.
func (r *Result) allowForLeftOutRuns() {
	a := r.assessment
	lacking, collapsed := a.lackingRuns()
	outliers := a.outliers()
	lacking = slices.Compact(slices.Sorted(slices.Values(append(lacking, outliers...))))
	if len(lacking) == 0 || a.sign < 0 {
		return
	}
	cases, lost := a.casesLostBy(lacking, collapsed)
	r.lostCases = a.evaluator.InputsAt(colmajor.Pick(cases.U, cases.Typical(lost, probes)))
	r.Low = min(r.Low, gauss.Beta(min(gauss.Pf(r.Low)+cases.Probability(lost), 1)))
	r.RestsOnLeftOutRuns = r.Alone.Low >= a.check.Target && a.check.Target > r.Low && a.check.Target != 0
	if r.RestsOnLeftOutRuns || r.Low < r.Alone.Low-wellBelow {
		r.warn(warning.Data, "The fit lacks or cannot explain the results of %s. If they show real failures, beta could fall to about %.1f, and the interval allows for that. "+
			"Make runs near them (`adit suggest` lists some). Name a run in exclude only when you have found the fault in it.",
			terminal.CountOf(len(lacking), "run"), r.Low)
	}
}

// lackingRuns lists the runs with known inputs whose true results the fit lacks, and those of them that
// count as collapses. Runs that the user excluded have no known inputs.
func (a *assessment) lackingRuns() (lacking, collapsed []int) {
	runs, outputs, fitted := a.surrogate.Runs(), a.problem.OutputsUsed(), a.fittedRows()
	yes := a.saidYes()
	for row := range runs.Roles {
		if !numeric.AllFinite(colmajor.Row(runs.X, row, nil)) || contains(fitted, row) && !contains(yes, row) {
			continue
		}
		lacking = append(lacking, row)
		if contains(yes, row) || !numeric.AllFinite(numeric.Pick(colmajor.Row(runs.Y, row, nil), outputs)) {
			collapsed = append(collapsed, row)
		}
	}
	return lacking, collapsed
}

// outliers lists the fitted runs that are far worse than the others predict. A fit may bend to pass through
// such a run, but it cannot know how far the change reaches.
func (a *assessment) outliers() []int {
	// The others show under half of such a run's distance from the middle, and miss it by many usual misses.
	const unforeseen, usualMisses = 0.5, 20
	h := a.runs
	middle, usual := numeric.Median(h.actual), max(numeric.MedianSize(h.misses), numeric.MedianSize(h.rounding))
	spread := h.spread()
	return numeric.Pick(h.rows, numeric.Keep(numeric.UpTo(len(h.rows)), func(i int) bool {
		return -h.misses[i] > max(unforeseen*max(middle-h.actual[i], spread), usualMisses*usual)
	}))
}

// saidYes lists the runs that failed by a yes-or-no result, which does not show where failure begins.
func (a *assessment) saidYes() []int {
	h := a.runs
	binary := slices.ContainsFunc(a.problem.OutputsUsed(), func(k int) bool {
		_, _, ok := numeric.Binary(a.surrogate.Runs().Y[k])
		return ok
	})
	return numeric.Pick(h.rows, numeric.Keep(numeric.UpTo(len(h.rows)), func(i int) bool { return binary && h.actual[i] <= 0 }))
}

// casesLostBy finds the cases that are safe by the surrogate, but fail if each lacking run speaks for the
// points about it. Nothing shows where a jump begins, so that is as far as the sound runs: a point is
// spared if one lies in the ball between it and the nearest lacking run.
func (a *assessment) casesLostBy(lacking, collapsed []int) (mixture.Sample, func(i int) bool) {
	runs := a.surrogate.Runs()
	x := colmajor.Pick(runs.X, lacking)
	sound := colmajor.Pick(runs.X, numeric.Keep(a.fittedRows(), func(row int) bool { return !contains(lacking, row) }))
	expected, cases := predict(a.surrogate, x), a.fitting(a.casesTowards(x))
	for at, row := range lacking {
		for k, heldOut := range runs.HeldOut {
			if numeric.Finite(heldOut[row]) {
				expected[k][at] = heldOut[row]
			}
		}
	}
	inputs := a.evaluator.InputsAt(cases.U)
	y, fallen := predict(a.surrogate, inputs), make([]bool, len(cases.Weights))
	before := a.signed(a.evaluator.Given(cases.U, y))
	for i := range fallen {
		direct := a.domain.distances(x, inputs, i)
		at := floats.MinIdx(direct)
		detours := a.domain.distances(sound, inputs, i)
		floats.Add(detours, a.domain.distances(sound, x, at))
		if slices.ContainsFunc(detours, func(squares float64) bool { return squares <= direct[at] }) {
			continue
		}
		fallen[i] = contains(collapsed, lacking[at])
		for _, k := range a.problem.OutputsUsed() {
			y[k][i] += runs.Y[k][lacking[at]] - expected[k][at]
		}
	}
	after := a.signed(a.evaluator.Given(cases.U, y))
	return cases, func(i int) bool { return before[i] > 0 && (fallen[i] || after[i] <= 0) }
}

// casesTowards draws about points on the way from the median case to each of some runs, since the likeliest
// cases near a run are on that way. The first points are the median case itself, which bounds the weights.
func (a *assessment) casesTowards(runs [][]float64) mixture.Sample {
	const size, centres, atMedian = 4096, 256, 32
	random, u := stream.New(a.Seed, stream.Trust), a.standardPoints(runs)
	cases := colmajor.Normal(len(u), size, random)
	var density mixture.Mixture
	for m := range centres {
		centre := make([]float64, len(u))
		if m >= atMedian {
			floats.ScaleTo(centre, 0.25+0.75*random.Float64(), colmajor.Row(u, random.IntN(len(u[0])), nil))
		}
		for j, column := range colmajor.Window(cases, m*size/centres, (m+1)*size/centres) {
			floats.AddConst(centre[j], column)
		}
		density = append(density, mixture.Spherical(1, centre, 1))
	}
	return density.Weigh(cases)
}

// standardPoints places runs in standard-normal space, as nearly as the distributions reach.
// A variable that reaches no input of the model is at its median.
func (a *assessment) standardPoints(runs [][]float64) [][]float64 {
	joint := a.problem.Joint()
	x, u := colmajor.New(joint.Dim(), len(runs[0])), colmajor.New(joint.Dim(), len(runs[0]))
	feeds := a.problem.Feeds()
	for j, v := range joint.Variables() {
		input := slices.IndexFunc(feeds, func(f limitstates.Feed) bool { return f.Variable == j })
		for i := range x[j] {
			if x[j][i] = v.Dist.FromNormal(0); input >= 0 {
				x[j][i] = min(max(runs[input][i]/feeds[input].Factor, v.Dist.FromNormal(-farthest)), v.Dist.FromNormal(farthest))
			}
		}
	}
	a.traceFormulas(runs, x)
	joint.ToStandard(x, u)
	for _, column := range u {
		for i, z := range column {
			if !numeric.Finite(z) {
				column[i] = 0
			}
		}
	}
	return u
}

// traceFormulas sets in x each variable that reaches the model only through a formula. It takes
// the value from the likeliest of some widely drawn cases whose inputs are near those of the run.
func (a *assessment) traceFormulas(runs, x [][]float64) {
	const size, widening, near = 8192, 2.5, 0.05 // near is a share of each input's range
	var hidden []int
	feeds := a.problem.Feeds()
	for _, feed := range feeds {
		hidden = append(hidden, feed.Sources...)
	}
	hidden = numeric.Keep(hidden, func(j int) bool {
		return !slices.ContainsFunc(feeds, func(f limitstates.Feed) bool { return f.Variable == j })
	})
	if len(hidden) == 0 {
		return
	}
	cases := colmajor.Normal(len(x), size, stream.New(a.Seed, stream.Pilot))
	rarity := make([]float64, size) // the squared distance from the origin
	for _, column := range cases {
		floats.Scale(widening, column)
		floats.Add(rarity, floats.MulTo(make([]float64, size), column, column))
	}
	inputs := a.evaluator.InputsAt(cases)
	a.problem.Joint().ToPhysical(cases, cases)
	for i := range runs[0] {
		misfits := a.domain.distances(inputs, runs, i)
		floats.AddScaled(misfits, near*near, rarity)
		best := floats.MinIdx(misfits)
		for _, j := range hidden {
			x[j][i] = cases[j][best]
		}
	}
}
