package limitstates

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/adit-tunnel/adit/internal/expr"
	"github.com/adit-tunnel/adit/internal/numeric"
	"github.com/adit-tunnel/adit/internal/numeric/colmajor"
)

// A Batch holds the values at some points, one slice a quantity. It is valid
// until its Evaluator is next used. Not promised.
type Batch struct {
	X         [][]float64 // the variables, in their own units
	Inputs    [][]float64 // the model's inputs, in the model's units
	Responses [][]float64
	Margins   [][]float64 // NaN where the margin is not known
	Observed  [][]float64
}

// LastMargins are those of the limit that Problem.Only kept, which follows its members. Not promised.
func (b Batch) LastMargins() []float64 { return b.Margins[len(b.Margins)-1] }

// An Evaluator computes a Problem's margins in float64. Each goroutine needs its own. Not promised.
type Evaluator struct {
	p        *Problem
	formulas []*expr.Evaluator
	derived  []*expr.Evaluator
	margins  []*expr.Evaluator
	slots    [][]float64 // a column for each slot in use
	outputs  [][]float64
	inUse    []int // of the outputs
	batch    Batch
	joined   Batch // see inPieces
	members  []float64
	jacobian [][]float64 // of the model
	// unanswered lists the samples of a tile for which the kernels gave no value.
	unanswered  []int
	fedFormulas []int // the slots of those that feed the model
}

// NewEvaluator returns an evaluator of p. Not promised.
func (p *Problem) NewEvaluator() *Evaluator {
	e := &Evaluator{
		p:       p,
		margins: make([]*expr.Evaluator, len(p.margins)),
		slots:   make([][]float64, len(p.slots)),
		outputs: make([][]float64, len(p.outputs)),
		batch: Batch{
			X:         make([][]float64, len(p.variables)),
			Inputs:    make([][]float64, len(p.inputs)),
			Responses: make([][]float64, len(p.responses)),
			Margins:   make([][]float64, len(p.margins)),
			Observed:  make([][]float64, len(p.observed)),
		},
	}
	if e.inUse = p.inUse; p.inUse == nil {
		e.inUse = numeric.UpTo(len(p.outputs))
	}
	for _, f := range p.formulas {
		e.formulas = append(e.formulas, f.program.NewEvaluator())
		if slices.ContainsFunc(p.inputs, func(t term) bool { return t.slot == f.slot }) {
			e.fedFormulas = append(e.fedFormulas, f.slot)
		}
	}
	for _, d := range p.derived {
		e.derived = append(e.derived, d.program.NewEvaluator())
	}
	for k, m := range p.margins {
		if m.program != nil {
			e.margins[k] = m.program.NewEvaluator()
		}
	}
	return e
}

// At evaluates the standard-normal points u, where u[j][i] is coordinate j of point i.
func (e *Evaluator) At(u [][]float64) Batch {
	if n := len(u[0]); n > e.p.pieceLength() {
		return e.inPieces(n, func(from, to int) Batch { return e.At(colmajor.Window(u, from, to)) })
	}
	e.place(u)
	e.predict()
	return e.finish()
}

// AtPhysical evaluates points given in the variables' own units.
func (e *Evaluator) AtPhysical(x [][]float64) Batch {
	if n := len(x[0]); n > e.p.pieceLength() {
		return e.inPieces(n, func(from, to int) Batch { return e.AtPhysical(colmajor.Window(x, from, to)) })
	}
	e.resize(len(x[0]))
	for j := range x {
		copy(e.batch.X[j], x[j])
	}
	e.evaluateFormulas()
	e.predict()
	return e.finish()
}

// InputsAt gives the model's inputs at the points u, without running it. They are the caller's to keep.
func (e *Evaluator) InputsAt(u [][]float64) [][]float64 { return colmajor.Clone(e.MoveTo(u)) }

// MoveTo is InputsAt for a caller that keeps them only until its next call with points.
func (e *Evaluator) MoveTo(u [][]float64) [][]float64 {
	e.place(u)
	e.feedModel()
	return e.batch.Inputs
}

