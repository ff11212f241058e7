// Package grid makes columns of the cells of a text file or a sheet, however they are laid out.
//
//  1. Cut the file into records of cells (text.go, scanner.go, workbook.go).
//  2. From the first records, find the columns of numbers and the header above them (survey.go, header.go, layout.go).
//  3. Settle each column's decimal mark (decimal.go).
//  4. Hold every record to that layout (grid.go), and account for those that are no runs (aside.go, closing.go).
//
// An AGS4 file states its own layout (ags.go).
package grid

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/adit-tunnel/adit/internal/finding"
	"github.com/adit-tunnel/adit/internal/terms"
)

// Options settle what a file leaves open. Zero means by content.
type Options struct {
	Sheet, Encoding    string
	Decimal, Delimiter byte
	Header             int  // the line of the names, or NoHeader
	Turned             bool // to read a run from each column
	Passing            bool // each piece is done with before the one after the next is read

	Exclude, Include             map[int]bool // lines
	HiddenRows, Scaled, Formulas string
}

// Values of Options.Header, HiddenRows and Scaled.
const (
	NoHeader   = -1
	SkipHidden = "skip"
	AsShown    = "shown"
)

// A Reader gives the pieces of a table. The last, which may have no rows, comes with io.EOF.
type Reader interface {
	Next() (Piece, error)
}

// A Piece is some rows of a table.
type Piece struct {
	Origin
	Columns []Column
	Lines   []int // of each row
	// Findings has the excluded rows, which only hold their places. In the last piece it also has all else that was found.
	Findings []finding.Finding
}

// An Origin tells where a table is, and how it was understood.
type Origin struct {
	Source, Sheet string
	Noun          string // what its lines are called: "line", "row", or "column" if it was turned
	Format        string
	Hint          string // what else may explain a column that is not found
	Unnamed       bool   // it has no header
}

// At locates some of its lines.
func (o Origin) At(lines ...int) finding.Place {
	place := finding.Place{File: cmp.Or(o.Source, "the table"), Noun: cmp.Or(o.Noun, "row"), Lines: lines}
	if o.Sheet != "" {
		place.File += " sheet " + strconv.Quote(o.Sheet)
	}
	return place
}

// A Column is as in the package dataset.
type Column struct {
	Name, Unit string
	Values     []float64
	Text       []string
}

func (c *Column) heading() string { return terms.Heading(c.Name, c.Unit) }

// addText gives the next row its text.
func (c *Column) addText(text string) {
	c.Text = append(c.Text, make([]string, len(c.Values)-len(c.Text))...)
	c.Text = append(c.Text, strings.Clone(text))
}
