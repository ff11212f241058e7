package study

import (
	"cmp"
	"slices"
	"strings"

	"github.com/adit-tunnel/adit/internal/warning"
	"github.com/adit-tunnel/adit/models"
	"github.com/adit-tunnel/adit/prob"
	"github.com/adit-tunnel/adit/study/internal/builtin"
	"github.com/adit-tunnel/adit/study/internal/spec"
)

// warnOfMistakes points to what is valid in a study, but seldom what its author meant.
func (r *Result) warnOfMistakes(file *spec.File) {
	for name, law := range file.Laws {
		r.warnOfPercentage(name, law)
		r.warnOfGumbel(name, law)
		for _, note := range cmp.Or(law.Tests, &spec.Tests{}).Notes {
			r.warn(warning.Data, "%s: %s", name, note)
		}
	}
	if oversight := builtin.Oversight(file); oversight != "" {
		r.warn(warning.Unused, "%s", oversight)
	}
	if file.Model.Source == spec.FromFile { // every other kind of model refuses these
		r.warnOfUnused(file.Idle(), r.Problem.Model().Inputs())
	}
}

func (r *Result) warnOfPercentage(name string, law *spec.Law) {
	const implausible = 3 // few soils reach a CoV of 1, and few are known to within 3%
	if law.Parameters["cov"].Value >= implausible {
		cov := law.Parameters["cov"].Value
		r.warn(warning.Units, "%s: cov = %v makes the sd %[2]v times the mean. For %[2]v%%, write %.6g.", name, cov, cov/100)
	}
}

// warnOfGumbel points to a load that counts as negative, and so has its long tail on the harmless side.
func (r *Result) warnOfGumbel(name string, law *spec.Law) {
	variables := r.Problem.Joint().Variables()
	v := variables[slices.IndexFunc(variables, func(v prob.Variable) bool { return v.Name == name })]
	if law.Family == "gumbel" && v.Dist.Mean() < 0 {
		r.warn(warning.Sign, `%s: the mean is negative, but "gumbel" is of maxima, so its long tail points towards zero. For a load that counts as negative, use "gumbel-min".`, name)
	}
}

func (r *Result) warnOfUnused(idle []spec.Variable, inputs []models.Quantity) {
	squeezed := func(name string) string { return strings.Join(strings.Fields(name), "") }
	for _, v := range idle {
		if !slices.ContainsFunc(inputs, func(q models.Quantity) bool { return strings.EqualFold(squeezed(q.Name), squeezed(v.Name)) }) {
			r.warn(warning.Unused, "%s is not an input of the model, and no limit uses it, so it has no effect on the answer.", v.Name)
		}
	}
}
