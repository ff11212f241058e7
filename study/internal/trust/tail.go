package trust

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/adit-tunnel/adit/internal/numeric"
	"github.com/adit-tunnel/adit/internal/numeric/colmajor"
	"github.com/adit-tunnel/adit/limitstates"
)

const (
	// fewestInTail runs must bear a surrogate out, since one may do so by luck.
	fewestInTail = 2
	// A run is predicted well if the miss is within wellShare of the way from the median margin to its own.
	// At a beta of 3.8 that is about one sd of the response: a test for a change of behaviour, where the interval sees to accuracy.
	wellShare = 0.25
	// negligibleShare of the span of all the runs' margins is no miss at all.
	negligibleShare = 0.01
	// noiseAllowed is how many standard deviations of known noise a miss may be.
	noiseAllowed = 2.5
)

// A Tail is the evidence for rule 2.
type Tail struct {
	// Beta is how far into the tail the runs bear the surrogate out: at least the level if the rule holds.
	Beta float64
	Runs []TailRun // all that were held out, the deepest first

	// Plateau means that several runs share the worst result, as if the solver had stopped there. They are not among Runs.
	Plateau bool

	of        *assessment    // a member's, for a system
	particles weightedSample // over the model's inputs alone
}

// A TailRun is a run, ranked among the cases of the study.
type TailRun struct {
	Row  int
	Beta float64 // -Φ⁻¹ of the probability of the cases that the surrogate ranks worse
	Well bool    // it was predicted well while held out
}

// tail applies rule 2 to each way in which a limit can fail, and gives the worst outcome.
func (a *assessment) tail(level float64) Tail {
	var tails []Tail
	for k, check := range a.problem.Limits() {
		member := a
		if only := a.problem.Only(k); check.Members != nil || only.Model() == nil {
			continue
		} else if a.check.Members != nil {
			member = newAssessment(only, Options{Seed: a.Seed, Scatter: a.Scatter, Given: a.Given})
		}
		tails = append(tails, member.ownTail(level))
		for _, one := range member.byResponse() {
			tails = append(tails, one.ownTail(level))
		}
	}
	return slices.MinFunc(tails, func(p, q Tail) int { return cmp.Compare(p.Beta, q.Beta) })
}

// byResponse gives, for a margin that can be used up by several outputs or by both ends of one, an assessment
// that ranks by each alone. Otherwise the runs in the tail of one would vouch for them all.
func (a *assessment) byResponse() (each []*assessment) {
	if a.runs.rows == nil || a.sign < 0 {
		return nil
	}
	median := []int{a.particles.at(0)}
	x, y := colmajor.Pick(a.inputs, median), colmajor.Pick(a.responses, median)
	for _, k := range a.problem.OutputsUsed() {
		results := numeric.Pick(a.surrogate.Runs().Y[k], a.runs.rows)
		for _, end := range []float64{slices.Min(results), slices.Max(results)} {
			moved := slices.Clone(y)
			if moved[k] = []float64{end}; a.marginsOf(x, moved)[0] < a.marginsOf(x, y)[0] {
				one := *a
				one.rank = func(_, outputs [][]float64) []float64 {
					return floats.ScaleTo(make([]float64, len(outputs[k])), math.Copysign(1, y[k][0]-end), outputs[k])
				}
				each = append(each, &one)
			}
		}
	}
	if len(each) < 2 {
		return nil
	}
	for _, one := range each {
		one.runs = one.holdOutRuns()
	}
	return each
}

