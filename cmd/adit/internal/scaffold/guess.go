// Package scaffold writes a first study from a user's table.
package scaffold

import (
	"math"
	"slices"

	"github.com/adit-tunnel/adit/dataset"
	"github.com/adit-tunnel/adit/internal/numeric"
)

// Roles sorts the columns of a table, by index, into what a study does with them.
type Roles struct {
	Inputs, Outputs []int
	Unsure          []int          // may be either, and are left for the user
	Skipped         map[int]string // with the reason
}

// Guess gives each column a role. Those already listed in given keep theirs.
func Guess(table *dataset.Table, given Roles) Roles {
	roles := Roles{Inputs: slices.Clone(given.Inputs), Outputs: slices.Clone(given.Outputs), Skipped: map[int]string{}}
	var open []int
	for c := range table.Columns {
		switch reason := reasonToSkip(table, c); {
		case slices.Contains(given.Inputs, c) || slices.Contains(given.Outputs, c):
		case reason != "":
			roles.Skipped[c] = reason
		case len(given.Inputs) > 0 && len(given.Outputs) > 0:
			roles.Skipped[c] = "not asked for"
		case len(given.Inputs) > 0:
			roles.Outputs = append(roles.Outputs, c)
		case len(given.Outputs) > 0:
			roles.Inputs = append(roles.Inputs, c)
		default:
			open = append(open, c)
		}
	}
	if len(open) == 0 {
		return roles
	}
	// A failed run lacks results, not inputs.
	gapped := numeric.Keep(open, func(c int) bool { return len(present(table.Columns[c].Values)) < table.Rows() })
	guess := roles.weighed(table, open, gapped)
	if misleading := without(gapped, guess.Outputs); misleading != nil {
		// If those are inputs after all, no result could be predicted without them. So the others are weighed again.
		unsure := without(misleading, guess.Inputs)
		guess = roles.weighed(table, open, without(gapped, misleading))
		guess.Unsure = append(guess.Unsure, without(unsure, slices.Concat(guess.Unsure, guess.Outputs))...)
		guess.Inputs = without(guess.Inputs, unsure)
	}
	return guess
}

func reasonToSkip(table *dataset.Table, c int) string {
	column := table.Columns[c]
	values := present(column.Values)
	switch {
	case column.Text != nil && 2*len(values) < table.Rows():
		return "text"
	case len(values) == 0:
		return "empty"
	case !numeric.Varies(values):
		return "the same in every run"
	case column.IsID() || isSerial(column):
		return "numbers the runs"
	case isBookkeeping(column):
		return "about the computing, not the design"
	}
	return ""
}

func present(values []float64) []float64 { return slices.DeleteFunc(slices.Clone(values), math.IsNaN) }

// weighed first finds the columns that may be results. Each of those then gets three votes of -1, 0 or 1:
// from its name, from how well the inputs predict it, and from its place. The sign of their sum decides.
func (r Roles) weighed(table *dataset.Table, open, gapped []int) Roles {
	sample, names := rankColumns(table, open), nameVotes(table, open)
	labelled := slices.ContainsFunc(open, func(c int) bool { return names[c] == labelledResult })
	var suspects []int
	for _, c := range open {
		if names[c] > 0 || names[c] == 0 && slices.Contains(gapped, c) {
			suspects = append(suspects, c)
		}
	}
	mayMove := func(c int) bool { return names[c] == 0 && !hasLevels(table.Columns[c].Values) }
	inputs := sample.independent(without(open, suspects), mayMove)
	// The last column is the usual place of a result, whatever its name.
	if last := open[len(open)-1]; len(inputs) > 1 && slices.Contains(inputs, last) && !labelled && names[last] != labelledInput {
		if rest := without(inputs, []int{last}); len(inputs) == len(open) || sample.predictionVote(last, rest) > 0 {
			inputs = rest
		}
	}
	r.Inputs, suspects = slices.Clone(inputs), without(open, inputs)
	for _, c := range suspects {
		votes := names[c] + sample.predictionVote(c, inputs) + placeVote(c, inputs, suspects)
		if labelled && names[c] == 0 { // its author would have labelled it too
			votes -= 2
		}
		switch {
		case votes > 0:
			r.Outputs = append(r.Outputs, c)
		case votes < 0 && (c != suspects[len(suspects)-1] || len(r.Outputs)+len(r.Unsure) > 0): // some column must be a result
			r.Inputs = append(r.Inputs, c)
		default:
			r.Unsure = append(r.Unsure, c)
		}
	}
	slices.Sort(r.Inputs)
	return r
}

func without(columns, others []int) []int {
	return numeric.Keep(columns, func(c int) bool { return !slices.Contains(others, c) })
}

// placeVote is for a result after all the inputs, or before them if none comes after. It is against one among them.
func placeVote(c int, inputs, suspects []int) int {
	switch {
	case len(inputs) == 0:
		return 0
	case c > slices.Max(inputs) || slices.Max(suspects) < slices.Min(inputs):
		return 1
	}
	return -1
}

// hasLevels reports whether a few values keep coming back, as they do in an input and seldom in a result.
func hasLevels(values []float64) bool {
	const mostLevels, leastRepeats = 15, 4
	levels := len(numeric.Levels(values))
	return levels <= mostLevels && levels*leastRepeats <= len(values)
}
