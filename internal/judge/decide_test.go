package judge

import (
	"math"
	"slices"
	"testing"

	"github.com/adit-tunnel/adit/internal/finding"
)

const (
	target = 3.8
	hair   = 1e-9
)

// sound is evidence that just passes by every rule: two of four runs in the tail are predicted well, and 1% of the directions are open.
func sound() Evidence {
	well, badly := TailRun{Beta: target, Miss: 2.5, Severity: 10, Span: 20}, TailRun{Beta: 5, Miss: 9, Severity: 10, Span: 20}
	return Evidence{
		Target:   target,
		Sampling: &Sampling{Interval: Interval{4.1, 4.2}, Beta: 4.15},
		Fit: &Fit{
			Interval: Interval{target, 4.5}, Level: target, LowIfLeftOut: target, HighNearby: 4.5, HighWithin: 4.5,
			Tails: []Tail{{Runs: []TailRun{badly, badly, well, well}}},
		},
		Reach: &Reach{
			Directions: append(slices.Repeat([]float64{0}, 10), slices.Repeat([]float64{target}, 990)...),
			Ends:       []End{{Beta: target, Along: "E", Side: "below"}, {Beta: target, Along: "high a with high b"}},
		},
	}
}

func (e *Evidence) setInterval(low, high float64) {
	e.Fit.Interval, e.Fit.LowIfLeftOut, e.Fit.HighNearby, e.Fit.HighWithin = Interval{low, high}, low, high, high
}

func (e *Evidence) wellRun() *TailRun { return &e.Fit.Tails[0].Runs[3] }

func (e *Evidence) stray(s Stray) { e.Fit.Strays = []Stray{s} }

func (e *Evidence) find(code finding.Code) {
	e.Findings = append(e.Findings, finding.Finding{Code: code})
}

func exact(low, high float64) func(*Evidence) {
	return func(e *Evidence) { e.Fit, e.Reach, e.Sampling.Interval = nil, nil, Interval{low, high} }
}

