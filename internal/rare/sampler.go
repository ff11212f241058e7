package rare

import (
	"context"
	"math"
	"math/rand/v2"
	"sync"

	"github.com/adit-tunnel/adit/internal/numeric/colmajor"
	"github.com/adit-tunnel/adit/internal/parallel"
	"github.com/adit-tunnel/adit/internal/simd"
)

// Options set the size of the work.
type Options struct {
	Seed    uint64
	Threads int     // default: every processor
	CoV     float64 // at which sampling stops
	Budget  int64   // evaluations
	// Width is the number of particles when a route is repeated. It is laid with four times as many.
	Width int
	// Floor is a probability below which a bound will do.
	Floor float64
	// Points is the size of the sample that an Integral should hold.
	Points int
	// Progress, if not nil, is told of the evaluations so far, by one goroutine at a time.
	Progress func(done, total int64)
}

// A Sampler makes one estimate. Each of its jobs draws from a stream of its own, so the order in which they run
// does not matter. Once its context has ended it runs none, and only an estimate by CountFirst means anything.
type Sampler struct {
	Target
	Options
	ctx     context.Context
	workers []*worker

	streams              uint64 // how many have been handed out
	evaluations, invalid int64
	// unit is ln of what the estimates are multiples of, since the evidence of many readings can be below the least float64.
	unit    float64
	tallies []Tally   // of the largest plain count so far
	unknown *Estimate // of NoMargin, once it has been made
}

// New returns a sampler of the target.
func New(ctx context.Context, t Target, o Options) *Sampler {
	s := &Sampler{Target: t, Options: o, ctx: ctx, workers: make([]*worker, parallel.Threads(o.Threads))}
	if t.Evidence != nil {
		s.unit = t.Evidence.Log
	}
	return s
}

// each runs job 0 to n-1, which cost about that many evaluations each.
func (s *Sampler) each(n int, cost int64, job func(w *worker, i int)) {
	var mutex sync.Mutex
	first, planned := s.streams, s.evaluations+int64(n)*cost
	s.streams += uint64(n)
	parallel.Each(s.ctx, len(s.workers), n, func(thread, i int) {
		if s.workers[thread] == nil {
			s.workers[thread] = &worker{measure: s.NewMeasure()}
		}
		w := s.workers[thread]
		w.Target, w.limits, w.evaluations, w.invalid = &s.Target, nil, 0, 0
		w.random = rand.New(rand.NewPCG(simd.SplitMix(s.Seed), simd.SplitMix(first+uint64(i))))
		w.rooms = spareRooms.Get().(*rooms)
		job(w, i)
		spareRooms.Put(w.rooms)
		mutex.Lock()
		defer mutex.Unlock()
		s.evaluations += w.evaluations
		s.invalid += w.invalid
		s.report(s.evaluations, planned)
	})
}

func (s *Sampler) report(done, planned int64) {
	if s.Progress != nil {
		s.Progress(done, max(done, planned))
	}
}

// newSeed gives a seed for work that has its own generator.
func (s *Sampler) newSeed() uint64 {
	s.streams++
	return simd.SplitMix(simd.SplitMix(s.Seed) + s.streams)
}

// mostRelative is the largest multiple of the unit that a series can hold. With one so large, its error is not known.
const mostRelative = 1e100

// relative turns ln of an integral into a multiple of the unit.
func (s *Sampler) relative(log float64) float64 { return min(math.Exp(log-s.unit), mostRelative) }

// A worker holds what one goroutine needs for a job.
type worker struct {
	*Target
	*rooms
	measure Measure
	random  *rand.Rand
	limits  []float64 // the margins at the levels of a route, if those are fixed

	evaluations, invalid int64
}

// Rooms are the scratch memory of a job. They pass from one to the next, since most jobs are short.
type rooms struct {
	room                        [][]float64
	scores, before, after       []float64
	noise                       [2][]float64
	inside, kept, seeds, states cloud
	places, taken               []int
}

var spareRooms = sync.Pool{New: func() any { return new(rooms) }}

// batch returns room for n points, valid until the next call.
func (w *worker) batch(n int) [][]float64 {
	if len(w.room) != w.Dim || len(w.room[0]) < n {
		w.room = colmajor.New(w.Dim, n)
	}
	return colmajor.Window(w.room, 0, n)
}

// evaluate makes particles of those of the points u that lie within a level, and lists their places. Both are valid until the next call.
func (w *worker) evaluate(u [][]float64, within level) (inside cloud, places []int) {
	const reach = 37 // keeps a widened draw where every marginal can still be inverted
	for j := 0; within.precision < 1 && j < len(u); j++ {
		for i, z := range u[j] {
			if math.Abs(z) > reach {
				u[j][i] = math.Copysign(reach, z)
			}
		}
	}
	limits := w.limits
	if within.precision*widestDefence*widestDefence < 1 { // no shortcut is tried beyond the widest normal of a proposal
		limits = nil
	} else if within.score == 0 {
		limits = []float64{0}
	}
	v, scores := w.measure(u, limits), resized(w.scores, len(u[0]))
	clear(scores)
	for i, g := range v.Margins {
		if scores[i] = w.Event.score(g); math.IsNaN(g) {
			w.invalid++
		}
	}
	w.scores, w.evaluations = scores, w.evaluations+int64(len(scores))
	all := newCloud(u, scores, v.Misfits, v.Violations)
	w.places = within.holding(all, w.places)
	return all.pickInto(&w.inside, w.places), w.places
}
