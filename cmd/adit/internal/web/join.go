package web

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/adit-tunnel/adit/dataset"
	"github.com/adit-tunnel/adit/internal/fault"
	"github.com/adit-tunnel/adit/internal/numeric"
	"github.com/adit-tunnel/adit/internal/units"
)

// joinedRuns is a study's table with the runs that came back from the solver.
type joinedRuns struct {
	table                       *dataset.Table
	added, repeated, incomplete int
	notes                       []string
}

// join adds the returned runs below the table. One whose inputs are there already only fills the gaps.
func (r reading) join(returned *dataset.Table) (j joinedRuns, err error) {
	j.table, j.notes = &dataset.Table{}, returned.Notes
	var incoming []dataset.Column
	var inputs, results []int
	for c, column := range r.Table.Columns {
		role := r.roleOf(c)
		if at := inColumn(r.Outputs, c); at >= 0 {
			column.Unit = r.Outputs[at].Unit // the study may state one that the table lacks
		}
		aligned, err := align(column, role, returned)
		if err != nil {
			return j, err
		}
		incoming, j.table.Columns = append(incoming, aligned), append(j.table.Columns, withText(column))
		switch role {
		case roleInput:
			inputs = append(inputs, c)
		case roleResult:
			results = append(results, c)
		}
	}
	for _, column := range returned.Columns {
		if !r.Table.Has(column.Name) {
			j.notes = append(j.notes, fmt.Sprintf("The column %q was not taken over, since the table has none of that name.", column.Heading()))
		}
	}
	if !slices.ContainsFunc(results, func(c int) bool { return slices.ContainsFunc(incoming[c].Values, numeric.Finite) }) {
		return j, fault.Inputf("%s has no results; make the runs, fill in the empty columns, save the file and drop it again", returned.Source)
	}
	for row := range returned.Rows() {
		if at := slices.IndexFunc(inputs, func(c int) bool { return math.IsNaN(incoming[c].Values[row]) }); at >= 0 {
			return j, fault.Inputf("%s, column %q: the input is missing; fill it in or remove the run", returned.Place(row), incoming[inputs[at]].Name)
		}
		if err := r.checkAgreement(incoming, row, inputs, results); err != nil {
			return j, fmt.Errorf("%s: %w", returned.Place(row), err)
		}
		j.take(incoming, row, inputs, results, r.excludes)
	}
	if j.added == 0 {
		return j, fault.Inputf("the table already has every run of %s; drop the file that has the new results", returned.Source)
	}
	return j, r.checkFilters(j.table, returned.Source)
}

// compare reports whether an old run has the inputs of a returned one, and gives the first result in which the two differ, or -1.
func compare(columns []dataset.Column, old int, incoming []dataset.Column, row int, inputs, results []int) (sameInputs bool, conflict int) {
	differs := func(c int) bool { return columns[c].Values[old] != incoming[c].Values[row] }
	for _, c := range results {
		if differs(c) && !math.IsNaN(columns[c].Values[old]+incoming[c].Values[row]) {
			return !slices.ContainsFunc(inputs, differs), c
		}
	}
	return !slices.ContainsFunc(inputs, differs), -1
}

// checkAgreement refuses another result for a run of the table. That is mostly a correction, beside which the wrong one must not stay.
func (r reading) checkAgreement(incoming []dataset.Column, row int, inputs, results []int) error {
	for old := range r.Table.Rows() {
		if same, c := compare(r.Table.Columns, old, incoming, row, inputs, results); same && c >= 0 && !r.excludes(old) {
			return fault.Inputf("%s is %s, but %s has %s for the same inputs; if that is the wrong one, leave out its line in step 1, and drop this file again",
				incoming[c].Name, cellText(incoming[c], row), r.Table.Place(old), cellText(r.Table.Columns[c], old))
		}
	}
	return nil
}

