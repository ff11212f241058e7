package trust

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/adit-tunnel/adit/internal/numeric"
	"github.com/adit-tunnel/adit/internal/numeric/colmajor"
)

// A Run is a solver run that is worth making.
type Run struct {
	Inputs []float64 // in the model's units
	Limit  int       // the index of the result that it is for
	Check  bool      // rule 2, 3 or 4 asks for it; the others narrow an interval
}

const (
	// tailChecks is one more than rule 2 needs, so that one may fail or be predicted badly.
	tailChecks = fewestInTail + 1
	// A run extends at least this many ranges at a time, and more if that keeps such runs to about mostExtending.
	endsAtATime, mostExtending = 3, 5
	// leftOutChecks runs are made among the cases that left-out runs put in doubt.
	leftOutChecks = 3
	// candidates is the number of cases that a run is chosen from.
	candidates = 512
)

// undecided reports whether more runs could change what is said of the limit.
func (r *Result) undecided() bool {
	target := r.assessment.check.Target
	return r.assessment.surrogate != nil && (target == 0 || r.Low < target && target <= r.High)
}

// CheckRuns is the number of runs that would satisfy rules 2 to 4, if they came out as predicted.
// It is 0 if no plausible runs would.
func (r *Result) CheckRuns() int {
	if r.NeedsBounds() {
		return 0
	}
	return len(Plan([]*Result{r}, 0))
}

// Plan lists all the check runs that some results ask for, and fills the list up to n with runs that narrow
// their intervals. It spends nothing on a limit that is decided. A result may be nil.
func Plan(results []*Result, n int) []Run {
	var p plan
	open := numeric.Keep(numeric.UpTo(len(results)), func(k int) bool { return results[k] != nil && results[k].undecided() })
	// The highest level goes first, since its runs serve the others too.
	slices.SortStableFunc(open, func(k, l int) int { return cmp.Compare(results[l].Level, results[k].Level) })
	for _, step := range []func(*Result){p.checkTail, p.extendRanges, p.checkLeftOut} {
		for _, p.limit = range open {
			step(results[p.limit])
		}
	}
	for i := range p.runs {
		p.runs[i].Check = true
	}
	// An interval that straddles its target needs runs more than one that only lacks checks.
	if straddling := numeric.Keep(open, func(k int) bool { return !(results[k].Alone.Low >= results[k].Level) }); straddling != nil {
		open = straddling
	}
	pools := make([]*pool, len(open))
	for turn := 0; len(p.runs) < n && len(open) > 0 && turn < n; turn++ {
		at := turn % len(open)
		if p.limit = open[at]; pools[at] == nil {
			pools[at] = results[p.limit].decidingCases()
		}
		p.choose(pools[at], 1)
	}
	return p.runs
}

// A plan is the runs so far.
type plan struct {
	runs  []Run
	x     [][]float64 // their inputs, by column
	limit int         // that the next runs are for

	leftOutChecked bool
}

func (p *plan) add(inputs []float64) {
	p.runs, p.x = append(p.runs, Run{Inputs: inputs, Limit: p.limit}), colmajor.Append(p.x, colmajor.Single(inputs))
}

// checkTail adds typical cases from just inside the target's tail, less those that are planned already.
func (p *plan) checkTail(r *Result) {
	if !r.Extrapolated || r.Tail.Beta >= r.Level {
		return
	}
	a, c := r.Tail.of, r.Tail.particles
	wanted := tailChecks
	if p.x != nil {
		wanted -= len(numeric.Keep(a.predictedMargins(p.x), func(margin float64) bool { return c.depthOf(margin) >= r.Level }))
	}
	points := a.plausibleOnly(c.U, c.between(r.Level+pastLevel, r.Level+pastLevel+depthStep, probes))
	if points == nil {
		return
	}
	p.choose(a.newPool(a.evaluator.InputsAt(colmajor.Pick(c.U, points))), wanted)
}

