package bayes

import (
	"math"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/adit-tunnel/adit/internal/numeric"
	"github.com/adit-tunnel/adit/internal/numeric/gauss"
)

// significance is about how often each test finds a conflict in a study that is right. For one reading, it lies 3.3 sd out.
const significance = 0.001

// A ConflictKind is a way in which readings and a study can disagree.
type ConflictKind int

// The kinds.
const (
	Surprising  ConflictKind = iota // hardly any case of the study gives one of the readings
	Impossible                      // no case was found that gives them all
	Unexplained                     // the cases that fit best still miss a reading
	Strained                        // the readings are explained only by an unlikely case
)

// A Conflict is the evidence that the readings do not belong to the study.
type Conflict struct {
	Kind    ConflictKind
	Reading int // the one most at fault, if Surprising or Unexplained
	// Size is, if Surprising, a bound on the probability of a reading as far out; and else a distance in standard deviations.
	Size float64
}

// Conflict tests the readings against the study, and gives nil if they agree. The tests are prior predictive
// checks (Box 1980, J. R. Statist. Soc. A 143). The first is exact. The others are exact for a linear model of normals,
// where the posterior mean is the likeliest case; elsewhere they rest on that mean, and so err towards silence.
func (p *Posterior) Conflict() *Conflict {
	if len(p.readings) == 0 {
		return nil
	}
	each := significance / float64(len(p.readings)) // Bonferroni
	for n, r := range p.readings {
		if 2*p.Prior.tail(r) < each {
			return &Conflict{Surprising, n, each / 2}
		}
	}
	if p.U == nil {
		return &Conflict{Kind: Impossible}
	}
	worst, misses, tested := Conflict{Kind: Unexplained}, 0.0, 0
	for n, r := range p.readings {
		miss := p.miss(r)
		if misses += miss * miss; miss > worst.Size {
			worst.Reading, worst.Size = n, miss
		}
		if r.isValue() || p.Prior.tail(r) < 0.5 { // a bound that most cases meet strains nothing
			tested++
		}
	}
	squares := 0.0
	for _, column := range p.U {
		squares += math.Pow(stat.Mean(column, nil), 2)
	}
	strained := &Conflict{Kind: Strained, Size: math.Sqrt(squares)}
	unlikely := func(chiSquared float64, degrees int) bool {
		return distuv.ChiSquared{K: float64(max(degrees, 1))}.Survival(chiSquared) < significance
	}
	switch {
	case 2*gauss.Pf(worst.Size) < each:
		return &worst
	case len(p.readings) == 1: // the first test has said all
		return nil
	case unlikely(squares, min(tested, len(p.U))), unlikely(squares+misses, tested) && squares > misses:
		return strained
	case unlikely(squares+misses, tested):
		return &worst
	}
	return nil
}

// tail is the probability, before any reading, of one as high as this or else as low, whichever is less.
func (p *Prior) tail(r Reading) float64 {
	values, sd := p.Sample.Observed[r.Quantity], r.totalSD()
	reaches := func(gap float64) float64 {
		if sd > 0 {
			return gauss.CDF(-gap / sd)
		}
		return math.Exp(-indicator(gap <= 0))
	}
	var high, low, n float64
	for _, q := range values {
		if numeric.Finite(q) {
			high, low, n = high+reaches(r.Low-q), low+reaches(q-r.High), n+1
		}
	}
	return min(high, low) / max(n, 1)
}

// miss is how many of its standard deviations a reading lies from the posterior. The mean square residual holds
// the posterior's own scatter too, which is at most 1.
func (p *Posterior) miss(r Reading) float64 {
	values, sd := p.Sample.Observed[r.Quantity], r.totalSD()
	if sd == 0 {
		return 0
	}
	meanSquare := 0.0
	for _, q := range values {
		meanSquare += math.Pow(max(r.excess(q), 0)/sd, 2) / float64(len(values))
	}
	return max(r.excess(stat.Mean(values, nil))/sd, math.Sqrt(max(meanSquare-1, 0)))
}
