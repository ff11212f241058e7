package trust

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/adit-tunnel/adit/internal/judge"
	"github.com/adit-tunnel/adit/internal/numeric"
	"github.com/adit-tunnel/adit/internal/numeric/colmajor"
	"github.com/adit-tunnel/adit/internal/numeric/stream"
	"github.com/adit-tunnel/adit/internal/reach"
)

// A Run is a solver run that is worth making.
type Run struct {
	Inputs []float64 // in the model's units
	Limit  int       // the index of the result that it is for
	Check  bool      // rule 2, 3 or 4 asks for it; the others narrow an interval
}

const (
	// tailChecks is one more than rule 2 needs, so that one may fail or be predicted badly.
	tailChecks = judge.FewestInTail + 1
	// leftOutChecks runs are made among the cases that left-out runs put in doubt.
	leftOutChecks = 3
	// Only so many single runs are looked into at a time, since the first may explain the others.
	mostLookedInto = 2
	// marginal is how far other samples can move an end of an interval.
	marginal = 0.02
	// candidates is the number of cases that a run is chosen from.
	candidates = 512
)

// A Case is what was measured for a limit, with what was decided from it. The Result may be nil.
type Case struct {
	*Result
	Decision judge.Decision
	// ChecksOnly asks for no runs but those of the rules, and for those last.
	ChecksOnly bool
}

// isOpen reports whether more runs could change what is said of the limit. That includes a verdict
// that other samples could undo, since the user may have run the study by other methods.
func (c Case) isOpen() bool {
	if c.Result == nil {
		return false
	}
	target := c.assessment.check.Target
	return target == 0 || c.Decision.NeedsRuns() || c.Low-marginal < target && target < c.High+marginal
}

// isLowered reports that runs which the fit lacks or cannot explain take the interval clearly further below the level.
func (c Case) isLowered() bool {
	const clearly = 0.05
	return c.Decision.RestsOnLeftOut || c.LowIfLeftOut < min(c.Low-clearly, c.Level)
}

// CheckRuns is the number of runs that would satisfy rules 2 to 4, if they came out as predicted.
func (c Case) CheckRuns() int { return len(Plan([]Case{c}, 0)) }

// Plan lists all the check runs that some cases ask for, and fills the list up to n with runs that narrow
// their intervals. It spends nothing on a limit that is decided.
func Plan(cases []Case, n int) []Run {
	var p plan
	open := numeric.Keep(numeric.UpTo(len(cases)), func(k int) bool { return cases[k].isOpen() })
	if open == nil { // a pass may also be marginal by the runs that the fit cannot explain
		open = numeric.Keep(numeric.UpTo(len(cases)), func(k int) bool {
			return cases[k].Result != nil && cases[k].Decision.Verdict == judge.Pass && cases[k].LowIfLeftOut-2*marginal < cases[k].Level
		})
	}
	// The highest level goes first, since its runs serve the others too.
	slices.SortStableFunc(open, func(k, l int) int { return cmp.Compare(cases[l].Level, cases[k].Level) })
	later := numeric.Keep(open, func(k int) bool { return cases[k].ChecksOnly })
	open = numeric.Keep(open, func(k int) bool { return !cases[k].ChecksOnly })
	for _, group := range [][]int{open, later} {
		for _, step := range []func(Case){p.checkSingleRuns, p.checkTails, p.reachOut, p.checkLeftOut} {
			for _, p.limit = range group {
				step(cases[p.limit])
			}
		}
	}
	for i := range p.runs {
		p.runs[i].Check = true
	}
	// An interval that straddles its target needs runs more than one that only lacks checks.
	if straddling := numeric.Keep(open, func(k int) bool { return cases[k].Decision.Alone != judge.Pass || cases[k].isLowered() }); straddling != nil {
		open = straddling
	}
	var pools []*pool
	for _, k := range open[:min(len(open), n)] {
		c := cases[k]
		if c.isLowered() {
			pools = append(pools, c.newPool(c.leftOut.cases).forLimit(k))
		}
		if !c.isLowered() || c.Decision.Alone != judge.Pass {
			pools = append(pools, c.decidingCases().forLimit(k))
		}
	}
	for turn := 0; len(p.runs) < n && turn < n*len(pools); turn++ {
		p.limit = pools[turn%len(pools)].limit
		p.choose(pools[turn%len(pools)], 1)
	}
	return p.runs
}

// A plan is the runs so far.
type plan struct {
	runs  []Run
	x     [][]float64 // their inputs, by column
	limit int         // that the next runs are for

	lookedInto     []int // rows of the table
	leftOutChecked bool
}

func (p *plan) add(x [][]float64) {
	p.x = colmajor.Append(p.x, x)
	for len(p.x) > 0 && len(p.runs) < len(p.x[0]) {
		p.runs = append(p.runs, Run{Inputs: colmajor.Row(p.x, len(p.runs), nil), Limit: p.limit})
	}
}

// checkSingleRuns adds runs beside one that is far worse than predicted, to bear it out. A run with no result may only have been
// forgotten, so it is asked for once more, with its neighbours.
func (p *plan) checkSingleRuns(c Case) {
	a, rows := c.assessment, []int{}
	made := a.trained.Runs.X
	for _, stray := range c.Decision.FarWorse {
		rows = append(rows, stray.Row)
	}
	if c.Decision.RestsOnLeftOut {
		rows = append(rows, numeric.Keep(c.leftOut.culprits, func(row int) bool { return a.repeats(made, made, row) == 1 })...)
	}
	for _, row := range rows {
		if len(p.lookedInto) == mostLookedInto || slices.Contains(p.lookedInto, row) {
			continue
		}
		p.lookedInto = append(p.lookedInto, row)
		beside := judge.FewestSupporters + 1
		if slices.Contains(c.leftOut.culprits, row) {
			p.add(colmajor.Pick(made, []int{row}))
			beside--
		}
		p.choose(c.newPool(a.beside(row)), beside)
	}
}

