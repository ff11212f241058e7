package models

import (
	"context"
	"math"

	"github.com/adit-tunnel/adit/internal/numeric"
	"github.com/adit-tunnel/adit/internal/numeric/colmajor"
)

// A view is a robust cross-validation of one output on one scale, by which runs are screened.
type view struct {
	task   *task // over the rows that the scale can take
	recipe recipe
	scale  axis
	// These have an entry for each row of the table, and come from fits that had not seen it.
	predicted, misses []float64
}

// bestView cross-validates the output as it is and, if nearly all its runs have one sign, in
// logarithms, and gives the view that predicts better.
func (t *task) bestView(ctx context.Context) (*view, error) {
	y, trusted := t.Y[t.serves[0]], t.notTest(t.rows)
	plain := recipe{kind: kindMLP, hidden: []int{t.baseWidth()}, screening: true}
	views := []*view{{task: t, recipe: plain}}
	typical := numeric.Median(numeric.Pick(y, trusted))
	if signed := numeric.Keep(t.rows, func(i int) bool { return y[i]*typical > 0 }); 10*len(t.notTest(signed)) >= 9*len(trusted) {
		log := plain
		log.transform = transform{t.positiveInputs(), true}
		views = append(views, &view{task: &task{t.trainer, t.serves, signed}, recipe: log})
	}
	if err := inParallel(len(views), func(at int) error { return views[at].crossValidate(ctx, t.rows) }); err != nil {
		return nil, err
	}
	usualError := func(v *view) float64 {
		errors := make([]float64, len(trusted))
		for at, i := range trusted {
			errors[at] = math.Abs(y[i] - v.predicted[i])
		}
		return numeric.Median(errors)
	}
	if last := views[len(views)-1]; usualError(last) < usualError(views[0]) {
		return last, nil
	}
	return views[0], nil
}

// crossValidate predicts some rows: those that the view is fitted to by the fold that lacks them,
// and the others by the median of the folds.
func (v *view) crossValidate(ctx context.Context, rows []int) error {
	t := v.task
	fitted := t.notTest(t.rows)
	frame := t.frame(v.recipe, fitted)
	parts, heldOut, err := t.crossValidate(ctx, v.recipe, frame, fitted, t.folds(fitted, choiceFolds))
	if err != nil {
		return err
	}
	v.scale, v.predicted, v.misses = frame.Outputs[0], heldOut[0], make([]float64, len(t.Roles))
	others := without(rows, fitted)
	consensus, _ := v.poll(parts, colmajor.Pick(t.X, others))
	colmajor.Scatter(heldOut, others, [][]float64{consensus})
	for _, i := range rows {
		v.misses[i] = v.miss(t.Y[t.serves[0]][i], v.predicted[i])
	}
	return nil
}

// miss is how far y lies above a prediction, in spreads of the output.
func (v *view) miss(y, predicted float64) float64 {
	if v.scale.Log && !(y*predicted > 0) {
		return (y - predicted) / math.Abs(v.scale.physicalSlope(0))
	}
	return v.scale.sign() * (v.scale.standard(y) - v.scale.standard(predicted))
}

// sizes gives the misses of some rows, without their signs.
func (v *view) sizes(rows []int) []float64 {
	sizes := numeric.Pick(v.misses, rows)
	for at, miss := range sizes {
		sizes[at] = math.Abs(miss)
	}
	return sizes
}

// panelWithout fits networks of two shapes that have seen none of the suspects.
func (v *view) panelWithout(ctx context.Context, suspects []int) ([]*part, error) {
	rows := without(v.task.notTest(v.task.rows), suspects)
	shapes := [][]int{v.recipe.hidden, v.recipe.hidden, {6, 5}, {6, 5}}
	panel := make([]*part, len(shapes))
	return panel, inParallel(len(shapes), func(at int) (err error) {
		r := v.recipe
		r.hidden = shapes[at]
		panel[at], err = v.task.fit(ctx, r, rows, nil, at)
		return err
	})
}

// poll gives a panel's median prediction at each sample, and the greatest miss of a member from it.
func (v *view) poll(panel []*part, x [][]float64) (consensus, disagreement []float64) {
	opinions := colmajor.New(len(panel), len(x[0]))
	for member, p := range panel {
		p.predict(x, opinions[member:member+1])
	}
	consensus, disagreement = make([]float64, len(x[0])), make([]float64, len(x[0]))
	for i := range consensus {
		consensus[i] = numeric.Median(colmajor.Row(opinions, i, nil))
		for _, opinion := range opinions {
			disagreement[i] = max(disagreement[i], math.Abs(v.miss(opinion[i], consensus[i])))
		}
	}
	return consensus, disagreement
}