// Each case changes one thing in sound evidence, to just inside or just outside a threshold of docs/verdicts.md.
func TestEachThresholdFromBothSides(t *testing.T) {
	for _, c := range []struct {
		name    string
		change  func(e *Evidence)
		verdict Verdict
		reason  finding.Code
	}{
		{"sound", func(*Evidence) {}, Pass, finding.Clears},

		// Rule 1
		{"low end", func(e *Evidence) { e.setInterval(target-hair, 4.5) }, Inconclusive, finding.WideBand},
		{"high end", func(e *Evidence) { e.setInterval(3, target) }, Inconclusive, finding.WideBand},
		{"high end below", func(e *Evidence) { e.setInterval(3, target-hair) }, Fail, finding.FallsShort},
		{"allowance", func(e *Evidence) { e.setInterval(3.7+hair, 4); e.Allowance = 0.1 }, Pass, finding.Clears},
		{"beyond the allowance", func(e *Evidence) { e.setInterval(3.7-hair, 4); e.Allowance = 0.1 }, Inconclusive, finding.WideBand},
		{"exact model", exact(target, 4), Pass, finding.Clears},
		{"few samples", exact(target-hair, 4), Inconclusive, finding.FewSamples},
		{"no failure seen", exact(4.6, math.Inf(1)), Pass, finding.Clears},
		{"no beta", func(e *Evidence) { exact(math.NaN(), math.NaN())(e); e.Sampling.Beta = math.NaN() }, Inconclusive, finding.NoAnswer},
		{"no bound", func(e *Evidence) { exact(math.Inf(-1), math.Inf(1))(e); e.Sampling.Beta = math.NaN() }, Inconclusive, finding.NoAnswer},
		{"no value", func(e *Evidence) { exact(3, 4)(e); e.Sampling.NoValue = true }, Inconclusive, finding.RestsOnNoValue},
		{"no value, on a surrogate", func(e *Evidence) {
			e.setInterval(1, math.Inf(1))
			e.Sampling.Interval, e.Sampling.NoValue = Interval{1, 5}, true
		}, Inconclusive, finding.RestsOnNoValue},
		{"disputed", func(e *Evidence) { exact(3, 4)(e); e.Sampling.Disputed = true }, Inconclusive, finding.RestsOnDispute},
		{"approximation", func(e *Evidence) { e.Sampling = nil }, Inconclusive, finding.NotSampled},
		{"poor import", func(e *Evidence) { e.setInterval(3, 4.5); e.Fit.ImportedMisses = 10 }, Inconclusive, finding.PoorImport},
		{"no target", func(e *Evidence) { e.Target = 0 }, "", finding.NoTarget},

		// Rule 2
		{"a miss over a quarter", func(e *Evidence) { e.wellRun().Miss += hair }, Inconclusive, finding.TailMissed},
		{"negligible", func(e *Evidence) { e.wellRun().Miss, e.wellRun().Span = 3, 300+hair }, Pass, finding.Clears},
		{"not negligible", func(e *Evidence) { e.wellRun().Miss, e.wellRun().Span = 3, 299 }, Inconclusive, finding.TailMissed},
		{"noise", func(e *Evidence) { e.wellRun().Miss, e.wellRun().Noise = 5, 2 }, Pass, finding.Clears},
		{"beyond noise", func(e *Evidence) { e.wellRun().Miss, e.wellRun().Noise = 5+hair, 2 }, Inconclusive, finding.TailMissed},
		{"not in the tail", func(e *Evidence) { e.wellRun().Beta -= hair }, Inconclusive, finding.TailMissed},
		{"two runs", func(e *Evidence) { e.Fit.Tails[0].Runs = e.Fit.Tails[0].Runs[2:] }, Pass, finding.Clears},
		{"one run", func(e *Evidence) { e.Fit.Tails[0].Runs = e.Fit.Tails[0].Runs[3:] }, Inconclusive, finding.TailThin},
		{"under half", func(e *Evidence) { runs := &e.Fit.Tails[0].Runs; *runs = slices.Insert(*runs, 0, (*runs)[0]) }, Inconclusive, finding.TailMissed},
		{"a second tail", func(e *Evidence) { e.Fit.Tails = append(e.Fit.Tails, Tail{Runs: []TailRun{{Beta: 2}}}) }, Inconclusive, finding.TailEmpty},
		{"unchecked", func(e *Evidence) { e.Fit.Tails[0].Runs = nil }, Inconclusive, finding.TailUnchecked},
		{"plateau", func(e *Evidence) { e.Fit.Tails[0] = Tail{Plateau: true} }, Inconclusive, finding.Plateau},

		// Rule 3
		{"over 1% open", func(e *Evidence) { e.Reach.Directions[10] -= hair }, Inconclusive, finding.OpenDirections},
		{"own axis", func(e *Evidence) { e.Reach.Ends[0].Beta -= hair }, Inconclusive, finding.ShortRange},
		{"bound", func(e *Evidence) { e.Reach.Ends[0].Beta = math.Inf(1) }, Pass, finding.Clears},
		{"outside", func(e *Evidence) { e.Reach.Ends[0].Beta = math.Inf(-1) }, Inconclusive, finding.MissedRange},
		{"principal axis", func(e *Evidence) { e.Reach.Ends[1].Beta -= hair }, Inconclusive, finding.ShortDirection},
		{"other sign", func(e *Evidence) { e.Reach.Ends[0].Beta, e.Reach.Ends[0].OtherSign = 3, true }, Inconclusive, finding.OtherSignEnd},
		{"runs of refine", func(e *Evidence) { e.Fit, e.Reach.Ends[0].Beta = nil, 3 }, Inconclusive, finding.ShortRange},
		{"waived", func(e *Evidence) { e.Reach.Ends[0].Beta, e.Fit.Tails[0].Runs, e.Extrapolate = 1, nil, true }, Pass, finding.Clears},
		{"fails near the runs", func(e *Evidence) { e.setInterval(3, 3.5); e.Reach.Ends[0].Beta, e.Fit.HighWithin = 2, 5 }, Fail, finding.FallsShort},
		{"fails far from them", func(e *Evidence) {
			e.setInterval(3, 3.5)
			e.Reach.Ends[0].Beta, e.Fit.HighWithin, e.Fit.HighNearby = 2, 5, target
		}, Inconclusive, finding.ShortRange},

		// Rule 4
		{"left-out runs", func(e *Evidence) { e.Fit.LowIfLeftOut -= hair }, Inconclusive, finding.RestsOnLeftOut},
		{"half of its distance", func(e *Evidence) { e.stray(Stray{Fitted: true, Miss: 5, Scale: 10}) }, Pass, finding.Clears},
		{"over half", func(e *Evidence) { e.stray(Stray{Fitted: true, Miss: 5 + hair, Scale: 10}) }, Inconclusive, finding.FarWorse},
		{"20 usual misses", func(e *Evidence) { e.stray(Stray{Fitted: true, Miss: 20, Usual: 1}) }, Pass, finding.Clears},
		{"over 20, one supporter", func(e *Evidence) { e.stray(Stray{Fitted: true, Miss: 20 + hair, Usual: 1, Support: 1}) }, Inconclusive, finding.FarWorse},
		{"two supporters", func(e *Evidence) { e.stray(Stray{Fitted: true, Miss: 99, Usual: 1, Support: 2}) }, Pass, finding.Clears},
		{"left out, a fifth", func(e *Evidence) { e.stray(Stray{Miss: 1, Scale: 5}) }, Pass, finding.Clears},
		{"left out, more", func(e *Evidence) { e.stray(Stray{Miss: 1 + hair, Scale: 5, Support: 4}) }, Inconclusive, finding.FarWorse},
		{"left out, 6 usual misses", func(e *Evidence) { e.stray(Stray{Miss: 6, Usual: 1}) }, Pass, finding.Clears},
		{"left out, over 6", func(e *Evidence) { e.stray(Stray{Miss: 6 + hair, Usual: 1}) }, Inconclusive, finding.FarWorse},
		{"not waived", func(e *Evidence) { e.stray(Stray{Miss: 1}); e.Extrapolate = true }, Inconclusive, finding.FarWorse},
		{"an unknown finding", func(e *Evidence) { e.find("new") }, Inconclusive, "new"},
		{"blocked, with no target", func(e *Evidence) { e.find(finding.ForgottenInput); e.Target = 0 }, Inconclusive, finding.ForgottenInput},
	} {
		e := sound()
		c.change(&e)
		if d := Decide(e); d.Verdict != c.verdict || len(d.Reasons) != 1 || d.Reasons[0].Code != c.reason {
			t.Errorf("%s: got %q for %+v, want %q for %s", c.name, d.Verdict, d.Reasons, c.verdict, c.reason)
		}
	}
}

