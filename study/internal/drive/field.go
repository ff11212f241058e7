package drive

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/adit-tunnel/adit/internal/numeric"
	"github.com/adit-tunnel/adit/internal/numeric/colmajor"
	"github.com/adit-tunnel/adit/internal/simd"
	"github.com/adit-tunnel/adit/limitstates"
	"github.com/adit-tunnel/adit/models"
)

// Decay is how far ln ρ of a variable falls over some metres, where its scores correlate as ρ = exp(-2|t|/scale)
// (Vanmarcke 1977). That field is Markov: the decays of successive lengths add up. A scale of 0 leaves no correlation.
func Decay(metres, scale float64) float64 {
	if metres == 0 {
		return 0
	}
	return 2 * math.Abs(metres) / scale
}

// A field holds the variables of all reaches, by name, and the sections that they are followed through.
// Correlated variables vary alike, so each of the independent standard normals behind them is such a field too.
type field struct {
	names   []string
	columns [][]int // by source: where its problem's variables are among the names
	first   []int   // by source: the number of its first section
	owners  []int   // by section: its source
	// between holds, by section and variable, ρ with the section before.
	between [][]float64
}

func newField(reaches []Reach, sources []*source) *field {
	f := &field{}
	for _, s := range sources {
		f.columns = append(f.columns, numeric.Map(models.Names(s.Problem.Variables()), func(name string) int {
			if !slices.Contains(f.names, name) {
				f.names = append(f.names, name)
			}
			return slices.Index(f.names, name)
		}))
	}
	decays := make([]float64, len(f.names))
	move := func(r Reach, metres float64) {
		for j, name := range f.names {
			decays[j] += Decay(metres, r.Scales[name])
		}
	}
	for i, r := range reaches {
		at := slices.IndexFunc(sources, func(s *source) bool { return s.index == i })
		if at < 0 {
			move(r, r.Length)
			continue
		}
		f.first = append(f.first, len(f.owners))
		for range r.Sections {
			half := r.Length / float64(r.Sections) / 2
			move(r, half)
			f.owners, f.between = append(f.owners, at), append(f.between, numeric.Map(decays, func(decay float64) float64 { return math.Exp(-decay) }))
			clear(decays)
			move(r, half)
		}
	}
	return f
}

// count gives, for each of the failures of each source, the number of sections that fail in a drive that has it in one of the source's sections.
func (f *field) count(ctx context.Context, sources []*source, failures [][][]float64, random *rand.Rand) []int {
	var u [][]float64
	var anchors []int // the section of each failure; they rise
	for i, s := range sources {
		own, _ := s.Problem.Joint().Rearranged(failures[i])
		all := colmajor.Normal(len(f.names), s.drawn, random)
		for j, column := range colmajor.Pick(own, random.Perm(s.drawn)) {
			all[f.columns[i][j]] = column
		}
		u = colmajor.Append(u, all)
		for n := range s.drawn { // one in each equal part of the reach
			anchors = append(anchors, f.first[i]+int((float64(n)+random.Float64())/float64(s.drawn)*float64(s.Sections)))
		}
	}
	counts := slices.Repeat([]int{1}, len(anchors))
	w := walker{field: f, sources: sources, u: colmajor.Clone(u), noise: colmajor.New(1, len(anchors)), counts: counts, random: random}
	for section := anchors[0] + 1; section < len(f.owners) && ctx.Err() == nil; section++ {
		behind, _ := slices.BinarySearch(anchors, section)
		w.step(section, f.between[section], 0, behind)
	}
	w.u = u
	for section := anchors[len(anchors)-1] - 1; section >= 0 && ctx.Err() == nil; section-- {
		ahead, _ := slices.BinarySearch(anchors, section+1)
		w.step(section, f.between[section+1], ahead, len(anchors))
	}
	return counts
}

// A walker takes many drives from section to section, away from their failures.
type walker struct {
	*field
	sources  []*source
	u, noise [][]float64
	counts   []int
	random   *rand.Rand

	source    *source // that the evaluator is for
	evaluator *limitstates.Evaluator
}

// step moves some of the drives on to a section, by u' = ρu + √(1 - ρ²) z, and counts its failures.
func (w *walker) step(section int, correlations []float64, from, to int) {
	const tile = 128 // drives; an evaluator then seldom grows
	for j, rho := range correlations {
		if column, noise := w.u[j][from:to], colmajor.Window(w.noise, from, to); rho < 1 {
			simd.Default().Normals(noise, math.Sqrt(1-rho*rho), w.random.Uint64())
			floats.AddScaledTo(column, noise[0], rho, column)
		}
	}
	if s := w.sources[w.owners[section]]; s != w.source {
		w.source, w.evaluator = s, s.Problem.NewEvaluator()
	}
	own := numeric.Pick(w.u, w.columns[w.owners[section]])
	for ; from < to; from += tile {
		for i, g := range w.evaluator.At(colmajor.Window(own, from, min(from+tile, to))).LastMargins() {
			if g <= w.source.Threshold { // a margin with no value counts as safe, which can only raise the estimate
				w.counts[from+i]++
			}
		}
	}
}
