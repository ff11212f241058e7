package study

import (
	"cmp"
	"context"
	"slices"

	"github.com/adit-tunnel/adit/internal/numeric"
	"github.com/adit-tunnel/adit/internal/numeric/colmajor"
	"github.com/adit-tunnel/adit/internal/numeric/stream"
	"github.com/adit-tunnel/adit/internal/rare"
	"github.com/adit-tunnel/adit/internal/schema"
	"github.com/adit-tunnel/adit/limitstates"
	"github.com/adit-tunnel/adit/study/internal/trust"
)

// failureSearch is far smaller than that for Pf, since a share needs only two digits.
var failureSearch = rare.Options{CoV: 0.03, Budget: 200_000, Width: 256, Floor: 1e-30, Points: 2000}

// findGoverning names, for each limit with patterns, the places that its failures are due to.
func (s setup) findGoverning(ctx context.Context, r *Result) {
	for k, check := range r.Problem.Limits() {
		if check.Places == nil || s.forPlan || r.fitsNoCase() {
			continue
		}
		r.Limits[k].Governing, _ = once(r.Limits[k].done, "governing", func() ([]schema.Share, error) {
			p := r.assessed().Only(k)
			var failures [][]float64
			if s.file.Model.Batch && !r.wants(autoMethod) { // a search would start its program hundreds of times
				failures = s.drawnFailures(p)
			} else {
				failures = s.failuresOf(ctx, p, r.given)
			}
			if failures == nil {
				return nil, ctx.Err()
			}
			return governing(check.Places, p.Shares(0, failures, nil)), ctx.Err()
		})
	}
}

// failuresOf gives equally likely points at which the one limit of a problem fails, or nil if it finds none.
func (s setup) failuresOf(ctx context.Context, p *limitstates.Problem, given *trust.Given) [][]float64 {
	target := rare.TargetOf(p, func(v *rare.Values, b limitstates.Batch) {
		if v.Margins = b.Margins[0]; given != nil {
			given.Weigh(v, b)
		}
	})
	target.HasReadings = given != nil
	options := failureSearch
	options.Seed, options.Threads = s.file.Analysis.Seed, s.options.Threads
	u := rare.New(ctx, target, options).Integrate().U
	if u == nil || ctx.Err() != nil {
		return nil
	}
	u, _ = p.Joint().Rearranged(u)
	return u
}

// drawnFailures is failuresOf by plain draws alone.
func (s setup) drawnFailures(p *limitstates.Problem) [][]float64 {
	a := s.file.Analysis
	u := colmajor.Normal(p.Dim(), int(min(a.Samples, failureSearch.Budget)), stream.New(a.Seed, stream.First))
	margins := p.NewEvaluator().At(u).Margins[0]
	failed := numeric.Keep(numeric.UpTo(len(margins)), func(i int) bool { return margins[i] <= 0 })
	if failed == nil {
		return nil
	}
	return colmajor.Pick(u, failed)
}

// governing names the places that have a share of the failures, the largest first.
func governing(places []limitstates.Place, shares []float64) (named []schema.Share) {
	for place, share := range shares {
		if share > 0 {
			named = append(named, schema.Share{Name: places[place].Name(), Share: Number(share), Place: place})
		}
	}
	slices.SortStableFunc(named, func(a, b schema.Share) int { return cmp.Compare(b.Share, a.Share) })
	return named
}