// Given is At with y for the model's outputs. An output that no limit uses may be nil or left off the end.
func (e *Evaluator) Given(u, y [][]float64) Batch {
	if n := len(u[0]); n > e.p.pieceLength() {
		return e.inPieces(n, func(from, to int) Batch { return e.Given(colmajor.Window(u, from, to), colmajor.Window(y, from, to)) })
	}
	e.MoveTo(u)
	return e.With(y)
}

// AtCalling is At with call standing in for the model's Predict, for a model
// that is slow or can fail. It is not called when the problem has no model.
func (e *Evaluator) AtCalling(ctx context.Context, u [][]float64,
	call func(ctx context.Context, x [][]float64) (y [][]float64, err error),
) (Batch, error) {
	if e.p.model == nil {
		return e.At(u), nil
	}
	y, err := call(ctx, e.InputsAt(u))
	if err != nil {
		return Batch{}, err
	}
	return e.With(y), nil
}

// place sets the variables and formulas to their values at the points u.
func (e *Evaluator) place(u [][]float64) {
	e.resize(len(u[0]))
	e.p.joint.ToPhysical(u, e.batch.X)
	e.evaluateFormulas()
}

// With is Given at the points of the last call of InputsAt or MoveTo. It may be called again with other outputs.
func (e *Evaluator) With(y [][]float64) Batch {
	e.resizeResults()
	for k := range min(len(y), len(e.outputs)) {
		copy(e.outputs[k], y[k])
	}
	return e.finish()
}

// fitted makes a column n long.
func fitted(column *[]float64, n int) []float64 {
	if n > cap(*column) {
		*column = make([]float64, n)
	}
	*column = (*column)[:n]
	return *column
}

// resize makes n long every column that comes before the model.
func (e *Evaluator) resize(n int) {
	for j, slot := range e.p.variables {
		e.batch.X[j] = fitted(&e.slots[slot], n)
	}
	for _, c := range e.p.constants {
		if n > cap(e.slots[c.slot]) {
			e.slots[c.slot] = slices.Clip(slices.Repeat([]float64{c.value}, n))
		}
		fitted(&e.slots[c.slot], n)
	}
	for _, f := range e.p.formulas {
		fitted(&e.slots[f.slot], n)
	}
	for j := range e.batch.Inputs {
		fitted(&e.batch.Inputs[j], n)
	}
}

// resizeResults makes the other columns as long.
func (e *Evaluator) resizeResults() {
	n := len(e.batch.X[0])
	for _, k := range e.inUse {
		e.outputs[k] = fitted(&e.slots[e.p.outputs[k]], n)
	}
	for _, d := range e.p.derived {
		fitted(&e.slots[d.slot], n)
	}
	for r, slot := range e.p.responses {
		e.batch.Responses[r] = e.slots[slot]
	}
	for k, o := range e.p.observed {
		e.batch.Observed[k] = e.slots[o.slot]
	}
	for k := range e.batch.Margins {
		fitted(&e.batch.Margins[k], n)
	}
}

func (e *Evaluator) feedModel() {
	for j, input := range e.p.inputs {
		floats.ScaleTo(e.batch.Inputs[j], input.factor, e.slots[input.slot])
	}
}

func (e *Evaluator) predict() {
	if e.resizeResults(); e.p.model != nil {
		e.feedModel()
		e.p.model.Predict(e.batch.Inputs, e.outputs)
	}
}

// finish goes from the variables and the model's outputs to the margins.
func (e *Evaluator) finish() Batch {
	e.evaluateLimits()
	for k, margin := range e.margins {
		if margin == nil {
			e.combine(k)
		}
	}
	return e.batch
}

// evaluateLimits computes every margin but those of systems.
func (e *Evaluator) evaluateLimits() {
	e.discardUnfounded()
	for i, d := range e.p.derived {
		e.derived[i].Eval(e.slots, e.slots[d.slot])
	}
	for k, margin := range e.margins {
		if margin != nil {
			margin.Eval(e.slots, e.batch.Margins[k])
		}
	}
}

func (e *Evaluator) combine(k int) {
	system, weights := e.p.checks[k], e.p.margins[k].weights
	for i := range e.batch.Margins[k] {
		e.members = e.members[:0]
		for m, member := range system.Members {
			e.members = append(e.members, weights[m]*e.batch.Margins[member][i])
		}
		e.batch.Margins[k][i] = systemMargin(e.members, system.AtLeast)
	}
}
