package columnar

import (
	"math"
	"strconv"
	"strings"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
)

// columnOf gives some rows of an array. Plain float64 needs no copy, as a buffer serves again only if the reader is Passing.
func columnOf(values arrow.Array, from, to int) Column {
	c := cellsOf(values)
	if plain, ok := values.(*array.Float64); ok && values.NullN() == 0 {
		return Column{Values: plain.Float64Values()[from:to:to]}
	}
	if c.text != nil {
		return Column{Text: each(to-from, func(i int) string { return strings.Clone(c.text(from + i)) })} // out of the buffer
	}
	return Column{Values: each(to-from, func(i int) float64 { return c.number(from + i) })}
}

// cells reads an array by row, as either numbers or text.
type cells struct {
	number func(i int) float64
	text   func(i int) string
}

// through reads row i at index(i), and as null where that is negative.
func (c cells) through(index func(i int) int) cells {
	if c.text != nil {
		return cells{text: orNull(c.text, index, "")}
	}
	return cells{number: orNull(c.number, index, null)}
}

func orNull[T float64 | string](value func(int) T, index func(int) int, missing T) func(int) T {
	return func(i int) T {
		if i = index(i); i < 0 {
			return missing
		}
		return value(i)
	}
}

func cellsOf(values arrow.Array) cells {
	// The library would read on into the padding of a buffer that is too short.
	if t, ok := values.DataType().(arrow.FixedWidthDataType); ok && values.Len() > 0 && 8*values.Data().Buffers()[1].Len() < t.BitWidth()*values.Len() {
		panic(errMisfit)
	}
	c := convert(values)
	if values.NullN() == 0 {
		return c
	}
	return c.through(func(i int) int {
		if values.IsNull(i) {
			return -1
		}
		return i
	})
}

// convert makes numbers of integers, floats and decimals, and text of the rest.
func convert(values arrow.Array) cells {
	switch a := values.(type) {
	case *array.Float64:
		return cells{number: a.Value}
	case *array.Float32:
		return widen(a.Float32Values())
	case *array.Int64:
		return widen(a.Int64Values())
	case *array.Int32:
		return widen(a.Int32Values())
	case *array.Int16:
		return widen(a.Int16Values())
	case *array.Int8:
		return widen(a.Int8Values())
	case *array.Uint64:
		return widen(a.Uint64Values())
	case *array.Uint32:
		return widen(a.Uint32Values())
	case *array.Uint16:
		return widen(a.Uint16Values())
	case *array.Uint8:
		return widen(a.Uint8Values())
	case *array.Float16:
		return cells{number: func(i int) float64 { return halfFloat(a.Value(i).Uint16()) }}
	case *array.Decimal128:
		scale := a.DataType().(arrow.DecimalType).GetScale()
		return cells{number: func(i int) float64 { return decimal(a.Value(i).BigInt().String(), scale) }}
	case *array.Decimal256:
		scale := a.DataType().(arrow.DecimalType).GetScale()
		return cells{number: func(i int) float64 { return decimal(a.Value(i).BigInt().String(), scale) }}
	case *array.Null:
		return cells{number: func(int) float64 { return null }}
	case *array.Dictionary:
		return cellsOf(a.Dictionary()).through(func(i int) int { return int(uint32(a.GetValueIndex(i))) }) // a negative one falls outside
	case array.ExtensionArray:
		return cellsOf(a.Storage())
	case *array.Timestamp:
		unit := a.DataType().(*arrow.TimestampType).Unit
		return cells{text: func(i int) string { return a.Value(i).ToTime(unit).Format(timeLayout) }}
	case interface{ ValueString(i int) string }: // bytes, which ValueStr would give in base 64
		return cells{text: a.ValueString}
	}
	return cells{text: values.ValueStr}
}

const timeLayout = "2006-01-02 15:04:05.999999999"

func widen[T int8 | int16 | int32 | int64 | uint8 | uint16 | uint32 | uint64 | float32](values []T) cells {
	return cells{number: func(i int) float64 { return float64(values[i]) }}
}

func each[T float64 | string | int](n int, value func(i int) T) []T {
	values := make([]T, n)
	for i := range values {
		values[i] = value(i)
	}
	return values
}

// decimal goes through text, to round as the same number in a CSV file does.
func decimal(unscaled string, scale int32) float64 {
	v, _ := strconv.ParseFloat(unscaled+"e"+strconv.Itoa(-int(scale)), 64) // out of range gives an infinity
	return v
}

// halfFloat widens an IEEE 754 binary16. The library's conversion is wrong for subnormals.
func halfFloat(bits uint16) float64 {
	sign := 1 - 2*float64(bits>>15)
	exponent, fraction := int(bits>>10&31), float64(bits&1023)
	switch exponent {
	case 0:
		return sign * math.Ldexp(fraction, -24)
	case 31:
		return null
	}
	return sign * math.Ldexp(1024+fraction, exponent-25)
}
