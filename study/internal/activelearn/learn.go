// Package activelearn estimates failure probabilities from few runs of a slow model, in the manner of AK-MCS:
// Echard, Gayton and Lemaire (2011), "AK-MCS: an active learning reliability method combining Kriging and
// Monte Carlo simulation", Structural Safety 33(2), 145-154.
//
//  1. Run a uniform design about the medians.
//  2. Fit Kriging to each output (emulator.go), and compute the margins from the outputs (surrogate.go).
//  3. Estimate Pf by importance sampling (estimator.go), and its interval by conditional simulation (candidates.go).
//  4. Run the sample that most reduces misclassification (choose.go), or probe for other failure regions (probe.go).
//  5. Go back to 2, until every interval has stayed tight or the budget is spent.
//  6. If the budget cannot finish a limit, spend the last runs on a lower bound (spotcheck.go).
//
// A tuning number whose comment gives no origin is a working value, and has not been optimised.
// TestLearnCalibration checks them as a set: after a change, run it with ADIT_LONG=1.
package activelearn

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/adit-tunnel/adit/internal/fault"
	"github.com/adit-tunnel/adit/internal/numeric"
	"github.com/adit-tunnel/adit/internal/numeric/colmajor"
	"github.com/adit-tunnel/adit/limitstates"
	"github.com/adit-tunnel/adit/study/internal/slow"
)

// Options configure Learn. The zero value of each field is its default.
type Options struct {
	Model  slow.Model // by default the problem's own
	Budget int        // the most runs, for all limits together; the default depends on the size of the problem
	Seed   uint64
	Batch  int // the runs asked for at a time; 1 by default
	// Tolerance is the half-width of the 95% interval, relative to Pf, at which Learn stops; 0.1 by default.
	Tolerance float64
	// Progress is told of the runs made so far, and of the budget.
	Progress func(done, total int64)
}

const (
	// defaultTolerance is also the one at which TestLearnCalibration shows that the interval can be trusted.
	defaultTolerance = 0.1
	// confirmingRuns is how many runs on the limit surface a tight interval must survive. At first the Kriging variance is often too small.
	confirmingRuns = 3

	// The default budget is the largest that these give.
	leastBudget, runsPerInput, runsPerLimit = 120, 12, 30

	leastDesign = 10 // runs in a space-filling design
	mostDesigns = 3
	spareRuns   = 3 // that Kriging needs beyond one for each input
)

func (o Options) tolerance() float64 { return cmp.Or(o.Tolerance, defaultTolerance) }

// trustedWidth is the tolerance that a limit must finish at for its interval to have two sides.
func (o Options) trustedWidth() float64 { return max(o.Tolerance, defaultTolerance) }

// Learn estimates every limit of p by active learning. If p has no model, its margins are taken to be slow.
func Learn(ctx context.Context, p *limitstates.Problem, o Options) (*slow.Result, error) {
	p, err := slow.WithModel(p)
	if err != nil {
		return nil, err
	}
	l := newLearner(p, o)
	if err := l.checkBudget(); err != nil {
		return nil, err
	}
	model := slow.ModelOf(p, o.Model)
	for x := l.nextRuns(); x != nil; x = l.nextRuns() {
		y, err := model(ctx, x)
		if err != nil {
			return nil, err
		}
		if err := l.learn(ctx, x, y); err != nil {
			return nil, err
		}
	}
	if err := l.spotCheck(ctx, model); err != nil {
		return nil, err
	}
	return l.result()
}

// A learner holds the state of active learning.
type learner struct {
	Options
	problem    *limitstates.Problem
	inputs     int // of the model, that are random
	designs    int // space-filling ones made so far
	outOfRuns  bool
	metric     metric
	runs       slow.Runs
	emulators  []*emulator  // by output; nil for one that no limit uses
	estimators []*estimator // by limit
}

func newLearner(p *limitstates.Problem, o Options) *learner {
	l := &learner{Options: o, problem: p, emulators: make([]*emulator, len(p.Model().Outputs()))}
	const pilotPoints = 17 // not run, and uniform within ±√3 for a variance of 1
	pilot := p.NewEvaluator().InputsAt(slow.DesignAbout(make([]float64, p.Dim()), math.Sqrt(3), pilotPoints, 1))
	l.metric = newMetric(pilot)
	l.inputs = len(newInputTransform(pilot, false))
	for _, m := range p.OutputsUsed() {
		l.emulators[m] = newEmulator()
	}
	for k := range p.Limits() {
		l.estimators = append(l.estimators, newEstimator(p, k, l.emulators, o.Seed))
	}
	l.Budget = cmp.Or(o.Budget, max(leastBudget, runsPerInput*l.inputs, runsPerLimit*len(p.Limits())))
	return l
}

