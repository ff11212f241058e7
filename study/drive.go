package study

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/adit-tunnel/adit/internal/fault"
	"github.com/adit-tunnel/adit/internal/judge"
	"github.com/adit-tunnel/adit/internal/numeric"
	"github.com/adit-tunnel/adit/internal/parallel"
	"github.com/adit-tunnel/adit/internal/schema"
	"github.com/adit-tunnel/adit/internal/spec"
	"github.com/adit-tunnel/adit/study/internal/trust"
)

// A Reach is the analysis of one section in a length of a drive. Not promised.
type Reach struct {
	reachDetail
	Limits   []LimitResult `json:"limits"`
	Warnings []Warning     `json:"warnings"` // those that not all reaches have
	// Analysis is the rest, for a report.
	Analysis *Result `json:"-"`
}

// A judgedReach is a reach with its model, and its analysis.
type judgedReach struct {
	setup
	*Result
}

// runDrive is Run for a drive.
func (s *Study) runDrive(ctx context.Context, o Options) (*Result, error) {
	switch {
	case o.Sensitivity || s.file.Analysis.Sensitivity:
		return nil, fault.Inputf("%s: Sobol indices are for one cross-section; leave out {@sensitivity}, or remove [drive]", s.file.Drive.Place)
	case o.Execution.UsesSlurm() || o.Execution.Jobs > 0:
		return nil, fault.Inputf("a drive is analysed on this machine; leave out {@executor} and {@jobs}")
	}
	ready, err := s.open(o)
	if err != nil {
		return nil, err
	}
	return ready.analyseDrive(ctx)
}

// analyseDrive gives each reach its verdicts, and each limit those of the whole drive.
func (s setup) analyseDrive(ctx context.Context) (*Result, error) {
	if err := s.file.RefuseObservations("a drive with no table of readings", "give {@`adit run` the} {@readings} with their chainages, or remove them"); err != nil {
		return nil, err
	}
	// A drive keeps little and discards much, so that a quarter of its time went on collecting garbage. Memory that is never touched spaces that out.
	const headroom = 48 << 20
	defer runtime.KeepAlive(make([]byte, headroom))
	setups, err := s.reaches(ctx)
	if err != nil {
		return nil, err
	}
	reaches := make([]judgedReach, len(setups))
	err = s.sideBySide(ctx, "reaches", len(setups), func(i int) (err error) {
		reaches[i], err = setups[i].analyseReach(ctx)
		return err
	})
	if err != nil {
		return nil, err
	}
	return s.joinReaches(ctx, reaches)
}

// inReaches gives the setup of each, with no model yet.
func (s setup) inReaches() ([]setup, error) {
	if err := s.file.CheckReaches(); err != nil { // a sweep may have changed the study
		return nil, err
	}
	s.series, s.options.Progress = nil, nil
	s.options.Threads = max(parallel.Threads(s.options.Threads)/len(s.file.Drive.Reaches), 1)
	files, err := s.file.OfEachReach()
	if err != nil {
		return nil, err
	}
	return numeric.Map(files, s.with), nil
}

// reaches gives each its model, and finds its faults before any sampling.
func (s setup) reaches(ctx context.Context) ([]setup, error) {
	setups, err := s.inReaches()
	if err != nil {
		return nil, err
	}
	for i, own := range setups {
		if setups[i], err = own.at(ctx, own.file); err != nil {
			return nil, err
		}
		if _, err := own.file.Problem(setups[i].model); err != nil && s.file.Drive.Path != "" {
			return nil, fmt.Errorf("in the reach %q: %w", own.file.Reach.Name, err)
		}
	}
	return setups, s.checkColumnsUsed(setups)
}

// checkColumnsUsed refuses a parameter that changes nothing in any reach.
func (s setup) checkColumnsUsed(reaches []setup) (err error) {
	for _, p := range s.file.Drive.Parameters {
		if !slices.ContainsFunc(reaches, func(own setup) bool { err = own.checkUsed(p.Target); return err == nil }) {
			return fmt.Errorf("%s has a column for %s. %w", s.file.Drive.Path, p.Target, err)
		}
	}
	return nil
}

// sideBySide does one stage of the work on n reaches or sections, and starts no more once one has failed.
func (s setup) sideBySide(ctx context.Context, stage string, n int, work func(i int) error) error {
	group, going := errgroup.WithContext(ctx)
	group.SetLimit(parallel.Threads(s.options.Threads))
	for i := 0; i < n && going.Err() == nil; i++ {
		s.options.progress(stage)(int64(i), int64(n))
		group.Go(func() error { return work(i) })
	}
	return cmp.Or(group.Wait(), ctx.Err())
}

// sampledToo adds auto to the methods, since the length effect needs a sampled Pf however rare.
func (s setup) sampledToo() setup {
	if methods := s.file.Analysis.Methods; !slices.Contains(methods, autoMethod) {
		s.file = new(*s.file)
		s.file.Analysis.Methods = append(slices.Clone(methods), autoMethod)
	}
	return s
}

// analyseReach is analyse for one of many.
func (s setup) analyseReach(ctx context.Context) (judgedReach, error) {
	s = s.sampledToo()
	r, err := s.analyse(ctx)
	if err = cmp.Or(err, ctx.Err()); err != nil {
		return judgedReach{}, err
	}
	s.keepBands(r)
	return judgedReach{s, r}, nil
}

// keepBands leaves only what a drive needs of what was measured.
func (s setup) keepBands(r *Result) {
	for k := range r.Limits {
		l := &r.Limits[k]
		l.band = newBand(l.measured)
		if !s.forPlan || !l.measured.Decision.NeedsRuns() { // the samples of all reaches would fill the memory
			l.measured = trust.Case{Decision: l.measured.Decision}
		}
	}
}

