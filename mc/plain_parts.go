package mc

import (
	"context"
	"fmt"

	"github.com/adit-tunnel/adit/limitstates"
)

// A Tally holds the counts of one part of a plain run. It is meant to be carried,
// as JSON, from CountPart to MergeParts; the layout of its counts is not fixed.
type Tally struct {
	Seed     uint64  `json:"seed"`
	Samples  int64   `json:"samples"` // of the whole run
	Part     int     `json:"part"`
	Parts    int     `json:"parts"`
	Drawn    []int64 `json:"drawn"`
	Failures []int64 `json:"failures"`
	Invalid  []int64 `json:"invalid"`
}

// CountPart does one of several nearly equal parts of the run that Plain would make, so that
// other processes can do the rest. Parts count from 0. If ctx ends first, it returns that error.
func CountPart(ctx context.Context, p *limitstates.Problem, o Options, part, parts int) (Tally, error) {
	if part < 0 || part >= parts {
		return Tally{}, fmt.Errorf("there is no part %d among %d", part, parts)
	}
	run, err := newPlainRun(p, o)
	if err != nil {
		return Tally{}, err
	}
	counts := run.countBlocks(ctx, run.firstBlock(part, parts), run.firstBlock(part+1, parts), nil)
	if err := ctx.Err(); err != nil {
		return Tally{}, err
	}
	return Tally{run.Seed, run.Samples, part, parts, counts.samples, counts.failures, counts.invalid}, nil
}

func (r *plainRun) firstBlock(part, parts int) int64 {
	each, extra := r.blocks()/int64(parts), r.blocks()%int64(parts)
	return each*int64(part) + min(int64(part), extra)
}

// MergeParts gives the result of Plain from the tallies of all its parts, in any order.
// It draws the first samples again, to summarise the responses.
func MergeParts(ctx context.Context, p *limitstates.Problem, o Options, tallies []Tally) (*Result, error) {
	run, err := newPlainRun(p, o)
	if err != nil {
		return nil, err
	}
	total, err := run.addTallies(tallies)
	if err != nil {
		return nil, err
	}
	run.Progress = nil
	responses := run.newDescription()
	run.countBlocks(ctx, 0, min(run.blocks(), describedBlocks), responses)
	result := run.result(total, responses)
	result.Interrupted = ctx.Err() != nil
	return result, nil
}

func (r *plainRun) addTallies(tallies []Tally) (*checkpointCounts, error) {
	total, seen := r.newCheckpointCounts(), make([]bool, len(tallies))
	for _, t := range tallies {
		switch {
		case t.Parts != len(tallies):
			return nil, fmt.Errorf("the run has %d parts, but there are %d tallies", t.Parts, len(tallies))
		case t.Seed != r.Seed || t.Samples != r.Samples || t.Part < 0 || t.Part >= t.Parts ||
			len(t.Drawn) != len(total.samples) || len(t.Failures) != len(total.failures) || len(t.Invalid) != len(total.invalid):
			return nil, fmt.Errorf("the tally of part %d belongs to another run", t.Part)
		case seen[t.Part]:
			return nil, fmt.Errorf("part %d has two tallies", t.Part)
		}
		seen[t.Part] = true
		total.add(&checkpointCounts{samples: t.Drawn, failures: t.Failures, invalid: t.Invalid})
	}
	var drawn int64
	for _, n := range total.samples {
		drawn += n
	}
	if drawn != r.Samples {
		return nil, fmt.Errorf("the tallies hold %d of the run's %d samples", drawn, r.Samples)
	}
	return total, nil
}
