package limitstates

import (
	"math"
	"slices"

	"github.com/adit-tunnel/adit/internal/fault"
	"github.com/adit-tunnel/adit/internal/numeric"
	"github.com/adit-tunnel/adit/internal/numeric/colmajor"
	"github.com/adit-tunnel/adit/models"
)

// A Formula is a variable that follows from others. It may feed the model.
type Formula struct {
	Name string
	Text string // an expression over variables, constants and earlier formulas
}

// addFormulas makes a constant of each formula that nothing random goes into.
func (b *builder) addFormulas(d Definition) error {
	for _, f := range d.Formulas {
		program, err := b.compile(f.Text, b.names())
		if err != nil {
			return &fault.InFormula{Name: f.Name, Err: err}
		}
		slot, err := b.addSlot(f.Name, b.units[f.Name])
		if err != nil {
			return err
		}
		if program.Uses() != nil {
			b.formulas = append(b.formulas, derived{slot, program})
			continue
		}
		value := program.Gradient(nil, nil)
		if !numeric.Finite(value) {
			return &fault.InFormula{Name: f.Name, Err: fault.Inputf("the formula gives %v; check it, and the constants that it uses", value)}
		}
		b.constants = append(b.constants, constant{slot, value})
	}
	return nil
}

// Formulas gives the names and units of the formulas that something random goes into. Not promised.
func (p *Problem) Formulas() []models.Quantity { return numeric.Pick(p.slots, slotsOf(p.formulas)) }

// FormulasAt gives the values of Problem.Formulas at the points u. They are the caller's to keep.
func (e *Evaluator) FormulasAt(u [][]float64) [][]float64 {
	if e.p.formulas == nil {
		return nil
	}
	e.place(u)
	return colmajor.Clone(numeric.Pick(e.slots, slotsOf(e.p.formulas)))
}

func slotsOf(all []derived) []int { return numeric.Map(all, func(d derived) int { return d.slot }) }

// sourcesOf lists the variables that a slot is computed from, by their indices. It is nil unless the slot is a formula's.
func (p *Problem) sourcesOf(slot int) []int {
	needed := make([]bool, len(p.slots))
	needed[slot] = true
	if keepNeeded(p.formulas, needed) == nil {
		return nil
	}
	return numeric.Keep(numeric.UpTo(p.Dim()), func(j int) bool { return needed[p.variables[j]] })
}

// keepNeeded gives those of some derived values that are needed, and marks what they use as needed too.
func keepNeeded(all []derived, needed []bool) (kept []derived) {
	for _, d := range slices.Backward(all) {
		if needed[d.slot] {
			for _, slot := range d.program.Uses() {
				needed[slot] = true
			}
			kept = append(kept, d)
		}
	}
	slices.Reverse(kept)
	return kept
}

func (e *Evaluator) evaluateFormulas() {
	for i, f := range e.p.formulas {
		e.formulas[i].Eval(e.slots, e.slots[f.slot])
	}
}

// discardUnfounded makes the outputs NaN where a formula gave the model no input, since a model may not pass NaN on.
func (e *Evaluator) discardUnfounded() {
	for _, slot := range e.fedFormulas {
		for i, value := range e.slots[slot] {
			if math.IsNaN(value) {
				for _, output := range e.outputs {
					if output != nil {
						output[i] = value
					}
				}
			}
		}
	}
}

// GivenRuns gives the margins of runs of the model, which have the inputs x and the outputs y.
// A variable that is no input takes its value from others.
func (e *Evaluator) GivenRuns(x, y [][]float64, others []float64) Batch {
	e.resize(len(x[0]))
	for j, column := range e.batch.X {
		for i := range column {
			column[i] = others[j]
		}
	}
	take := func(slot int) {
		if j := slices.IndexFunc(e.p.inputs, func(t term) bool { return t.slot == slot }); j >= 0 {
			for i, value := range x[j] {
				e.slots[slot][i] = 1 / e.p.inputs[j].factor * value
			}
		}
	}
	for _, slot := range e.p.variables {
		take(slot)
	}
	for i, f := range e.p.formulas {
		e.formulas[i].Eval(e.slots, e.slots[f.slot])
		take(f.slot)
	}
	e.feedModel()
	return e.With(y)
}
