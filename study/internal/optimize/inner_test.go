package optimize

import (
	"fmt"
	"math"
	"testing"

	"github.com/adit-tunnel/adit/limitstates"
	"github.com/adit-tunnel/adit/prob"
)

// The points of a - x - (y² + z²)/4 = 0 nearest the origin form the ring x = 2, y² + z² = 4(a - 2).
func TestInnerLoopIsSmoothOnARingOfDesignPoints(t *testing.T) {
	standard, _ := prob.Normal(0, 1)
	for a := 3.0; a < 4; a += 0.25 {
		p, err := limitstates.New(limitstates.Definition{
			Variables: []prob.Variable{{Name: "x", Dist: standard}, {Name: "y", Dist: standard}, {Name: "z", Dist: standard}},
			Limits:    []limitstates.Limit{{Name: "g", G: fmt.Sprint(a, " - x - (y^2 + z^2)/4")}},
		})
		if err != nil {
			t.Fatal(err)
		}
		got, err := formLoop(t.Context(), p)
		if want := 2 * math.Sqrt(a-1); err != nil || !(math.Abs(got.beta-want) < 1e-4) {
			t.Errorf("a = %v: beta %v from %d points, want %v; error %v", a, got.beta, len(got.points), want, err)
		}
	}
}
