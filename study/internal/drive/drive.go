// Package drive gives the length effect: the probability of a failure anywhere along a drive.
//
// With Fᵢ the failure of section i, and S the number of sections that fail,
//
//	P(∪ Fᵢ) = Σ P(Fᵢ) E[1/S | Fᵢ]
//
// (Owen, Maximov and Chertkov 2019, Electron. J. Stat. 13, 231-254). Each P(Fᵢ) is known. So a round picks sections in
// proportion to it, draws a failure in each, extends the variables from there along the whole drive (field.go), and counts S.
// As 1/S is at most 1, the work does not grow with the rarity of failure.
package drive

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/adit-tunnel/adit/internal/numeric"
	"github.com/adit-tunnel/adit/internal/numeric/stream"
	"github.com/adit-tunnel/adit/internal/parallel"
	"github.com/adit-tunnel/adit/internal/rare"
	"github.com/adit-tunnel/adit/limitstates"
)

const (
	roundSize   = 384 // drives
	firstRounds = 8
	fewestDrawn = 4 // in a round, from each reach
	// mostCoV is the most that one drive's 1/S is expected to have. It sets the budget.
	mostCoV = 4
	// A reach is not sampled if all its sections together have less than this share of the highest Pf of one section.
	negligible = 1e-3
	// The search for the failures of a reach.
	searchWidth, searchCoV, searchBudget, searchFloor = 256, 0.03, 500_000, 1e-30
)

// A Reach is a length of like sections, for one limit.
type Reach struct {
	Problem  *limitstates.Problem
	Length   float64
	Sections int
	// Scales are those of fluctuation, by variable. One that has none is each section's own.
	Scales map[string]float64
	// A section fails where the last margin is at most Threshold. That has the probability Pf, within Low and High.
	Threshold     float64
	Pf, Low, High float64
	DesignPoints  [][]float64
}

// Options configure Anywhere.
type Options struct {
	Seed    uint64
	Threads int
	CoV     float64 // at which sampling stops
	// Slack is the factor by which the probability of a reach's Threshold may differ from its Pf.
	Slack float64
}

// A source is a reach that failures are drawn in.
type source struct {
	Reach
	index    int // among the reaches
	failures *rare.Integral
	drawn    int       // in each round
	inverse  []float64 // the mean of 1/S in each round
	weights  []float64 // of each round
}

// Anywhere estimates the probability that some section fails. It has no Pf if no failure was found.
func Anywhere(ctx context.Context, reaches []Reach, o Options) (limitstates.Estimate, error) {
	sources, total := findSources(ctx, reaches, o), 0.0
	for _, s := range sources {
		total += s.sum()
	}
	perRound := 0
	for _, s := range sources {
		s.drawn = max(int(roundSize*s.sum()/total), fewestDrawn)
		perRound += s.drawn
	}
	e := limitstates.Estimate{Status: limitstates.NoFailures, Pf: math.NaN()}
	f, most := newField(reaches, sources), max(int(mostCoV*mostCoV/(o.CoV*o.CoV))/max(perRound, 1), firstRounds)
	for done, until := 0, firstRounds; sources != nil && done < until; {
		if f.sample(ctx, sources, done, until, o); ctx.Err() != nil {
			return e, ctx.Err()
		}
		var cov float64
		e, cov = combine(sources, o.Slack)
		done, until = until, int(min(float64(until)*cov*cov/(o.CoV*o.CoV), float64(8*until), float64(most)))
	}
	// Whatever the sections have in common, Pf lies between that of the worst and the sum of all.
	sum := 0.0
	for i, r := range reaches {
		if sum += float64(r.Sections) * r.High; !slices.ContainsFunc(sources, func(s *source) bool { return s.index == i }) {
			e.High += float64(r.Sections) * r.High
		}
		e.Low = max(e.Low, r.Low)
	}
	e.High = min(max(e.High, e.Low), sum, 1)
	e.Pf = min(max(e.Pf, e.Low), e.High)
	return e, ctx.Err()
}

func (s *source) sum() float64 { return float64(s.Sections) * s.Pf }

