package bayes

import (
	"context"
	"math"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/adit-tunnel/adit/internal/numeric"
	"github.com/adit-tunnel/adit/internal/numeric/binomial"
	"github.com/adit-tunnel/adit/internal/numeric/colmajor"
	"github.com/adit-tunnel/adit/internal/numeric/stream"
	"github.com/adit-tunnel/adit/internal/parallel"
	"github.com/adit-tunnel/adit/internal/rare"
	"github.com/adit-tunnel/adit/internal/simd"
	"github.com/adit-tunnel/adit/internal/terminal"
	"github.com/adit-tunnel/adit/limitstates"
)

// Count is plain Monte Carlo for every limit. It keeps each draw with probability L, and counts the failures
// among those: rejection sampling (Straub and Papaioannou 2015, J. Eng. Mech. 141). It assumes nothing, but
// keeps few draws if the readings are precise or many.
func (p *Posterior) Count(ctx context.Context, samples int64, progress func(done, total int64)) ([]limitstates.Estimate, error) {
	const block = 4096
	problem, seed := p.Prior.Problem, p.Prior.stream(-1).Uint64()
	// Of the kept draws; and of those in which a quantity that was read has no value, and the margin is not safe.
	kept, unread := make([]rare.Tally, len(problem.Limits())), make([]int64, len(problem.Limits()))
	var mutex sync.Mutex
	var done int64
	parallel.Each(ctx, p.Prior.threads, int((samples+block-1)/block), func(_, job int) {
		random, n := stream.New(simd.SplitMix(seed+uint64(job)), stream.Readings), min(block, samples-int64(job)*block)
		batch := problem.NewEvaluator().At(colmajor.Normal(problem.Dim(), int(n), random))
		draws := numeric.UpTo(int(n))
		logs := p.likelihood.logs(new(rare.Values), batch.Observed)
		accepted := numeric.Keep(draws, func(i int) bool { return logs[i] >= -random.ExpFloat64() })
		lacking := numeric.Keep(draws, func(i int) bool { return p.likelihood.lacksValue(batch.Observed, i) })
		mutex.Lock()
		defer mutex.Unlock()
		for k, margins := range batch.Margins {
			count := func(among []int, test func(g float64) bool) int64 {
				return int64(floats.Count(test, numeric.Pick(margins, among)))
			}
			kept[k] = kept[k].Plus(rare.Tally{Samples: int64(len(accepted)), Failed: count(accepted, fails), Invalid: count(accepted, math.IsNaN)})
			unread[k] += count(lacking, func(g float64) bool { return !(g > 0) })
		}
		done += n
		progress(done, samples)
	})
	estimates := make([]limitstates.Estimate, len(kept))
	for k, t := range kept {
		e := t.Estimate()
		e.Evaluations, e.Note = samples, terminal.Count(t.Samples)+" of the draws fit the readings"
		if unread[k] > 0 {
			_, high := binomial.Interval(unread[k], samples)
			e.High, e.Invalid = min(e.High+high, 1), e.Invalid+unread[k]
		}
		estimates[k] = e
	}
	return estimates, ctx.Err()
}

func fails(g float64) bool { return g <= 0 }
