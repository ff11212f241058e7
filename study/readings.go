package study

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/adit-tunnel/adit/internal/expr"
	"github.com/adit-tunnel/adit/internal/fault"
	"github.com/adit-tunnel/adit/internal/finding"
	"github.com/adit-tunnel/adit/internal/numeric"
	"github.com/adit-tunnel/adit/internal/schema"
	"github.com/adit-tunnel/adit/internal/spec"
	"github.com/adit-tunnel/adit/internal/units"
	"github.com/adit-tunnel/adit/study/internal/bayes"
)

// A reading is an observation that has its numbers, in the unit of its quantity.
type reading struct {
	bayes.Reading
	of   spec.Observation
	unit string
}

func plainReadings(readings []reading) []bayes.Reading {
	return numeric.Map(readings, func(r reading) bayes.Reading { return r.Reading })
}

// observed is the index of an expression among the problem's observed quantities.
func (m *monitor) observed(expression string) int { return slices.Index(m.expressions, expression) }

func (m *monitor) readings(observations []spec.Observation) (readings []reading, err error) {
	for _, o := range observations {
		r := reading{of: o, unit: m.prior.Problem.Observed()[m.observed(o.Expression)].Unit}
		factor, err := units.Factor(o.Unit, r.unit)
		if err != nil {
			return nil, fault.Inputf("%s: %w", o.Place, err)
		}
		number := func(key string, otherwise float64) float64 {
			if value, found := o.Numbers[key]; found {
				return factor * value
			}
			return otherwise
		}
		r.Quantity, r.SD = m.observed(m.file.RealExpression(o)), number(spec.SD, o.Numbers[spec.CoV])
		_, r.Scale.Relative = o.Numbers[spec.CoV]
		if err := m.setUnknownError(&r); err != nil {
			return nil, fault.Inputf("%s: its error %q: %w", o.Place, o.ErrorVariable, err)
		}
		r.Reading = m.between(r.Reading, number(spec.Value, number(spec.Above, math.Inf(-1))), number(spec.Value, number(spec.Below, math.Inf(1))))
		readings = append(readings, r)
	}
	return readings, nil
}

// setUnknownError ties the error to its variable, if it has one. A variable with no unit has that of the observation.
func (m *monitor) setUnknownError(r *reading) (err error) {
	if r.of.ErrorVariable == "" {
		return nil
	}
	r.Scale.Unknown, r.Scale.Variable = true, m.observed(expr.Quote(r.of.ErrorVariable))
	switch unit := m.prior.Problem.Observed()[r.Scale.Variable].Unit; {
	case r.Scale.Relative:
		r.SD, err = units.Factor(unit, "-")
	case unit != "" && r.unit == "":
		return fault.Inputf("it is in %s, but %s has no unit; state that too", unit, r.of.Name)
	case unit != "":
		r.SD, err = units.Factor(unit, r.unit)
	}
	switch median := r.SD * numeric.Median(m.prior.Sample.Observed[r.Scale.Variable]); {
	case err == nil && !(median > 0):
		return fault.Inputf("its median is %v; give it positive values", numeric.Round(median, 3))
	case err == nil && r.Scale.Relative && median > 1:
		return fault.Inputf("its median is %v; give a cov of at most 1, such as 0.1 for 10%%", numeric.Round(median, 3))
	}
	return err
}

// between gives a reading its bounds, and the surrogate's error at whichever end that is larger.
func (m *monitor) between(r bayes.Reading, low, high float64) bayes.Reading {
	r.Low, r.High, r.ModelSD = low, high, 0
	for _, end := range []float64{low, high} {
		if !math.IsInf(end, 0) {
			r.ModelSD = max(r.ModelSD, m.errors[r.Quantity].At(end))
		}
	}
	return r
}

// describe gives a reading as a result shows it. The posterior may be nil.
func (m *monitor) describe(r reading, posterior *bayes.Posterior) schema.Observation {
	o := schema.Observation{
		Quantity: r.of.Name, Unit: r.unit, Value: unknown, Above: Number(r.Low), Below: Number(r.High),
		ReadingError: schema.ReadingError{SD: Number(r.SD), CoV: unknown, Variable: r.of.ErrorVariable},
		SurrogateSD:  Number(r.ModelSD), Predicted: Number(m.predicted[r.Quantity]), Updated: unknown,
	}
	if r.Low == r.High {
		o.Value, o.Above, o.Below = o.Above, unknown, unknown
	}
	switch {
	case r.Scale.Unknown:
		o.SD, o.Relative = unknown, r.Scale.Relative
	case r.Scale.Relative:
		o.SD, o.CoV, o.Relative = unknown, Number(r.SD), true
	}
	if m.file.RealExpression(r.of) != r.of.Expression {
		o.ModelFactor = m.file.FactorOf(r.of).String()
	}
	if posterior != nil && posterior.U != nil {
		o.Updated = Number(finiteMean(posterior.Sample.Observed[r.Quantity]))
	}
	return o
}

func finiteMean(values []float64) float64 {
	return stat.Mean(numeric.OnlyFinite(values), nil)
}

// noteOnReadings adds the doubts that some readings raise. The result has their descriptions already.
func (m *monitor) noteOnReadings(r *Result, readings []reading) {
	r.noteConflict(r.given.Conflict(1))
	for n, own := range readings {
		isAlike := func(other reading) bool { return other.of.Expression == own.of.Expression && other.SD > 0 }
		alike, isFirst := numeric.Keep(readings, isAlike), slices.IndexFunc(readings, isAlike) == n
		if isFirst && len(alike) > 1 && slices.ContainsFunc(alike, func(other reading) bool { return !other.of.Independent }) {
			r.note(finding.Finding{Code: finding.RepeatedReadings, Names: finding.Names{"quantity": own.of.Name}, Numbers: finding.Numbers{"count": float64(len(alike))}})
		}
	}
	for k, limit := range m.file.Limits {
		beyond := slices.IndexFunc(readings, func(own reading) bool { return m.file.Concerns(own.of, limit) && r.given.Exceeds(own.Reading, k) })
		if beyond >= 0 {
			r.note(finding.Finding{Code: finding.BeyondCapacity, Names: finding.Names{"reading": r.Observations[beyond].String()}}.For(limit.Name))
		}
	}
}

// noteConflict bears on every limit: a study that cannot explain the readings vouches for nothing.
func (r *Result) noteConflict(c *bayes.Conflict) {
	if c == nil {
		return
	}
	codes := map[bayes.ConflictKind]finding.Code{
		bayes.Surprising: finding.SurprisingReading, bayes.Impossible: finding.ImpossibleReadings,
		bayes.Unexplained: finding.UnexplainedReading, bayes.Strained: finding.StrainedReadings,
	}
	r.note(finding.Finding{
		Code: codes[c.Kind], Names: finding.Names{"reading": r.Observations[c.Reading].String()},
		Numbers: finding.Numbers{"size": numeric.Round(c.Size, 2), "cases": math.Round(1 / c.Size)},
	})
}
