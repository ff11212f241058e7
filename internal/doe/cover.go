package doe

import (
	"math/rand/v2"
	"slices"

	"github.com/adit-tunnel/adit/internal/numeric"
)

// A Setting puts one factor at its high or its low level.
type Setting struct {
	Factor int
	High   bool
}

// Cover gives few runs of some two-level factors, such that each pattern of settings is in one of them: a covering array.
// It takes one run away at a time, and mends the rest by the tabu search of Nurmela (2004), Discrete Applied Mathematics 138, 143-152.
func Cover(patterns [][]Setting, factors int, random *rand.Rand) (runs [][]bool) {
	c := covering{patterns: patterns, counts: make([]int, len(patterns)), having: make([][]int, factors)}
	for k, pattern := range patterns {
		for _, s := range pattern {
			c.having[s.Factor] = append(c.having[s.Factor], k)
		}
		c.missing = append(c.missing, k)
	}
	for len(c.missing) > 0 {
		run := make([]bool, factors)
		for j := range run {
			run[j] = random.IntN(2) == 0
		}
		for _, k := range c.missing { // the last is set for certain
			for _, s := range patterns[k] {
				run[s.Factor] = s.High
			}
		}
		c.runs = append(c.runs, run)
		c.count(run, numeric.UpTo(len(patterns)), 1)
	}
	for len(c.runs) > 0 && c.mend(random) {
		runs = numeric.Map(c.runs, slices.Clone)
		c.count(c.runs[len(runs)-1], numeric.UpTo(len(patterns)), -1)
		c.runs = c.runs[:len(runs)-1]
	}
	return runs
}

type covering struct {
	patterns [][]Setting
	having   [][]int // the patterns that set each factor
	runs     [][]bool
	counts   []int // of the runs that hold each pattern
	missing  []int // the patterns that none holds
}

// misses is the number of settings of pattern k that a run lacks, and the factor of one of them.
func (c *covering) misses(run []bool, k int) (n, factor int) {
	for _, s := range c.patterns[k] {
		if run[s.Factor] != s.High {
			n, factor = n+1, s.Factor
		}
	}
	return n, factor
}

// count adds 1 or -1 for each of some patterns that a run holds.
func (c *covering) count(run []bool, among []int, by int) {
	for _, k := range among {
		if n, _ := c.misses(run, k); n == 0 {
			if c.counts[k] += by; c.counts[k] == 0 {
				c.missing = append(c.missing, k)
			}
		}
	}
	c.missing = slices.DeleteFunc(c.missing, func(k int) bool { return c.counts[k] > 0 })
}

func (c *covering) flip(run []bool, factor int) {
	c.count(run, c.having[factor], -1)
	run[factor] = !run[factor]
	c.count(run, c.having[factor], 1)
}

// mend changes levels until no pattern is missing, and reports whether it got there.
func (c *covering) mend(random *rand.Rand) bool {
	const steps, tenure = 400, 3 // a level that was changed stays for the tenure
	var changed [][2]int
	for step := 0; step < steps && len(c.missing) > 0; step++ {
		k := c.missing[random.IntN(len(c.missing))]
		best, least := [2]int{random.IntN(len(c.runs)), c.patterns[k][random.IntN(len(c.patterns[k]))].Factor}, len(c.patterns)
		for i, run := range c.runs {
			if n, factor := c.misses(run, k); n == 1 && !slices.Contains(changed[max(step-tenure, 0):], [2]int{i, factor}) {
				if c.flip(run, factor); len(c.missing) < least {
					best, least = [2]int{i, factor}, len(c.missing)
				}
				c.flip(run, factor)
			}
		}
		c.flip(c.runs[best[0]], best[1])
		changed = append(changed, best)
	}
	return len(c.missing) == 0
}
