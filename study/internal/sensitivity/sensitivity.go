// Package sensitivity apportions the variance of each margin and response among
// the random variables, by Sobol indices (Sobol 2001).
//
// A and B are two independent samples of the variables, and Cⱼ is A with the variables of group j from B.
// For a quantity f with the variance V (estimator.go):
//
//	first-order index = mean(f(B) (f(Cⱼ) - f(A))) / V
//	total index       = mean((f(Cⱼ) - f(A))²) / 2V
//
// The samples are scrambled Sobol points, and the scatter of independent scramblings gives the intervals.
package sensitivity

import (
	"context"
	"runtime"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/adit-tunnel/adit/internal/fault"
	"github.com/adit-tunnel/adit/internal/numeric/gauss"
	"github.com/adit-tunnel/adit/internal/numeric/sobol"
	"github.com/adit-tunnel/adit/limitstates"
	"github.com/adit-tunnel/adit/prob"
)

// An analysis is this many independent scramblings of so many rows.
const (
	replicates = 32
	rows       = 2048
)

// Options configure an analysis. The zero value of each field is its default.
type Options struct {
	Seed     uint64
	Threads  int // default: every processor
	Progress func(done, total int64)
}

// A Result holds the indices of every limit's margin and of every response.
type Result struct {
	// Groups are the sets of variables that are independent of one another. The
	// share of one correlated variable is not defined, but that of its group is.
	Groups      [][]string
	Limits      []Output
	Responses   []Output
	Evaluations int64
}

// An Output holds the indices of one quantity.
type Output struct {
	Status  limitstates.Status // OK or Undefined
	Note    string
	Indices []Index // by group; nil unless Status is OK
}

// An Index gives the shares of the variance that are due to a group.
type Index struct {
	First Share // on its own
	Total Share // with all its interactions
}

// A Share lies between 0 and 1, as does its 95% interval.
type Share struct{ Value, Low, High float64 }

// Analyse estimates the indices from 65,536 × (groups + 2) evaluations.
func Analyse(ctx context.Context, p *limitstates.Problem, o Options) (*Result, error) {
	if 2*p.Dim() > sobol.MaxDim {
		return nil, fault.Inputf("Sobol indices take at most %d random variables, and the study has %d; turn sensitivity off", sobol.MaxDim/2, p.Dim())
	}
	groups := independentGroups(p.Joint())
	result := &Result{Evaluations: int64(replicates * rows * (len(groups) + 2))}
	all, err := runReplicates(ctx, p, groups, o, result.Evaluations)
	if err != nil {
		return nil, err
	}
	for _, group := range groups {
		var names []string
		for _, j := range group {
			names = append(names, p.Joint().Variables()[j].Name)
		}
		result.Groups = append(result.Groups, names)
	}
	outputs := make([]Output, len(all[0]))
	for k := range outputs {
		column := make([]sums, replicates)
		for r := range column {
			column[r] = all[r][k]
		}
		outputs[k] = summarise(column)
	}
	for k, check := range p.Limits() {
		if len(check.Members) > 0 {
			outputs[k] = Output{Status: limitstates.Undefined, Note: "a system has no margin of its own; see its members"}
		}
	}
	result.Limits, result.Responses = outputs[:len(p.Limits())], outputs[len(p.Limits()):]
	return result, nil
}

func runReplicates(ctx context.Context, p *limitstates.Problem, groups [][]int, o Options, evaluations int64) ([][]sums, error) {
	var (
		workers errgroup.Group
		mutex   sync.Mutex
		done    int64
	)
	if o.Threads <= 0 {
		o.Threads = runtime.GOMAXPROCS(0)
	}
	workers.SetLimit(o.Threads)
	all := make([][]sums, replicates)
	for r := range all {
		workers.Go(func() (err error) {
			all[r], err = pickAndFreeze(ctx, p, groups, o.Seed*replicates+uint64(r))
			mutex.Lock()
			defer mutex.Unlock()
			if done += evaluations / replicates; o.Progress != nil {
				o.Progress(done, evaluations)
			}
			return err
		})
	}
	return all, workers.Wait()
}

// independentGroups joins the variables that a chain of correlations links.
func independentGroups(joint *prob.Joint) [][]int {
	lower := joint.Cholesky()
	var groups [][]int
	for i := range joint.Dim() {
		joined := []int{i}
		groups = slices.DeleteFunc(groups, func(group []int) bool {
			linked := lower != nil && slices.ContainsFunc(group, func(j int) bool { return lower[i][j] != 0 })
			if linked {
				joined = append(joined, group...)
			}
			return linked
		})
		slices.Sort(joined)
		groups = append(groups, joined)
	}
	slices.SortFunc(groups, slices.Compare)
	return groups
}

// pickAndFreeze evaluates two sets of points, A and B, and for each group the set
// A with that group's columns from B. It returns the sums of each margin and response.
func pickAndFreeze(ctx context.Context, p *limitstates.Problem, groups [][]int, seed uint64) ([]sums, error) {
	a, b, err := normalPair(p.Dim(), seed)
	if err != nil {
		return nil, err
	}
	sets := [][][]float64{a, b}
	for _, group := range groups {
		mixed := slices.Clone(a)
		for _, j := range group {
			mixed[j] = b[j]
		}
		sets = append(sets, mixed)
	}
	evaluator := p.NewEvaluator()
	values := make([][][]float64, len(p.Limits())+len(p.Responses())) // by output, set and row
	for _, u := range sets {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		batch := evaluator.At(u)
		for k, column := range slices.Concat(batch.Margins, batch.Responses) {
			values[k] = append(values[k], slices.Clone(column))
		}
	}
	all := make([]sums, len(values))
	for k, v := range values {
		all[k] = newSums(v[0], v[1], v[2:])
	}
	return all, nil
}

// normalPair gives each variable neighbouring dimensions of the sequence for A and
// B, so that its indices do not change when variables are added after it.
func normalPair(dim int, seed uint64) (a, b [][]float64, err error) {
	sequence, err := sobol.New(2*dim, seed)
	if err != nil {
		return nil, nil, err
	}
	columns := make([][]float64, 2*dim)
	for j := range dim {
		a, b = append(a, make([]float64, rows)), append(b, make([]float64, rows))
		columns[2*j], columns[2*j+1] = a[j], b[j]
	}
	sequence.Fill(0, columns)
	for _, column := range columns {
		gauss.Quantiles(column)
	}
	return a, b, nil
}
