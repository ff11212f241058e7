package bayes

import (
	"math"
	"slices"

	"github.com/adit-tunnel/adit/internal/numeric"
	"github.com/adit-tunnel/adit/internal/numeric/gauss"
	"github.com/adit-tunnel/adit/internal/rare"
)

// A Reading says that an observed quantity, with a normal error added, lay between Low and High.
// They are equal for a measured value, and one of them is infinite for an inequality.
type Reading struct {
	Quantity  int // its index in Batch.Observed
	Low, High float64
	SD        float64 // of this reading's own error; a measured value needs one
	ModelSD   float64 // of a surrogate's error there, which all the readings of a quantity share
	Scale     Scale
}

// A Scale says what multiplies the SD of a reading, case by case. The zero value leaves it fixed.
type Scale struct {
	Relative bool // the size of the quantity
	Unknown  bool // the size of the observed quantity Variable
	Variable int
}

func (r Reading) isValue() bool { return r.Low == r.High }

// excess is how far q lies outside the reading, and is negative inside.
func (r Reading) excess(q float64) float64 { return max(r.Low-q, q-r.High) }

// A term is a reading's part of the likelihood. It may stand for several values of one quantity, as their weighted mean.
type term struct {
	Reading
	// An error of 0 would leave the likelihood without bound, so the two parts of the scale have floors.
	leastSize, leastVariable float64
	others                   float64 // how many values there are besides the first
	squares                  float64 // Σ (value - mean)²/SD², over them all
}

// termOf puts the floors where they change nothing that matters.
func (p *Prior) termOf(r Reading) term {
	const (
		farthest = 8    // sd from the reading
		rarest   = 1e-4 // share of the prior
	)
	t, mostCoV := term{Reading: r, leastSize: 1, leastVariable: 1}, r.SD
	if r.Scale.Unknown {
		sizes := slices.Clone(p.Sample.Observed[r.Scale.Variable])
		for i, x := range sizes {
			sizes[i] = math.Abs(x)
		}
		sizes = numeric.SortedFinite(numeric.Keep(sizes, func(x float64) bool { return x > 0 }))
		if t.leastVariable = math.NaN(); sizes != nil {
			t.leastVariable, mostCoV = sizes[int(rarest*float64(len(sizes)))], r.SD*sizes[len(sizes)-1]
		}
	}
	if r.Scale.Relative {
		t.leastSize = max(min(math.Abs(r.Low), math.Abs(r.High))/(1+farthest*mostCoV), math.SmallestNonzeroFloat64)
	}
	return t
}

// scale multiplies SD at sample i.
func (t *term) scale(observed [][]float64, i int) float64 {
	scale := 1.0
	if t.Scale.Relative {
		scale = max(math.Abs(observed[t.Quantity][i]), t.leastSize)
	}
	if t.Scale.Unknown {
		scale *= max(math.Abs(observed[t.Scale.Variable][i]), t.leastVariable)
	}
	return scale
}

func (t *term) totalSD(scale float64) float64 {
	own := scale * t.SD
	return math.Sqrt(own*own + t.ModelSD*t.ModelSD)
}

// misfit is -ln of the likelihood of sample i, which is at most 1. The reading must have an error, and be a bound or have a Scale.
func (t *term) misfit(observed [][]float64, i int) float64 {
	scale := t.scale(observed, i)
	sd := t.totalSD(scale)
	z := t.excess(observed[t.Quantity][i]) / sd
	if !t.isValue() {
		near, far := logTail(z), logTail(z+(t.High-t.Low)/sd)
		return -near - math.Log1p(-math.Exp(far-near))
	}
	least := t.leastSize * t.leastVariable // the height of each normal density matters too
	return z*z/2 + math.Log(sd/t.totalSD(least)) + t.others*math.Log(scale/least) + t.squares/(2*scale*scale)
}

// add takes in one more value of the same quantity and scale. That counts the surrogate's error once.
func (t *term) add(next term) {
	joint, gap := math.Hypot(t.SD, next.SD), next.Low-t.Low
	share := t.SD / joint
	t.Low += share * share * gap
	t.High, t.SD, t.ModelSD = t.Low, share*next.SD, max(t.ModelSD, next.ModelSD)
	t.leastSize, t.others, t.squares = min(t.leastSize, next.leastSize), t.others+1, t.squares+gap/joint*gap/joint
}

