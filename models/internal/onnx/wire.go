package onnx

import (
	"errors"
	"fmt"
	"iter"
	"math"

	"google.golang.org/protobuf/encoding/protowire"
)

var errDamaged = errors.New("it is damaged or is not an ONNX file; export it again")

// A field is one entry of a protobuf message.
type field struct {
	number protowire.Number
	kind   protowire.Type
	bits   uint64 // of a varint or a fixed-size value
	bytes  []byte // of a string, a message or a packed list
}

// A wireReader takes protobuf apart. After the first error it yields nothing more.
type wireReader struct {
	err             error
	parts, numerals int // read so far, for the limits
}

func (r *wireReader) fail(err error) {
	if r.err == nil {
		r.err = err
	}
}

func (r *wireReader) fields(message []byte) iter.Seq[field] {
	return func(yield func(field) bool) {
		for len(message) > 0 && r.err == nil {
			number, kind, n := protowire.ConsumeTag(message)
			if n < 0 {
				r.fail(errDamaged)
				return
			}
			f := field{number: number, kind: kind}
			message = r.consume(&f, message[n:])
			if r.err != nil || !yield(f) {
				return
			}
		}
	}
}

// consume reads the value of f from the start of data, and returns the rest.
func (r *wireReader) consume(f *field, data []byte) []byte {
	n := -1
	switch f.kind {
	case protowire.VarintType:
		f.bits, n = protowire.ConsumeVarint(data)
	case protowire.Fixed64Type:
		f.bits, n = protowire.ConsumeFixed64(data)
	case protowire.Fixed32Type:
		var bits uint32
		bits, n = protowire.ConsumeFixed32(data)
		f.bits = uint64(bits)
	case protowire.BytesType:
		f.bytes, n = protowire.ConsumeBytes(data)
		r.parts++
		if r.parts > maxFields {
			r.fail(fmt.Errorf("its graph has more than %d entries, which is the limit; export a smaller network", maxFields))
		}
	}
	if n < 0 {
		r.fail(errDamaged)
		return nil
	}
	return data[n:]
}

// appendNumbers adds the float32, float64 or integer values of a repeated field, packed or not.
func (r *wireReader) appendNumbers(list []float64, f field, kind protowire.Type) []float64 {
	if f.kind == kind {
		return r.appendNumber(list, f)
	}
	if f.kind != protowire.BytesType {
		r.fail(errDamaged)
	}
	for packed := f.bytes; len(packed) > 0 && r.err == nil; {
		element := field{kind: kind}
		packed = r.consume(&element, packed)
		list = r.appendNumber(list, element)
	}
	return list
}

func (r *wireReader) appendNumber(list []float64, f field) []float64 {
	r.count(1)
	switch f.kind {
	case protowire.Fixed32Type:
		return append(list, float64(math.Float32frombits(uint32(f.bits))))
	case protowire.Fixed64Type:
		return append(list, math.Float64frombits(f.bits))
	}
	return append(list, float64(int64(f.bits)))
}

// count reports whether n more numbers are within the limit.
func (r *wireReader) count(n int) bool {
	r.numerals += n
	if r.numerals > maxNumbers {
		r.fail(fmt.Errorf("it holds more than %d weights, which is the limit; export a smaller network", maxNumbers))
	}
	return r.err == nil
}

// A message is protobuf being written.
type message []byte

func (m message) integer(number protowire.Number, value int) message {
	return protowire.AppendVarint(protowire.AppendTag(m, number, protowire.VarintType), uint64(value))
}

func (m message) nested(number protowire.Number, value []byte) message {
	return protowire.AppendBytes(protowire.AppendTag(m, number, protowire.BytesType), value)
}

func (m message) text(number protowire.Number, value string) message {
	return m.nested(number, []byte(value))
}
