package nn

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/adit-tunnel/adit/internal/numeric/colmajor"
)

const (
	adamBatch      = 64
	adamRate       = 0.01 // the learning rate at first
	adamRateWidth  = 32   // for a wider layer, that rate falls as 1/√width
	adamRound      = 100  // minibatches between validations
	adamMostRounds = 300
	adamPatience   = 5 // rounds without progress, after which the rate is divided by adamRateCut
	adamRateCut    = 3
	adamMostCuts   = 4
	// One sample in adamValidateOneIn is kept for validation, up to adamMostValidated.
	adamValidateOneIn, adamMostValidated = 10, 2000
	// The robust loss is √(error² + knee²): quadratic below the knee, and linear above it.
	adamRobustKnee = 0.1
)

// trainAdam trains on minibatches by Adam (Kingma and Ba 2015), and keeps the weights of the least validation loss.
func trainAdam(ctx context.Context, net *Network, weights []float64, x, y [][]float64, robust bool, random *rand.Rand) error {
	order := random.Perm(len(x[0]))
	aside := min(1+len(order)/adamValidateOneIn, adamMostValidated)
	validation := newValidationSet(net, x, y, order[:aside])
	training := order[aside:]

	g := newGraph(net, adamBatch, robust)
	defer func() { _ = g.machine.Close() }() // it holds nothing but memory
	rate := adamRate / math.Sqrt(max(1, float64(net.widest())/adamRateWidth))
	solver := gorgonia.NewAdamSolver(gorgonia.WithLearnRate(rate))

	best, least := slices.Clone(weights), validation.loss(robust)
	stale, cuts := 0, 0 // rounds without progress, and cuts of the rate
	for round := 0; round < adamMostRounds && cuts <= adamMostCuts; round++ {
		for range adamRound {
			if err := ctx.Err(); err != nil {
				return err
			}
			for i := range adamBatch {
				g.load(i, x, y, training[random.IntN(len(training))])
			}
			if err := g.descend(solver); err != nil {
				return fmt.Errorf("training with Adam: %w", err)
			}
		}
		stale++
		if loss := validation.loss(robust); loss < least {
			least, stale = loss, 0
			copy(best, weights)
		}
		if stale == adamPatience {
			rate /= adamRateCut
			gorgonia.WithLearnRate(rate)(solver)
			cuts++
			stale = 0
		}
	}
	copy(weights, best)
	return nil
}

// A validationSet scores a network on samples that it is not trained on.
type validationSet struct {
	pass    *pass
	targets []float64
}

func newValidationSet(net *Network, x, y [][]float64, samples []int) validationSet {
	return validationSet{newPass(net, colmajor.Pick(x, samples)), slices.Concat(colmajor.Pick(y, samples)...)}
}

func (v validationSet) loss(robust bool) float64 {
	sum := 0.0
	for i, output := range v.pass.forward() {
		if e := output - v.targets[i]; robust {
			sum += math.Hypot(e, adamRobustKnee)
		} else {
			sum += e * e
		}
	}
	return sum
}

// A graph is a network's mean loss on a minibatch, in gorgonia. Its parameters share their memory
// with the network. It belongs to one goroutine.
type graph struct {
	machine    gorgonia.VM
	parameters gorgonia.Nodes // each layer's weights, then its biases
	batch      int
	x, y       []float64 // one column after another
}

func newGraph(net *Network, batch int, robust bool) *graph {
	g := &graph{batch: batch, x: make([]float64, net.Inputs()*batch), y: make([]float64, net.Outputs()*batch)}
	expression := gorgonia.NewGraph()
	matrix := func(name string, rows int, values []float64) *gorgonia.Node {
		value := tensor.New(tensor.WithShape(rows, len(values)/rows), tensor.WithBacking(values))
		return gorgonia.NodeFromAny(expression, value, gorgonia.WithName(name))
	}
	// The shapes are those of a valid network, so no operation below can fail.
	must := gorgonia.Must
	ones := matrix("ones", 1, slices.Repeat([]float64{1}, batch))
	value := matrix("x", net.Inputs(), g.x)
	for i, l := range net.Layers {
		weights, bias := matrix(fmt.Sprint("w", i), l.Outputs, l.Weights), matrix(fmt.Sprint("b", i), l.Outputs, l.Bias)
		g.parameters = append(g.parameters, weights, bias)
		value = must(gorgonia.Add(must(gorgonia.Mul(weights, value)), must(gorgonia.Mul(bias, ones))))
		value = must(activations[l.Activation].training.graph(value))
	}
	loss := must(gorgonia.Square(must(gorgonia.Sub(value, matrix("y", net.Outputs(), g.y)))))
	if robust {
		loss = must(gorgonia.Sqrt(must(gorgonia.Add(loss, gorgonia.NewConstant(adamRobustKnee*adamRobustKnee)))))
	}
	_, err := gorgonia.Grad(must(gorgonia.Mean(loss)), g.parameters...)
	must(loss, err)
	g.machine = gorgonia.NewTapeMachine(expression, gorgonia.BindDualValues(g.parameters...))
	return g
}

// load puts a sample in a slot of the minibatch.
func (g *graph) load(slot int, x, y [][]float64, sample int) {
	for j, column := range x {
		g.x[j*g.batch+slot] = column[sample]
	}
	for k, column := range y {
		g.y[k*g.batch+slot] = column[sample]
	}
}

func (g *graph) descend(solver gorgonia.Solver) error {
	defer g.machine.Reset()
	if err := g.machine.RunAll(); err != nil {
		return err
	}
	return solver.Step(gorgonia.NodesToValueGrads(g.parameters))
}
