package judge

import (
	"cmp"
	"math"
	"slices"

	"github.com/adit-tunnel/adit/internal/finding"
	"github.com/adit-tunnel/adit/internal/numeric"
	"github.com/adit-tunnel/adit/internal/numeric/gauss"
)

// What is here chooses among reasons. No verdict depends on the choice.

// whyUndecided is the likeliest cause of an interval that decides nothing.
func (e Evidence) whyUndecided() finding.Finding {
	const noisy = 0.2 // of the sd of the results: a cross-validated R² below 0.96
	s, fit, code := e.Sampling, e.Fit, finding.HoldsTarget
	switch {
	case s == nil:
		code = finding.NotSampled
	case !numeric.Finite(s.Low) && !numeric.Finite(s.High) && !numeric.Finite(s.Beta):
		code = finding.NoAnswer
	case fit != nil && (e.verdictBy(s.Interval) != Inconclusive || !s.NoValue && !s.Disputed && s.High-s.Low < (fit.High-fit.Low)/2):
		switch code = finding.WideBand; {
		case fit.ImportedMisses > poorlyImported:
			return fit.poorImport()
		case fit.Unexplained > MostNumerical && fit.Scatter != Real:
			code = finding.MuchUnexplained
		case fit.Unexplained > noisy && fit.Scatter == Unstated:
			code = finding.UnstatedScatter
		}
	case s.NoValue:
		code = finding.RestsOnNoValue
	case s.Disputed:
		code = finding.RestsOnDispute
	case s.Taught:
		code = finding.RestsOnShared
	case fit != nil || e.Reach == nil:
		code = finding.FewSamples
	}
	return finding.Finding{Code: code}
}

// doubts gives the first reason why rule 3 is not met, or none. An end at which no run can be planned comes first.
func (r *Reach) doubts(level float64) []finding.Finding {
	short := numeric.Keep(r.Ends, func(e End) bool { return e.IsShort(level) })
	if short == nil && r.Beta() >= level {
		return nil
	}
	f := finding.Finding{Code: finding.OpenDirections, Names: finding.Names{"along": r.Least}, Numbers: finding.Numbers{"level": numeric.Round(level, 3)}}
	if own := numeric.Keep(short, func(e End) bool { return e.Side != "" }); own != nil {
		short = own
	} else if r.inMostDirections() < level || short == nil {
		f.Numbers["reached"] = math.Floor(100 * r.Reached(level))
		return []finding.Finding{f}
	}
	if unplanned := numeric.Keep(short, func(e End) bool { return e.Implausible || e.OtherSign }); unplanned != nil {
		short = unplanned
	}
	end := slices.MinFunc(short, func(p, q End) int { return cmp.Compare(p.Beta, q.Beta) })
	switch f.Code = finding.ShortRange; {
	case end.Side == "":
		f.Code = finding.ShortDirection
	case end.Implausible:
		f.Code = finding.ImplausibleEnd
	case end.OtherSign:
		f.Code = finding.OtherSignEnd
	case end.Beta <= 0:
		f.Code = finding.MissedRange
	}
	f.Names["along"], f.Names["side"] = end.Along, end.Side
	f.Numbers["value"], f.Numbers["needs"], f.Numbers["reach"] = end.Value, numeric.Round(end.Needs, 3), math.Floor(10*max(end.Beta, 0))/10
	return []finding.Finding{f}
}

// An imported network is the cause of a doubt if its errors are poorlyImported times those of adit's own surrogate.
const poorlyImported = 3

func (fit *Fit) poorImport() finding.Finding {
	const most = 100 // as adit's own fit may be exact
	return finding.Finding{Code: finding.PoorImport, Numbers: finding.Numbers{"times": math.Floor(min(fit.ImportedMisses, most))}}
}

// tailDoubt says why rule 2 is not met.
func (fit *Fit) tailDoubt(t Tail) finding.Finding {
	level := fit.Level
	runs, well := t.Count(level)
	f := finding.Finding{Code: finding.TailMissed, Numbers: finding.Numbers{
		"cases": numeric.Round(1/gauss.Pf(level), 2), "level": numeric.Round(level, 3), "runs": float64(runs), "well": float64(well),
	}}
	switch {
	case t.Plateau && well < FewestInTail:
		f.Code = finding.Plateau
	case t.Runs == nil:
		f.Code = finding.TailUnchecked
	case runs == 0:
		f.Code = finding.TailEmpty
	case runs == well:
		f.Code = finding.TailThin
	case fit.ImportedMisses > poorlyImported:
		return fit.poorImport()
	}
	return f
}

func (d *Drive) doubts(level float64) []finding.Finding {
	if level == 0 || d.Shown >= level {
		return nil
	}
	return []finding.Finding{{Code: finding.DriveBeyondRuns, Names: finding.Names{"reach": d.Reach}, Numbers: finding.Numbers{"level": math.Ceil(10*d.Needs) / 10}}}
}