// extendRanges adds runs with several inputs past the ends of their ranges, and the rest at their medians.
// It groups ends of like effect, since a favourable input could hide the cliff behind another.
func (p *plan) extendRanges(r *Result) {
	if !r.Extrapolated {
		return
	}
	a := r.assessment
	median := colmajor.Row(a.evaluator.InputsAt(colmajor.New(a.problem.Dim(), 1)), 0, nil)
	with := func(run []float64, end End) []float64 {
		run = slices.Clone(run)
		run[end.input] = end.extendTo
		return run
	}
	margin := func(run []float64) float64 { return a.predictedMargins(colmajor.Single(run))[0] }
	var ends []End
	for _, end := range r.Reach.Short {
		switch {
		case p.reaches(end) || end.implausible:
		case end.beyond != nil:
			p.add(end.beyond)
		default:
			ends = append(ends, end)
		}
	}
	slices.SortStableFunc(ends, func(e, f End) int { return cmp.Compare(margin(with(median, e)), margin(with(median, f))) })
	most := max(endsAtATime, (len(ends)+mostExtending-1)/mostExtending)
	// A run far past the limit may not converge, and would tell nothing.
	least := a.particles.margins[a.particles.at(r.Level+overshoot)]
	for len(ends) > 0 {
		run, taken := median, []End{}
		ends = slices.DeleteFunc(ends, func(end End) bool {
			if len(taken) > 0 && (len(taken) == most || slices.ContainsFunc(taken, func(e End) bool { return e.input == end.input }) || margin(with(run, end)) < least) {
				return false
			}
			run, taken = with(run, end), append(taken, end)
			return true
		})
		if !a.wasMade(run) {
			p.add(run)
			continue
		}
		// It failed, or was left out as a gross error. One input at a time shows which is the cause.
		for _, end := range taken {
			if alone := with(median, end); !a.wasMade(alone) {
				p.add(alone)
			}
		}
	}
}

// wasMade reports whether the table has a run with these inputs, but for their rounding.
func (a *assessment) wasMade(inputs []float64) bool {
	const same = 1e-4 // as a squared distance: a hundredth of a range
	return floats.Min(a.domain.distances(a.surrogate.Runs().X, colmajor.Single(inputs), 0)) < same
}

// reaches reports whether a planned run goes as far as an end needs.
func (p *plan) reaches(end End) bool {
	for i := range p.runs {
		if end.input < 0 && end.crossed(p.x, i) || end.input >= 0 && end.outward()*(p.x[end.input][i]-end.extendTo) >= 0 {
			return true
		}
	}
	return false
}

// checkLeftOut adds runs among the cases that left-out runs put in doubt, once for all the limits.
func (p *plan) checkLeftOut(r *Result) {
	if r.RestsOnLeftOutRuns && !p.leftOutChecked {
		p.choose(r.assessment.newPool(r.lostCases), leftOutChecks)
		p.leftOutChecked = true
	}
}

// decidingCases are those between the limit and its target, each worth more where the surrogate's variants disagree.
func (r *Result) decidingCases() *pool {
	a := r.assessment
	level := max(a.sign*r.Level, 0)
	own := min(max(a.particles.sampling().Beta, level-overshoot), level+depthStep)
	points := a.plausibleOnly(a.particles.U, a.particles.between(min(own, level)-pastLevel, max(own, level)+pastLevel, candidates))
	if points == nil {
		return &pool{assessment: a}
	}
	x, y := colmajor.Pick(a.inputs, points), colmajor.Pick(a.responses, points)
	p, margins := a.newPool(x), a.marginsOf(x, y)
	resampled, rivals := a.variants(x, y)
	squares := make([]float64, len(points))
	for _, variant := range slices.Concat(resampled, rivals) {
		for i, margin := range a.marginsOf(x, variant) {
			squares[i] += (margin - margins[i]) * (margin - margins[i])
		}
	}
	for i, sum := range squares {
		if p.worth[i] > 0 && sum > 0 && numeric.Finite(sum) {
			p.worth[i] = math.Sqrt(sum)
		}
	}
	return p
}

// A pool is some cases that runs are chosen from.
type pool struct {
	*assessment
	x     [][]float64
	worth []float64 // 0 for a case that may not be chosen
}

// newPool rules out a case at which an input that is positive in all the runs is not, unless all are such:
// nobody can give a solver a negative modulus.
func (a *assessment) newPool(x [][]float64) *pool {
	p := &pool{a, x, slices.Repeat([]float64{1}, len(x[0]))}
	for j, r := range a.domain.ranges {
		for i, v := range x[j] {
			if r.Min > 0 && v <= 0 && slices.Max(x[j]) > 0 {
				p.worth[i] = 0
			}
		}
	}
	return p
}

// choose adds up to n cases of a pool, each with the most worth times squared distance from all runs, made or planned.
func (p *plan) choose(from *pool, n int) {
	made := from.surrogate.Runs().X
	for range n {
		gains := slices.Clone(from.worth)
		for i := range gains {
			distances := from.domain.distances(made, from.x, i)
			if p.x != nil {
				distances = append(distances, from.domain.distances(p.x, from.x, i)...)
			}
			gains[i] *= floats.Min(distances)
		}
		if len(gains) == 0 || !(floats.Max(gains) > 0) {
			return
		}
		p.add(colmajor.Row(from.x, floats.MaxIdx(gains), nil))
	}
}