// findSources searches each reach that matters for its failures, and leaves out one in which it finds none.
func findSources(ctx context.Context, reaches []Reach, o Options) (sources []*source) {
	highest := numeric.Quantile(numeric.Map(reaches, func(r Reach) float64 { return r.Pf }), 1)
	for i, r := range reaches {
		if s := (&source{Reach: r, index: i}); s.sum() > negligible*highest {
			sources = append(sources, s)
		}
	}
	parallel.Each(ctx, o.Threads, len(sources), func(_, i int) {
		s := sources[i]
		target := rare.TargetOf(s.Problem, func(v *rare.Values, b limitstates.Batch) {
			v.Margins = b.LastMargins()
			floats.AddConst(-s.Threshold, v.Margins)
		})
		target.DesignPoints = s.DesignPoints
		options := rare.Options{Seed: o.Seed + uint64(s.index), Threads: 1, CoV: searchCoV, Budget: searchBudget, Width: searchWidth, Floor: searchFloor}
		s.failures = rare.New(ctx, target, options).Integrate()
	})
	return numeric.Keep(sources, func(s *source) bool { return s.failures != nil && s.failures.Pf > 0 })
}

// sample makes the rounds from one number up to another.
func (f *field) sample(ctx context.Context, sources []*source, from, to int, o Options) {
	const atOnce = 16 // rounds, whose failures are all in memory
	for ; from < to && ctx.Err() == nil; from += atOnce {
		starts := make([][][][]float64, min(atOnce, to-from)) // by round and source
		randoms, offsets := make([]*rand.Rand, len(starts)), make([]float64, len(starts))
		for round := range starts {
			starts[round], randoms[round] = make([][][]float64, len(sources)), stream.New(o.Seed, stream.Drive+stream.Tag(from+round))
			offsets[round] = 1 - randoms[round].Float64()
		}
		parallel.Each(ctx, o.Threads, len(sources), func(_, i int) {
			s := sources[i]
			for round, offset := range offsets {
				u, weight := s.failures.Draw(s.drawn, offset)
				starts[round][i], s.weights, s.inverse = u, append(s.weights, weight), append(s.inverse, 0)
			}
		})
		parallel.Each(ctx, o.Threads, len(starts), func(_, round int) {
			counts := f.count(ctx, sources, starts[round], randoms[round])
			for _, s := range sources {
				for _, count := range counts[:s.drawn] {
					s.inverse[from+round] += 1 / float64(count*s.drawn)
				}
				counts = counts[s.drawn:]
			}
		})
	}
}

// combine gives the estimate by the rounds so far, and its CoV.
func combine(sources []*source, slack float64) (e limitstates.Estimate, cov float64) {
	rounds := make([]float64, len(sources[0].weights))
	var low, high, unseen, missed float64
	for _, s := range sources {
		ratio, weight := stat.Mean(s.inverse, s.weights), stat.Mean(s.weights, nil)
		for j := range rounds { // a ratio of two means, to first order
			rounds[j] += s.sum() * (ratio + s.weights[j]/weight*(s.inverse[j]-ratio))
		}
		// A threshold that takes in too much, as on a plateau, makes the sections seem more alike than they are.
		tooWide := max(s.failures.Low/(slack*s.High), 1)
		low, high = low+float64(s.Sections)*s.Low*ratio, high+float64(s.Sections)*s.High*min(tooWide*ratio, 1)
		// The rule of three: so many of the draws may belong to a way of failing that was not met, and that each section has alone.
		unseen = max(unseen, s.sum()*3/float64(len(rounds)*s.drawn))
		if slack*s.failures.High < s.Low { // likewise for failures that the search did not find
			missed += float64(s.Sections) * (s.Pf - s.failures.Pf)
		}
	}
	pf, sd := stat.MeanStdDev(rounds, nil)
	cov = sd / pf / math.Sqrt(float64(len(rounds)))
	widened := func(ratio float64) float64 {
		return math.Exp(math.Hypot(math.Log(ratio), numeric.Student95(len(rounds))*cov))
	}
	e = limitstates.Estimate{Status: limitstates.OK, Pf: pf, Low: pf / widened(pf/low), High: pf*widened(high/pf) + unseen + missed}
	return e, max(cov, unseen/pf/2)
}
