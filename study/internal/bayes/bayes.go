// Package bayes updates a problem by readings of its observed quantities.
//
// With L(u) the likelihood of the readings and φ the standard normal density, the probability of failure
// given them is a ratio of two integrals (Straub 2011, Probab. Eng. Mech. 26):
//
//	Pf = ∫ φ L 1[g <= 0] du / ∫ φ L du
//
// The lower one is the evidence. The package rare estimates both.
package bayes

import (
	"cmp"
	"context"
	"math/rand/v2"

	"github.com/adit-tunnel/adit/internal/numeric"
	"github.com/adit-tunnel/adit/internal/numeric/colmajor"
	"github.com/adit-tunnel/adit/internal/numeric/stream"
	"github.com/adit-tunnel/adit/internal/rare"
	"github.com/adit-tunnel/adit/limitstates"
)

// Options configure the sampling. The zero value of each field is its default.
type Options struct {
	Seed    uint64
	Threads int     // default: every processor
	CoV     float64 // of Pf, at which sampling stops
	Samples int64   // raises the most evaluations that one integral may take
	// Brief takes about a tenth of the work, for a caller with many sets of readings.
	Brief bool
}

// An effort sets the size of the work. TestIntervalsCover checks both of these.
type effort struct {
	width  int     // as in rare.Options
	cov    float64 // of Pf
	budget int64   // evaluations for one integral
	floor  float64 // a Pf below this is only bounded
}

var (
	fullEffort  = effort{width: 1024, cov: 0.01, budget: 10_000_000, floor: 1e-30}
	briefEffort = effort{width: 256, cov: 0.03, budget: 2_000_000, floor: 1e-12}
)

const (
	// The width grows with the number of variables, up to mostWidth, so that the particles can fix a covariance.
	widthPerDim, mostWidth = 48, 2048
	// priorDraws show a tail of 1 in 2000 to within a fifth, which the test for a conflict needs.
	priorDraws = 1 << 16
	// samplePerWidth gives a full posterior sample 65,536 points, and its means an error of about 0.005 sd.
	samplePerWidth = 64
	// evidenceShare is the part of the CoV of Pf that the evidence may have.
	evidenceShare = 0.5
)

// A Prior is a problem with observed quantities, before any reading. Goroutines may share it.
type Prior struct {
	Problem *limitstates.Problem
	// U holds plain draws, and Sample the values there.
	U      [][]float64
	Sample limitstates.Batch

	effort
	seed       uint64
	threads    int
	sampleSize int       // of a posterior
	spreads    []float64 // of each observed quantity, so that bounds in different units can be compared
	lesson     Lesson
}

// NewPrior draws the sample of a problem.
func NewPrior(p *limitstates.Problem, o Options) *Prior {
	u := colmajor.Normal(p.Dim(), priorDraws, stream.New(o.Seed, stream.Prior))
	prior := Prior{Problem: p, U: u, Sample: p.NewEvaluator().At(u)}
	for _, values := range prior.Sample.Observed {
		spread := numeric.Quantile(values, 0.9) - numeric.Quantile(values, 0.1)
		if !(spread > 0) {
			spread = 1
		}
		prior.spreads = append(prior.spreads, spread)
	}
	return prior.With(o)
}

// Trim keeps only the observed quantities of the sample, and the variables of its first draws. A drive has many priors.
func (p *Prior) Trim() {
	const kept = 8192
	p.U, p.Sample = nil, limitstates.Batch{X: colmajor.Clone(colmajor.Window(p.Sample.X, 0, kept)), Observed: p.Sample.Observed}
}

// With returns the prior with other options, and the same sample.
func (p Prior) With(o Options) *Prior {
	if p.effort = fullEffort; o.Brief {
		p.effort = briefEffort
	}
	p.seed, p.threads = o.Seed, o.Threads
	p.cov, p.budget = cmp.Or(o.CoV, p.cov), max(o.Samples, p.budget)
	p.sampleSize = samplePerWidth * p.width
	p.width = max(p.width, min(widthPerDim*p.Problem.Dim(), mostWidth))
	return &p
}

// A Posterior is a problem given some readings. Goroutines may share it.
type Posterior struct {
	Prior *Prior
	// U holds equally likely points, and Sample the values there. U is nil if no case was found that fits the readings.
	U      [][]float64
	Sample limitstates.Batch

	readings   []Reading
	likelihood likelihood
	evidence   *rare.Integral
}

// Update finds the posterior.
func (p *Prior) Update(ctx context.Context, readings []Reading) (*Posterior, error) {
	posterior := &Posterior{Prior: p, readings: readings, likelihood: p.likelihoodOf(readings)}
	target := rare.TargetOf(p.Problem, posterior.Weigh)
	target.HasReadings = true
	sampler := p.sampler(ctx, target, 0, evidenceShare*p.cov)
	sampler.Floor, sampler.Points = 0, p.sampleSize
	if posterior.evidence = sampler.Integrate(); ctx.Err() != nil {
		return nil, ctx.Err()
	}
	if posterior.evidence.U != nil {
		posterior.U, _ = p.Problem.Joint().Rearranged(posterior.evidence.U)
		posterior.Sample = p.Problem.NewEvaluator().At(posterior.U)
	}
	return posterior, nil
}

func (p *Prior) sampler(ctx context.Context, t rare.Target, integral int, cov float64) *rare.Sampler {
	return rare.New(ctx, t, rare.Options{Seed: p.stream(integral).Uint64(), Threads: p.threads, CoV: cov, Budget: p.budget, Width: p.width, Floor: p.floor})
}

// stream gives the random numbers of one integral: 0 is the evidence, and k + 1 is for limit k.
func (p *Prior) stream(integral int) *rand.Rand {
	return stream.New(p.seed, stream.Readings+stream.Tag(integral))
}

// LogEvidence is ln ∫ φ L du, where each reading's likelihood is 1 at its highest.
// For bounds alone, it is the logarithm of the probability that they hold.
func (p *Posterior) LogEvidence() float64 { return p.evidence.Log }