// ownTail ranks the cases by the model's inputs alone. Otherwise a random capacity would put mild
// ground in the tail, and vouch for responses that no run has shown.
func (a *assessment) ownTail(level float64) Tail {
	t := Tail{Beta: math.Inf(-1), of: a, particles: a.particles}
	if a.sign < 0 || level <= 0 { // no pass is at stake
		t.Beta = math.Inf(1)
		return t
	}
	if a.runs.rows == nil {
		return t
	}
	if fed := numeric.Keep(a.problem.Feeds(), func(f limitstates.Feed) bool { return f.Variable >= 0 }); len(fed) < a.problem.Dim() || level > a.check.Target || a.rank != nil {
		t.particles = a.gather(level, func(u [][]float64) []float64 { return a.predictedMargins(a.evaluator.InputsAt(u)) })
	}
	h, median := a.runs, t.particles.margins[t.particles.at(0)]
	negligible := negligibleShare*(slices.Max(h.actual)-slices.Min(h.actual)) + 1e-9*math.Abs(median)
	scatter := 0.0
	if a.Scatter != "" {
		scatter = a.errorNear(a.particles.between(level-depthStep, level+depthStep, probes)).rms
	}
	plateau, ranked := a.plateau(), slices.Clone(h.fitted)
	if t.Plateau = plateau != nil; t.Plateau { // a fit that rounds off its edge must not rank a run beyond it
		for i, actual := range h.actual {
			ranked[i] = max(ranked[i], actual)
		}
	}
	oneInput := movesOneInput(h.x)
	for _, i := range ascending(ranked) {
		if contains(plateau, i) || oneInput[i] {
			continue
		}
		allowed := max(wellShare*(median-h.fitted[i]), negligible, noiseAllowed*max(scatter, h.rounding[i]))
		run := TailRun{h.rows[i], t.particles.depthOf(ranked[i]), math.Abs(h.misses[i]) <= allowed}
		if n := len(t.Runs); n == 0 || !sameInputs(a.surrogate.Runs().X, t.Runs[n-1].Row, run.Row) {
			t.Runs = append(t.Runs, run)
		}
	}
	t.Beta = t.borneOut(level)
	return t
}

// plateau lists the runs that share the worst margin and a result that stands out by coming often.
// A yes-or-no result is left to rule 4.
func (a *assessment) plateau() []int {
	const times = 3 // as often as the results beside it
	h := a.runs
	for _, k := range a.problem.OutputsUsed() {
		y := numeric.Pick(a.surrogate.Runs().Y[k], h.rows)
		worst := y[floats.MinIdx(h.actual)]
		if _, _, binary := numeric.Binary(y); binary || !slices.Contains(numeric.Repeated(y, times), worst) {
			continue
		}
		// An output that is flat where another decides the margin is no concern.
		equal := numeric.Keep(numeric.UpTo(len(y)), func(i int) bool { return y[i] == worst })
		if len(a.problem.OutputsUsed()) == 1 || !numeric.Varies(numeric.Pick(h.actual, equal)) {
			return equal
		}
	}
	return nil
}

// movesOneInput marks the runs that have all inputs but one at the middle of the table. Failure comes
// from several together, so such a run is unlike the cases of the tail, however severe it is.
func movesOneInput(x [][]float64) []bool {
	varying := numeric.Keep(x, numeric.Varies)
	moved, one := make([]int, len(x[0])), make([]bool, len(x[0]))
	for _, column := range varying {
		middle := numeric.MidMedian(column)
		for i, v := range column {
			if v != middle {
				moved[i]++
			}
			one[i] = moved[i] == 1 && len(varying) > 1
		}
	}
	return one
}

func sameInputs(x [][]float64, one, other int) bool {
	return !slices.ContainsFunc(x, func(column []float64) bool { return column[one] != column[other] })
}

// Count gives the number of runs at least as deep as a level, and how many of them were predicted well.
func (t Tail) Count(level float64) (runs, well int) {
	for _, run := range t.Runs {
		if run.Beta >= level {
			runs++
			if run.Well {
				well++
			}
		}
	}
	return runs, well
}

// Nearest lists the few runs beyond a depth that are nearest to it, or else the deepest that there are.
func (t Tail) Nearest(depth float64) []TailRun {
	const mostListed = 6
	beyond, _ := t.Count(depth)
	return t.Runs[max(beyond-mostListed, 0):min(max(beyond, tailChecks), len(t.Runs))]
}

// borneOut is the level, if enough runs beyond it were predicted well and most were. Otherwise it is
// the greatest lesser depth of which that is true.
func (t Tail) borneOut(level float64) float64 {
	holds := func(depth float64) bool {
		runs, well := t.Count(depth)
		return well >= fewestInTail && 2*well >= runs
	}
	if holds(level) {
		return level
	}
	for _, run := range t.Runs {
		if run.Beta < level && run.Well && holds(run.Beta) {
			return run.Beta
		}
	}
	return math.Inf(-1)
}