func (l *learner) checkBudget() error {
	if l.inputs == 0 {
		return fault.Inputf("no input of the model is random, so one run is all there is to make; use `adit solve`")
	}
	if least := l.inputs + spareRuns + 1; l.Budget < least {
		return fault.Inputf("a budget of %d runs is too small for %d random inputs; allow at least %d", l.Budget, l.inputs, least)
	}
	return nil
}

// design returns the medians and a uniform design about them. If too many of
// its runs fail, up to two more follow, each half as wide. Then it returns nil.
func (l *learner) design() [][]float64 {
	if good, _ := l.runs.Split(l.problem.OutputsUsed()); l.designs == mostDesigns || l.designs > 1 && len(good) == 0 {
		return nil
	}
	halfWidth := slow.FirstRange / math.Exp2(float64(l.designs))
	n := max(leastDesign, 2*l.inputs+2)
	n += (l.batch() - n%l.batch()) % l.batch() // idle jobs may as well work
	u := slow.DesignAbout(make([]float64, l.problem.Dim()), halfWidth, min(n, l.runsLeft()), l.Seed+uint64(l.designs))
	l.designs++
	if l.designs > 1 {
		u = colmajor.Window(u, 1, len(u[0])) // the medians have been run
	}
	if len(u[0]) == 0 {
		return nil
	}
	return l.problem.NewEvaluator().InputsAt(u)
}

func (l *learner) batch() int { return max(l.Batch, 1) }

func (l *learner) runsLeft() int { return l.Budget - l.runs.Count() }

// canFit reports whether output m has values enough for an emulator.
func (l *learner) canFit(m int) bool {
	good, _ := l.runs.Split([]int{m})
	return len(good) >= l.inputs+spareRuns
}

// fitted lists the estimators whose emulators can all be fitted.
func (l *learner) fitted() []*estimator {
	return slices.DeleteFunc(slices.Clone(l.estimators), func(t *estimator) bool {
		return slices.ContainsFunc(t.outputs, func(m int) bool { return !l.canFit(m) })
	})
}

// learn takes in new runs.
func (l *learner) learn(ctx context.Context, x, y [][]float64) error {
	l.runs.Add(x, y)
	for m, e := range l.emulators {
		if e == nil || !l.canFit(m) {
			continue
		}
		if e.posterior != nil {
			e.recordErrors(x, y[m])
		}
		good, _ := l.runs.Split([]int{m})
		if err := e.fit(ctx, colmajor.Pick(l.runs.X, good), numeric.Pick(l.runs.Y[m], good)); err != nil {
			return err
		}
	}
	for _, t := range l.fitted() {
		if err := cmp.Or(ctx.Err(), t.update(&l.runs, l.metric)); err != nil {
			return err
		}
	}
	if l.Progress != nil {
		l.Progress(int64(l.runs.Count()), int64(l.Budget))
	}
	return nil
}

// probesLeft is the number of probes that the limit still needs.
func (l *learner) probesLeft(t *estimator) int {
	if len(t.outputs) == 0 {
		return 0
	}
	return max(probesWanted(l.inputs)-t.probes, 0)
}

// isFinished reports whether the limit needs no more runs of any kind.
func (l *learner) isFinished(t *estimator, tolerance float64) bool {
	return t.isSettled(tolerance) && l.probesLeft(t) == 0
}

// fewestRunsToFinish is what the limit still needs, at best, for an interval that can be trusted.
func (l *learner) fewestRunsToFinish(t *estimator) int {
	runs := l.probesLeft(t)
	if t.width() > l.trustedWidth() {
		return max(runs, l.batch()) + confirmingRuns
	}
	if !t.isSettled(l.trustedWidth()) {
		runs += confirmingRuns - t.confirmations(l.trustedWidth())
	}
	return runs
}

// nextRuns returns the inputs of the next batch, or nil when only spot checks remain.
func (l *learner) nextRuns() [][]float64 {
	n := min(l.batch(), l.runsLeft()-spotCheckRuns*len(l.outOfReach()))
	if n <= 0 {
		l.outOfRuns = true
		return nil
	}
	fitted := l.fitted()
	if len(fitted) < len(l.estimators) {
		if x := l.design(); x != nil {
			return x
		}
	}
	plan := newPlan(slices.DeleteFunc(slices.Clone(fitted), func(t *estimator) bool { return t.isSettled(l.tolerance()) }))
	for _, t := range fitted {
		if l.probesLeft(t) == 0 || t.width() > max(probingWidth*l.tolerance(), defaultTolerance) {
			continue
		}
		plan.x = t.probe(min(n, l.probesLeft(t)), l.runs.X)
		if plan.x != nil {
			n -= len(plan.x[0])
			creditProbes(fitted, t, len(plan.x[0]))
			break
		}
	}
	plan.extend(n)
	return plan.x
}
