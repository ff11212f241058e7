package dataset

import (
	"cmp"
	"errors"
	"io"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/adit-tunnel/adit/dataset/internal/columnar"
	"github.com/adit-tunnel/adit/dataset/internal/grid"
	"github.com/adit-tunnel/adit/internal/fault"
	"github.com/adit-tunnel/adit/internal/finding"
	"github.com/adit-tunnel/adit/internal/numeral"
	"github.com/adit-tunnel/adit/internal/numeric"
	"github.com/adit-tunnel/adit/internal/spell"
	"github.com/adit-tunnel/adit/internal/terms"
)

// A typedSource makes a table of an Arrow or Parquet file, which states its own layout.
type typedSource struct {
	file    *file
	format  string
	reader  *columnar.Reader
	options grid.Options
	rows    int // so far
}

func (f *file) openTyped(content *io.SectionReader, isArrow bool, o grid.Options) (*typedSource, error) {
	s, open := &typedSource{file: f, format: "Parquet", options: o}, columnar.OpenParquet
	if isArrow {
		s.format, open = "Arrow", columnar.OpenArrow
	}
	var err error
	s.reader, err = open(content, columnar.Limits{Columns: grid.MaxColumns, CellBytes: grid.MaxCellBytes, Unpacked: f.mostUnpacked()})
	if err != nil {
		return nil, f.explain(s.format+" file", err)
	}
	s.reader.Passing = o.Passing
	if s.reader.Width() == 0 {
		return nil, fault.Inputf("%s has no column of plain numbers or text; write each quantity as a column of its own", f.path)
	}
	return s, nil
}

func (s *typedSource) Next() (grid.Piece, error) {
	const mostRows = 1 << 15
	columns, err := s.reader.Next(max(min(grid.PieceCells/s.reader.Width(), mostRows), 1))
	if err != nil && !errors.Is(err, io.EOF) {
		return grid.Piece{}, s.file.explain(s.format+" file", err)
	}
	p := grid.Piece{Origin: grid.Origin{Source: s.file.path, Format: s.format}}
	for j, c := range columns {
		p.Columns = append(p.Columns, fromTyped(c))
		p.Columns[j].Name = cmp.Or(p.Columns[j].Name, "column "+strconv.Itoa(j+1))
	}
	grid.NumberNamesakes(p.Columns)
	before := s.rows
	s.rows += len(p.Columns[0].Values)
	excluded := numeric.Keep(slices.Sorted(maps.Keys(s.options.Exclude)), func(row int) bool { return before < row && row <= s.rows })
	if excluded != nil {
		p.Findings = append(p.Findings, finding.Finding{Code: finding.Excluded, Place: p.At(excluded...)})
	}
	if err != nil && s.reader.Nested != nil {
		p.Findings = append(p.Findings, finding.Finding{Code: finding.NestedColumns, Place: p.At(), Names: finding.Names{"columns": spell.Some(s.reader.Nested)}})
	}
	if err != nil && s.reader.Unfinished && !s.options.Include[s.rows] {
		p.Findings = append(p.Findings, finding.Finding{Code: finding.UnfinishedStream, Place: p.At(s.rows)})
	}
	return p, err
}

// fromTyped reads numbers that were stored as text, and makes infinities missing as in a text file.
func fromTyped(typed columnar.Column) grid.Column {
	c := grid.Column{Values: typed.Values}
	c.Name, c.Unit = terms.SplitUnit(strings.ToValidUTF8(typed.Name, "\ufffd"))
	c.Unit = cmp.Or(c.Unit, terms.UnitInName(c.Name))
	numeric.ForgetInfinities(c.Values)
	if typed.Text != nil {
		c.Values = make([]float64, len(typed.Text))
	}
	for i, text := range typed.Text {
		v, ok := numeral.ParsePlain(numeral.AsTyped(strings.TrimSpace(text)))
		if !ok {
			v, typed.Text[i] = math.NaN(), strings.ToValidUTF8(text, "\ufffd")
		}
		if c.Values[i] = v; c.Text == nil && (!ok && !numeral.IsMissing(strings.TrimSpace(text)) || numeral.IsPadded(text)) {
			c.Text = typed.Text
		}
	}
	return c
}