// joinReaches makes the result of a drive from those of all its reaches.
func (s setup) joinReaches(ctx context.Context, reaches []judgedReach) (_ *Result, err error) {
	first := reaches[0].Result
	r := &Result{record: first.record, Methods: first.Methods, Responses: map[string]Response{}}
	r.Units, r.Problem, r.Characteristic = first.Units, first.Problem, map[string]schema.Characteristic{}
	if r.Model, err = s.stock.describeAll(s.file); err != nil {
		return nil, err
	}
	if r.Drive, err = describeDrive(s.file, reaches[0].file); err != nil {
		return nil, err
	}
	var own [][]Warning
	r.Warnings, own = partWarnings(numeric.Map(reaches, func(j judgedReach) []Warning { return j.Warnings }))
	for i, j := range reaches {
		r.Reaches = append(r.Reaches, Reach{describeReach(j.file), j.Limits, own[i], j.Result})
	}
	for k := range first.Limits {
		s.options.progress("length effect")(int64(k), int64(len(first.Limits)))
		a, err := s.anywhere(ctx, reaches, k)
		if err != nil {
			return nil, err
		}
		r.Limits, r.forRuns = append(r.Limits, a.worstLimit()), append(r.forRuns, a.forRuns...)
	}
	return r, nil
}

// partWarnings gives those that all of some cases have, and the others of each.
func partWarnings(cases [][]Warning) (common []Warning, own [][]Warning) {
	common = slices.DeleteFunc(append([]Warning{}, cases[0]...), func(w Warning) bool {
		return slices.ContainsFunc(cases, func(others []Warning) bool { return !slices.Contains(others, w) })
	})
	return common, numeric.Map(cases, func(warnings []Warning) []Warning {
		return slices.DeleteFunc(append([]Warning{}, warnings...), func(w Warning) bool { return slices.Contains(common, w) })
	})
}

// worstLimit is that of the worst reach, with the verdict of the whole drive.
func (a *anywhere) worstLimit() LimitResult {
	decision := func(j judgedReach) judge.Decision { return j.Limits[a.limit].measured.Decision }
	worst := slices.MaxFunc(a.reaches, func(p, q judgedReach) int {
		return cmp.Or(cmp.Compare(decision(p).Verdict.Severity(), decision(q).Verdict.Severity()),
			cmp.Compare(q.Limits[a.limit].rank(), p.Limits[a.limit].rank()))
	})
	l, all := worst.Limits[a.limit], decision(worst)
	for _, j := range a.reaches {
		all.Assumptions = slices.Concat(all.Assumptions, decision(j).Assumptions)
	}
	own := LimitResult{Name: l.Name}
	own.setDecision(a.decision, nil)
	l.Reach, l.Drive = worst.file.Reach.Name, &a.Anywhere
	if l.Drive.TargetBeta.Known() {
		l.Drive.Verdict, l.Drive.Reason, all = own.Verdict, own.Reason, judge.Worst(all, a.decision)
	}
	interval := l.Interval
	l.measured.Result, l.Surrogate = nil, nil // what runs would do is said of each reach
	l.setDecision(all, nil)
	l.Interval = interval
	return l
}

// rank is the limit's beta, or the bound that stands in for it.
func (l LimitResult) rank() Number {
	m := l.Methods[l.Basis]
	if math.IsNaN(float64(m.Beta)) && m.BetaCI != nil {
		return m.BetaCI[0]
	}
	return m.Beta
}

func describeDrive(file, ofReach *spec.File) (_ *schema.Drive, err error) {
	d := file.Drive
	described := &schema.Drive{
		Length: d.Reaches[len(d.Reaches)-1].To - d.Reaches[0].From, SectionLength: d.SectionLength, Sections: d.Sections(),
		Parameters: []schema.Parameter{}, Shared: []string{}, Fluctuating: []string{},
	}
	for _, p := range d.Parameters {
		parameter := schema.Parameter{Name: p.Target, Unit: p.Unit}
		if v, _ := file.Variable(p.Target); v.IsClass() {
			parameter.Classes = v.Choice.Names
		}
		described.Parameters = append(described.Parameters, parameter)
	}
	scales := ofReach.Scales()
	for _, name := range slices.Sorted(maps.Keys(scales)) {
		if math.IsInf(scales[name], 1) {
			described.Shared = append(described.Shared, name)
		} else {
			described.Fluctuating = append(described.Fluctuating, name)
		}
	}
	described.File, err = hashFile(d.Path)
	return described, err
}

func describeReach(file *spec.File) reachDetail {
	r := file.Reach
	described := reachDetail{Name: r.Name, From: r.From, To: r.To, Sections: r.Sections, Values: schema.Design{}}
	for j, p := range file.Drive.Parameters {
		described.Values[p.Target] = schema.Setting{Number: Number(r.Cells[j].Value)}
		if v, _ := file.Variable(p.Target); v.IsClass() {
			described.Values[p.Target] = schema.Setting{Number: unknown, Class: v.Chosen()}
		} else if v.Choice != nil {
			described.Values[p.Target] = schema.Setting{Number: Number(v.Value)}
		}
	}
	return described
}

// analyses are those whose limits runs can be planned for: the result's own, or those of its reaches.
func (r *Result) analyses() []*Result {
	if r == nil || r.Reaches == nil {
		return []*Result{r}
	}
	return append(numeric.Map(r.Reaches, func(reach Reach) *Result { return reach.Analysis }), r.forRuns...)
}

// where names a limit of a reach's analysis.
func (r *Result) where(limit string) string {
	if r.reach == nil {
		return limit
	}
	return limit + " in " + r.reach.Name
}
