package web

import (
	"context"
	"fmt"
	"math"
	"net/http"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/adit-tunnel/adit/cmd/adit/internal/report"
	"github.com/adit-tunnel/adit/cmd/adit/internal/tomledit"
	"github.com/adit-tunnel/adit/dataset"
	"github.com/adit-tunnel/adit/internal/fault"
	"github.com/adit-tunnel/adit/internal/terminal"
	"github.com/adit-tunnel/adit/study"
)

// suggest plans runs, with an empty column for each result.
func (r reading) suggest(ctx context.Context, o study.SuggestOptions) (*outcome, error) {
	suggestion, err := r.Study.Suggest(ctx, o)
	if err != nil {
		return nil, err
	}
	planned := suggestion.Table
	shown := terminal.Table{Title: "Runs to make", Header: []string{"Run"}, Text: []int{len(planned.Columns) + 1, len(planned.Columns) + 2}}
	for _, column := range planned.Columns {
		shown.Header = append(shown.Header, column.Heading())
	}
	shown.Header = append(shown.Header, "For", "Purpose")
	for row, limit := range suggestion.Limits {
		cells, purpose := []string{strconv.Itoa(row + 1)}, "narrows the interval"
		for _, column := range planned.Columns {
			cells = append(cells, cellText(column, row))
		}
		if row < suggestion.CheckRuns {
			purpose = "a pass needs it"
		}
		shown.Add(append(cells, limit, purpose)...)
	}
	for _, output := range r.Outputs {
		planned.Columns = append(planned.Columns, dataset.Column{Name: output.Name, Unit: output.Unit, Values: slices.Repeat([]float64{math.NaN()}, planned.Rows())})
	}
	return &outcome{planned: planned, document: report.Document{Summary: []terminal.Table{shown}, Warnings: suggestion.Warnings}}, nil
}

// addCheckRuns writes the study's runs and the dropped ones to a new table, and has the study use that.
func (d *desk) addCheckRuns(request *http.Request) (any, error) {
	dropped, err := receivedOne(request)
	if err != nil {
		return nil, err
	}
	returned, err := d.folder.readTable(dropped, dataset.ReadOptions{})
	if err != nil {
		return nil, err
	}
	return d.change(request, "", func(text string) (string, error) {
		r := d.understand(text)
		if r.Study == nil || r.Table == nil {
			return "", fault.Inputf("runs can be added only to a study that has a table and no faults; see steps 1 to 3")
		}
		joined, err := r.join(returned)
		if err != nil {
			return "", err
		}
		name, err := d.keepJoined(r.Table.Source, joined.table)
		if err != nil {
			return "", err
		}
		d.notice = joined.describe(name)
		return tomledit.Apply(text, r.useJoined(name)...)
	})
}

// keepJoined gives the name of the new table, which is a workbook if the old one was.
func (d *desk) keepJoined(source string, table *dataset.Table) (string, error) {
	name := filepath.Base(source)
	if !strings.EqualFold(filepath.Ext(name), ".xlsx") {
		name = stemOf(name) + ".csv"
	}
	written, err := d.folder.render(plainName(name), func(path string) error { return dataset.Write(path, table) })
	if err != nil {
		return "", err
	}
	path, err := d.folder.add(d.beside(written.name), written.content)
	return filepath.Base(path), err
}

// useJoined drops the options of reading the old file, and moves each excluded line to where its run now stands.
func (r reading) useJoined(name string) []tomledit.Edit {
	const firstLine = 2
	edits := []tomledit.Edit{tomledit.Set(name, "model", "data")}
	for _, key := range []string{"sheet", "encoding", "decimal", "delimiter", "header"} {
		edits = append(edits, tomledit.Remove("model", key))
	}
	var excluded []any
	for row := range r.Table.Rows() {
		if r.excludes(row) {
			excluded = append(excluded, float64(firstLine+row))
		}
	}
	return append(edits, setModelList("exclude", excluded))
}

func (j joinedRuns) describe(name string) string {
	text := fmt.Sprintf("Added %s. The study now uses %s, and the old table is unchanged.", terminal.CountOf(j.added, "run"), name)
	if j.repeated > 0 {
		text += fmt.Sprintf(" The table already had %s.", terminal.CountOf(j.repeated, "other"))
	}
	if j.incomplete > 0 {
		text += fmt.Sprintf(" A result is missing in %s, which adit takes as possibly failed. "+
			"For a run that is not yet made, drop the file again when it has the result.", terminal.CountOf(j.incomplete, "run"))
	}
	return strings.Join(append([]string{text}, j.notes...), " ")
}
