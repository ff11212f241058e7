package doe

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// The least numbers of runs that hold all eight patterns of any three factors are those of Colbourn's tables of covering arrays.
func TestCoverFindsTheSmallestArrays(t *testing.T) {
	for factors, least := range map[int]int{3: 8, 4: 8, 5: 10, 7: 12, 11: 12} {
		var patterns [][]Setting
		for a := range factors {
			for b := range a {
				for c := range b {
					for signs := range 8 {
						patterns = append(patterns, []Setting{{a, signs&1 > 0}, {b, signs&2 > 0}, {c, signs&4 > 0}})
					}
				}
			}
		}
		runs := Cover(patterns, factors, rand.New(rand.NewPCG(1, 1)))
		if len(runs) != least {
			t.Errorf("%d factors take %d runs, want %d", factors, len(runs), least)
		}
		for _, p := range patterns {
			if !slices.ContainsFunc(runs, func(run []bool) bool {
				return run[p[0].Factor] == p[0].High && run[p[1].Factor] == p[1].High && run[p[2].Factor] == p[2].High
			}) {
				t.Fatalf("no run of %d factors has %v", factors, p)
			}
		}
	}
	if runs := Cover(nil, 3, nil); runs != nil {
		t.Errorf("no pattern takes %v", runs)
	}
}