// beside gives cases a short way from a run, most of them on the way to the median case, where a change of behaviour must begin.
func (a *assessment) beside(row int) [][]float64 {
	const inward, aside = 0.15, 0.3 // as a share of the way, and in sd
	run := colmajor.Row(a.standardPoints(colmajor.Pick(a.trained.Runs.X, []int{row})), 0, nil)
	random := stream.New(a.Seed+uint64(row), stream.Trust)
	u, shares := colmajor.Normal(len(run), probes, random), make([]float64, probes)
	for i := range shares {
		shares[i] = 1 - inward*random.Float64()
	}
	for j, column := range u {
		floats.Scale(aside/math.Sqrt(float64(len(run))), column)
		floats.AddScaled(column, run[j], shares)
	}
	return a.evaluator.InputsAt(u)
}

// checkTails adds typical cases from just inside each tail that the runs do not bear out, less those that are planned already.
func (p *plan) checkTails(c Case) {
	for _, t := range c.tails {
		if !c.Decision.ShortOfTail || t.BorneOut(c.Level) >= c.Level {
			continue
		}
		a, cases, wanted := t.of, t.particles, tailChecks
		if p.x != nil {
			wanted -= len(numeric.Keep(a.marginsOf(p.x, nil), func(margin float64) bool { return cases.depthOf(margin) >= c.Level }))
		}
		points := cases.between(c.Level+reach.PastLevel, c.Level+reach.PastLevel+depthStep, probes)
		if points = reach.Plausible(a.problem, cases.U, points); points != nil {
			p.choose(c.newPool(a.evaluator.InputsAt(colmajor.Pick(cases.U, points))), wanted)
		}
	}
}

// reachOut adds the runs of rule 3.
func (p *plan) reachOut(c Case) {
	a := c.assessment
	if !c.Decision.ShortOfReach || a.ctx.Err() != nil {
		return
	}
	least := a.particles.Margins[a.particles.at(c.Level+overshoot)]
	p.add(c.Reach.Plan(reach.Hints{
		Failed: colmajor.Pick(a.trained.Runs.X, c.leftOut.failed), Planned: p.x, Offers: c.offers,
		Severe: func(runs [][]float64) (severe []bool) {
			for _, margin := range a.marginsOf(runs, nil) {
				severe = append(severe, margin < least)
			}
			return severe
		},
	}))
}

// checkLeftOut adds runs among the cases that left-out runs put in doubt, once for all the limits.
func (p *plan) checkLeftOut(c Case) {
	if c.Decision.RestsOnLeftOut && !p.leftOutChecked {
		p.choose(c.newPool(c.leftOut.cases), leftOutChecks)
		p.leftOutChecked = true
	}
}

// decidingCases are those between the limit and its target, each worth more where the surrogate's variants disagree.
func (r *Result) decidingCases() *pool {
	a := r.assessment
	level := max(a.sign*r.Level, 0)
	own := min(max(a.particles.sampling().Beta, level-overshoot), level+depthStep)
	points := reach.Plausible(a.problem, a.particles.U, a.particles.between(min(own, level)-reach.PastLevel, max(own, level)+reach.PastLevel, candidates))
	if points == nil {
		return &pool{assessment: a}
	}
	x := a.evaluator.InputsAt(colmajor.Pick(a.particles.U, points))
	p, margins, y := r.newPool(x), a.marginsOf(x, nil), a.trained.Own(x)
	squares := make([]float64, len(points))
	for _, variant := range slices.AppendSeq(slices.Collect(a.variants(x, y, resampledFits)), a.variants(x, y, rivalFits)) {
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
	limit int
}

func (p *pool) forLimit(k int) *pool {
	p.limit = k
	return p
}

// newPool rules out a case that gives an input a sign that no run has.
func (r *Result) newPool(x [][]float64) *pool {
	p := &pool{assessment: r.assessment, x: x, worth: slices.Repeat([]float64{1}, len(x[0]))}
	for j, column := range x {
		for i, v := range column {
			if r.Reach.HasOtherSign(j, v) {
				p.worth[i] = 0
			}
		}
	}
	return p
}

// choose adds up to n cases of a pool, each with the most worth times squared distance from all runs, made or planned.
func (p *plan) choose(from *pool, n int) {
	made := from.trained.Runs.X
	for ; n > 0 && from.ctx.Err() == nil; n-- {
		gains := slices.Clone(from.worth)
		for i := range gains {
			distances := from.domain.distances(made, from.x, i)
			if p.x != nil {
				distances = append(distances, from.domain.distances(p.x, from.x, i)...)
			}
			if nearest := floats.Min(distances); nearest > 10*sameRun { // so that it is no repeat once it is rounded
				gains[i] *= nearest
			} else {
				gains[i] = 0
			}
		}
		if len(gains) == 0 || !(floats.Max(gains) > 0) {
			return
		}
		p.add(colmajor.Pick(from.x, []int{floats.MaxIdx(gains)}))
	}
}
