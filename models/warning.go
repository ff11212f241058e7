package models

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/adit-tunnel/adit/dataset"
	"github.com/adit-tunnel/adit/internal/terminal"
	"github.com/adit-tunnel/adit/internal/warning"
)

// A Warning is something about the runs or the fit that the user should know.
type Warning struct {
	Code    string `json:"code"` // "data" or "poor-fit"
	Message string `json:"message"`
}

// A finding is a warning whose runs are not yet put in words, since their lines depend on the table's format.
type finding struct {
	Code string `json:"code"`
	Rows []int  `json:"rows,omitempty"`
	Text string `json:"text"`
	// These are set for a column that seems to be a forgotten input of some outputs.
	Column  string `json:"column,omitempty"`
	Outputs []int  `json:"outputs,omitempty"`
}

func dataFinding(rows []int, format string, args ...any) finding {
	return finding{Code: warning.Data, Rows: rows, Text: fmt.Sprintf(format, args...)}
}

// Warnings tells what the checks of the table and of the fit found. A model from a file names runs
// by their number, counted from 1, where a freshly trained one names their lines.
func (s *Surrogate) Warnings() []Warning {
	warnings := []Warning{}
	for _, note := range s.notes {
		warnings = append(warnings, Warning{warning.Data, note})
	}
	for _, f := range s.stored.Findings {
		if len(f.Rows) > 0 {
			f.Text = s.place(f.Rows) + ": " + f.Text
		}
		warnings = append(warnings, Warning{f.Code, f.Text})
	}
	return warnings
}

// placeInTable locates rows as in "runs.csv lines 4, 17, 41".
func placeInTable(table *dataset.Table) func(rows []int) string {
	noun := strings.TrimSuffix(table.Place(0), " "+strconv.Itoa(table.Line(0)))
	return func(rows []int) string { return listRows(noun, rows, table.Line) }
}

func placeByNumber(rows []int) string {
	return listRows("run", rows, func(row int) int { return row + 1 }) + " of the model's table"
}

// listRows writes a stretch of five or more numbers as "2 to 28".
func listRows(noun string, rows []int, number func(row int) int) string {
	const mostListed, shortestStretch = 60, 5
	if len(rows) > 1 {
		noun += "s"
	}
	var items []string
	for len(rows) > 0 && len(items) < mostListed {
		item, length := strconv.Itoa(number(rows[0])), 1
		for length < len(rows) && number(rows[length]) == number(rows[0])+length {
			length++
		}
		if length >= shortestStretch {
			item += " to " + strconv.Itoa(number(rows[length-1]))
		} else {
			length = 1
		}
		items, rows = append(items, item), rows[length:]
	}
	list := noun + " " + strings.Join(items, ", ")
	if len(rows) > 0 {
		return fmt.Sprintf("%s and %d more", list, len(rows))
	}
	return list
}

func countRuns(n int) string { return terminal.CountOf(n, "run") }
