package onnx

import "math"

// A signal is a number that depends on the model's inputs. Its source v is a layer's unit or an input.
// It is one of these, held between low and high:
//
//	gain·v + offset
//	gain·ln max(v + addend, floor) + offset   with log, of an input
//	±exp(gain·v + offset) + addend            with exp
type signal struct {
	layer         *layer
	index         int
	gain, offset  float64
	floor, addend float64
	low, high     float64
	log, exp      bool
	negative      bool // the exponential is negated

	// formula is nil while the signal is a straight function of an input or of a dense layer's unit.
	formula *formula
	// unread is set if the signal is none of the above, and is known only by its formula.
	// Later nodes may make it an activation; if not, this is the reason to refuse the file.
	unread *nodeError
}

// signalCost is the size of a signal in float64s.
const signalCost = 11

// source is an input or a unit as it is.
func source(l *layer, index int) signal { return signal{layer: l, index: index, gain: 1}.unclamped() }

func (x signal) clamped() bool { return !math.IsInf(x.low, -1) || !math.IsInf(x.high, 1) }

func (x signal) unclamped() signal {
	x.low, x.high = math.Inf(-1), math.Inf(1)
	return x
}

// apply gives operator(x, k), or operator(k, x) if constantFirst, provided that it is a signal too.
func (x signal) apply(operator string, k float64, constantFirst bool) (signal, bool) {
	switch operator {
	case "Add":
		return x.affine(1, k), true
	case "Mul":
		return x.affine(k, 0), true
	case "Sub":
		if constantFirst {
			return x.affine(-1, k), true
		}
		return x.affine(1, -k), true
	case "Div":
		return x.affine(1/k, 0), !constantFirst
	case "Pow": // kˣ = exp(x·ln k)
		return x.affine(math.Log(k), 0).exponential(), constantFirst && k > 0 && !x.exp && !x.log
	case "Exp":
		return x.exponential(), !x.exp && !x.log
	case "Log":
		return x.logarithm(), x.layer == nil && !x.log && !x.exp && x.gain > 0
	case "Max", "Min":
		limit := operations[operator]
		if x.gain == 0 && !x.exp {
			x.offset = limit(x.offset, k)
		} else {
			x.low, x.high = limit(x.low, k), limit(x.high, k)
		}
		return x, true
	}
	return x, false
}

func (x signal) affine(gain, offset float64) signal {
	switch {
	case gain == 0:
		constant := source(x.layer, x.index)
		constant.gain, constant.offset = 0, offset
		return constant
	case x.exp:
		x.offset += math.Log(math.Abs(gain))
		x.negative, x.addend = x.negative != (gain < 0), gain*x.addend+offset
	default:
		x.gain, x.offset = gain*x.gain, gain*x.offset+offset
	}
	x.low, x.high = gain*x.low+offset, gain*x.high+offset
	if gain < 0 {
		x.low, x.high = x.high, x.low
	}
	return x
}

func (x signal) exponential() signal {
	x.exp, x.high = true, math.Exp(x.high)
	if !math.IsInf(x.low, -1) {
		x.low = math.Exp(x.low)
	}
	return x
}

// logarithm uses ln(gain·v + offset) = ln(v + offset/gain) + ln gain.
func (x signal) logarithm() signal {
	x.log = true
	x.addend, x.floor = x.offset/x.gain, x.low/x.gain
	x.gain, x.offset = 1, math.Log(x.gain)
	x.low, x.high = math.Inf(-1), math.Log(x.high)
	return x
}
