package web

import (
	"net/http"
	"regexp"
	"strings"

	"github.com/adit-tunnel/adit/cmd/adit/internal/report"
	"github.com/adit-tunnel/adit/cmd/adit/internal/tomledit"
	"github.com/adit-tunnel/adit/dataset"
	"github.com/adit-tunnel/adit/internal/warning"
)

type fitRequest struct {
	Variable string `json:"variable"`
	Pasted   string `json:"pasted"`
	Family   string `json:"family"` // empty for the best
}

type fitView struct {
	Count    int            `json:"count"`
	Families []string       `json:"families"` // the best first
	Tables   []tableView    `json:"tables"`
	Warnings []warningView  `json:"warnings"`
	Keys     map[string]any `json:"keys"` // of the variable, as `adit fit` advises
}

// betweenValues parts tests that stand in one line. A comma with no space after it is a decimal mark.
var betweenValues = regexp.MustCompile(`\s*[\t;]\s*|,\s+|\s+`)

// fit changes nothing: the page shows the result first.
func (d *desk) fit(r *http.Request) (any, error) {
	request, err := decode[fitRequest](r)
	if err != nil {
		return nil, err
	}
	pasted := request.Pasted
	if line := strings.TrimSpace(pasted); !strings.Contains(line, "\n") {
		pasted = betweenValues.ReplaceAllString(line, "\n")
	}
	table, err := d.folder.readTable(file{"the pasted tests", []byte(pasted)}, dataset.ReadOptions{Delimiter: "tab"})
	if err != nil {
		return nil, err
	}
	column := request.Variable
	if !table.Has(column) {
		if column, err = report.OnlyMeasurements(table, ""); err != nil {
			return nil, err
		}
	}
	sample, err := report.ReadLabSample(table, column, "")
	if err != nil {
		return nil, err
	}
	summary, err := report.SummariseFit(sample, request.Family)
	if err != nil {
		return nil, err
	}
	return newFitView(summary)
}

func newFitView(summary *report.FitSummary) (fitView, error) {
	v := fitView{Count: summary.Count, Tables: tableViews(summary.Tables()), Warnings: warningViews(summary.Warnings)}
	for _, fit := range summary.Fits {
		v.Families = append(v.Families, fit.Dist)
	}
	if summary.Predictive == nil {
		v.Warnings = append(v.Warnings, newWarningView(warning.PoorFit, report.TakenAsExact))
	}
	line, err := tomledit.Decode(summary.Advice())
	for _, keys := range line {
		v.Keys, _ = keys.(map[string]any)
	}
	return v, err
}