// logTail is ln Φ(-z).
func logTail(z float64) float64 {
	const asymptotic = 30 // from here on, Mills' ratio is (1 - 1/z²)/z to 4e-6
	if z < asymptotic {
		return math.Log(gauss.CDF(-z))
	}
	return -z*z/2 - math.Log(z*math.Sqrt(2*math.Pi)) + math.Log1p(-1/(z*z))
}

// A likelihood is that of some independent readings.
type likelihood struct {
	terms   []term
	spreads []float64 // by quantity
	lesson  Lesson    // or nil
}

func (p *Prior) likelihoodOf(readings []Reading) likelihood {
	l := likelihood{spreads: p.spreads, lesson: p.lesson}
	for _, r := range readings {
		at := slices.IndexFunc(l.terms, func(t term) bool { return t.Quantity == r.Quantity && t.Scale == r.Scale && t.isValue() })
		if at >= 0 && r.isValue() {
			l.terms[at].add(p.termOf(r))
		} else {
			l.terms = append(l.terms, p.termOf(r))
		}
	}
	return l
}

// at sets two measures of each of n samples: the misfit of the readings that have an error, and by how many spreads it
// violates the exact bounds. Both are infinite if a quantity that was read has no value.
func (l likelihood) at(v *rare.Values, observed [][]float64, n int) {
	misfits, violations := append(v.Misfits[:0], make([]float64, n)...), append(v.Violations[:0], make([]float64, n)...)
	for i := 0; l.lesson != nil && i < n; i++ {
		misfits[i] = l.lesson.Misfit(observed, i)
	}
	for _, t := range l.terms {
		switch values := observed[t.Quantity]; {
		case t.SD == 0 && t.ModelSD == 0:
			for i, q := range values {
				violations[i] += max(t.excess(q), 0) / l.spreads[t.Quantity]
			}
		case t.isValue() && t.Scale == Scale{}: // the usual reading, whose error is the same in every sample
			perSD := 1 / t.totalSD(1)
			for i, q := range values {
				z := (q - t.Low) * perSD
				misfits[i] += z * z / 2
			}
		default:
			for i := range values {
				misfits[i] += t.misfit(observed, i)
			}
		}
	}
	for i, misfit := range misfits {
		if math.IsNaN(misfit + violations[i]) {
			misfits[i], violations[i] = math.Inf(1), math.Inf(1)
		}
	}
	v.Misfits, v.Violations = misfits, violations
}

// logs gives ln L at each sample, in the storage of v.
func (l likelihood) logs(v *rare.Values, observed [][]float64) []float64 {
	l.at(v, observed, len(observed[0]))
	logs := v.Misfits
	for i, violation := range v.Violations {
		if logs[i] = -logs[i]; violation > 0 {
			logs[i] = math.Inf(-1)
		}
	}
	return logs
}

// lacksValue reports whether a quantity that was read is NaN at sample i.
func (l likelihood) lacksValue(observed [][]float64, i int) bool {
	return slices.ContainsFunc(l.terms, func(t term) bool { return math.IsNaN(observed[t.Quantity][i] + t.scale(observed, i)) })
}

// A Lesson is a further factor of the likelihood: what the readings of other sections say of the variables that all share.
type Lesson interface {
	// Misfit is -ln of the factor at sample i of the observed quantities.
	Misfit(observed [][]float64, i int) float64
	// Doubt is the 95% error that the lesson's own errors make in ln P(event), given equally likely samples of all cases and of the event.
	Doubt(all, event [][]float64) float64
	// Variables are those that it speaks of, by their indices in the problem.
	Variables() []int
}

// Taught returns the prior with a lesson, which every posterior then takes in.
func (p Prior) Taught(l Lesson) *Prior {
	p.lesson = l
	return &p
}

// IsTaught reports whether the prior has a lesson.
func (p *Prior) IsTaught() bool { return p.lesson != nil }