func TestEveryFindingHasItsEffect(t *testing.T) {
	for _, code := range finding.Codes() {
		kind, passing, failing := code.Kind(), sound(), sound()
		passing.find(code)
		failing.find(code)
		failing.setInterval(2, 3)
		pass, fail := Decide(passing), Decide(failing)
		if (pass.Verdict == Pass) != (kind.Effect != finding.Blocks) || (len(pass.Assumptions) == 1) != (kind.Effect == finding.Assumption) ||
			(fail.Verdict == Fail) == kind.EitherWay || pass.RunsCanSettle() != kind.ByRuns {
			t.Errorf("%s gives %+v and %+v", code, pass, fail)
		}
	}
}

func TestTheIntervalClaimsNothingBeyondTheRuns(t *testing.T) {
	e := sound()
	e.setInterval(7, math.Inf(1))
	if d := Decide(e); d.Verdict != Pass || d.Interval.Low != target || d.Assumptions != nil {
		t.Errorf("got %+v", d)
	}
	e.Extrapolate = true
	if d := Decide(e); d.Interval.Low != 7 || len(d.Assumptions) != 1 {
		t.Errorf("with extrapolate: got %+v", d)
	}
}

func TestRunsAreNotPromisedToSettleAConflict(t *testing.T) {
	e := sound()
	e.Reach.Ends[0].Beta = 3
	if d := Decide(e); !d.NeedsRuns() || !d.RunsCanSettle() {
		t.Errorf("got %+v", d)
	}
	e.find(finding.ImpossibleReadings)
	if d := Decide(e); !d.NeedsRuns() || d.RunsCanSettle() || len(d.Reasons) != 2 {
		t.Errorf("with a conflict: got %+v", d)
	}
}

func TestAnImportIsComparedWithAnExactFitInFiniteTerms(t *testing.T) {
	for misses, want := range map[float64]float64{3.9: 3, math.Inf(1): 100} {
		if got := (&Fit{ImportedMisses: misses}).poorImport().Numbers["times"]; got != want {
			t.Errorf("%v times is put as at least %v, want %v", misses, got, want)
		}
	}
}