func (j *joinedRuns) take(incoming []dataset.Column, row int, inputs, results []int, isExcluded func(row int) bool) {
	columns := j.table.Columns
	at := slices.IndexFunc(numeric.UpTo(j.table.Rows()), func(old int) bool {
		same, conflict := compare(columns, old, incoming, row, inputs, results)
		return same && conflict < 0 && !isExcluded(old)
	})
	isNews := at < 0
	if isNews {
		at = j.table.Rows()
		for c := range columns {
			columns[c].Values, columns[c].Text = append(columns[c].Values, incoming[c].Values[row]), append(columns[c].Text, incoming[c].Text[row])
		}
	}
	for _, c := range results {
		if math.IsNaN(columns[c].Values[at]) && !math.IsNaN(incoming[c].Values[row]) {
			columns[c].Values[at], isNews = incoming[c].Values[row], true
		}
	}
	if isNews {
		j.added++
	} else {
		j.repeated++
	}
	if slices.ContainsFunc(results, func(c int) bool { return math.IsNaN(columns[c].Values[at]) }) {
		j.incomplete++
	}
}

// withText copies a column, so that it has both a number and a text for each row.
func withText(column dataset.Column) dataset.Column {
	column.Values, column.Text = slices.Clone(column.Values), slices.Clone(column.Text)
	if column.Text == nil {
		column.Text = make([]string, len(column.Values))
	}
	return column
}

// align gives the returned cells for a column of the table, in its unit. A column that was not returned
// is filled with its value if that is the same in every run. Otherwise it stays empty, which an input or a result may not.
func align(column dataset.Column, role string, returned *dataset.Table) (dataset.Column, error) {
	name := column.Heading()
	if !returned.Has(name) {
		name = column.Name
	}
	own, rows := withText(column), returned.Rows()
	isConstant := !slices.ContainsFunc(numeric.UpTo(len(own.Values)), func(row int) bool {
		return cmp.Compare(own.Values[row], own.Values[0]) != 0 || cellText(own, row) != cellText(own, 0)
	})
	switch isNeeded := role == roleResult || role == roleInput && !isConstant; {
	case !returned.Has(name) && !isNeeded && isConstant:
		return dataset.Column{Name: name, Values: slices.Repeat(own.Values[:1], rows), Text: slices.Repeat(own.Text[:1], rows)}, nil
	case !returned.Has(name) && !isNeeded:
		return withText(dataset.Column{Name: name, Values: slices.Repeat([]float64{math.NaN()}, rows)}), nil
	case role == roleResult || role == roleInput:
		if _, err := returned.Column(name); err != nil {
			return own, err
		}
	}
	c, err := returned.Index(name)
	if err != nil {
		return own, err
	}
	aligned := withText(returned.Columns[c])
	factor, err := units.Factor(aligned.Unit, column.Unit)
	if column.Unit == "" && aligned.Unit != "" && aligned.Unit != "-" {
		err = fault.Inputf("it is in %s, but the table states no unit; give the numbers in the table's unit, and leave that out of the heading", aligned.Unit)
	}
	if err != nil {
		return own, fmt.Errorf("%s, column %q: %w", returned.Source, aligned.Name, err)
	}
	for row := range aligned.Values {
		aligned.Values[row] *= factor
	}
	return aligned, nil
}

// checkFilters refuses new runs that the study's key `where` would pass over without a word.
func (r reading) checkFilters(joined *dataset.Table, source string) error {
	conditions, _ := r.model("where").(map[string]any)
	for name, wanted := range conditions {
		list, isList := wanted.([]any)
		if !isList {
			list = []any{wanted}
		}
		values := make([]string, len(list))
		for i, value := range list {
			values[i] = fmt.Sprint(value)
		}
		if kept, err := joined.Where(name, values...); err != nil || kept.Rows() < joined.Rows() {
			return fault.Inputf("%s: the study uses only runs whose %q is %s; give each new run one of those in a column of that name", source, name, values)
		}
	}
	return nil
}
