package finding

import "github.com/adit-tunnel/adit/internal/warning"

// The reasons of a verdict that is not inconclusive.
var (
	Clears     = define("clears", Kind{Effect: Remark, When: "The reason for a pass", Says: "The whole interval of beta meets the target, and nothing is in doubt."})
	FallsShort = define("falls-short", Kind{Effect: Remark, When: "The reason for a fail", Says: "The whole interval of beta is below the target."})
	NoTarget   = define("no-target", Kind{Effect: Remark, When: "The reason for no verdict", Says: "There is no target."})
)

// Rule 1: a sampled interval clears the target.
var (
	NotSampled = define("not-sampled", Kind{Topic: warning.NotSampled, Key: "methods",
		When: "Only approximations were run, on a model that may be slow",
		Says: "Only an approximation was run, and its error is not known.",
		Do:   "Add auto or mcs to the methods, or refine without {@surface}."})
	NoAnswer = define("no-answer", Kind{
		When: "No method gave a beta, or a bound on it",
		Says: "No method has an answer."})
	HoldsTarget = define("holds-target", Kind{ByRuns: true,
		When: "The interval from `refine` holds the target",
		Says: "The interval of beta holds the target.", Do: "Where `adit refine` has converged, a lower {@tolerance} narrows it."})
	FewSamples = define("few-samples", Kind{Key: "samples",
		When: "The interval of sampling holds the target",
		Says: "The samples are too few to tell on which side of the target beta lies;", Do: "take more, or lower cov for the method auto."})
	RestsOnShared = define("rests-on-shared", Kind{
		When: "The errors of learning from other sections hold the target",
		Says: "What the other sections teach is not known exactly enough to tell on which side of the target beta lies.",
		Do:   "With a surrogate, add runs near the readings. Otherwise treat the target as only just met or missed."})
	RestsOnNoValue = define("rests-on-no-value", Kind{
		When: "The target is missed if the margins with no value are failures",
		Says: "The margin has no value in some cases, and the target is missed if those fail."})
	RestsOnDispute = define("rests-on-dispute", Kind{
		When: "Two sampling methods give different verdicts",
		Says: "Two sampling methods give different verdicts."})
	WideBand = define("wide-band", Kind{ByRuns: true,
		When: "The surrogate's error puts the target inside the interval",
		Says: wideBand})
	UnstatedScatter = define("unstated-scatter", Kind{ByRuns: true, Key: "scatter",
		When: "The interval holds the target, with scatter that the study does not explain",
		Says: wideBand, Do: `If the solver has scatter of its own, say with {@the key scatter} whether it is "real" or "numerical".`})
	MuchUnexplained = define("much-unexplained", Kind{ByRuns: true, Key: "scatter",
		When: "The interval holds the target, and the fit leaves more scatter than a solver's noise",
		Says: wideBand + " The inputs leave too much unexplained for it to be a solver's noise;", Do: `look for a missing input, or write {@scatter = "real"}.`})
	PoorImport = define("poor-import", Kind{
		When: "The interval holds the target, as an imported model misses the runs",
		Says: "The imported model misses the runs at least {times} times as widely as adit's own surrogate of them, and that error is too large to decide.",
		Do:   "Train it again, or give only data to use adit's surrogate."})
	TwoLevels = define("two-levels", Kind{Topic: warning.Data, ByRuns: true,
		When: "An input has only two values in the runs",
		Says: "{input} is only {low} or {high} in the runs, so they cannot show a peak between those.", Do: "Add runs between them."})
)

const wideBand = "The surrogate's error is too large to tell on which side of the target beta lies."

// Rule 2: runs in the target's tail were predicted well.
var (
	TailEmpty  = define("tail-empty", shortOfRuns("No run is in the target's tail", "No run is as severe as "+tail+"."))
	TailThin   = define("tail-thin", shortOfRuns("Only one run is in the target's tail", "Only one run is as severe as "+tail+"."))
	TailMissed = define("tail-missed", shortOfRuns("Too few runs in the tail were predicted well",
		"Of {runs:run} among "+tail+", the surrogate predicted {well:n} well."))
	TailUnchecked = define("tail-unchecked", shortOfRuns("Too few runs can be held out",
		"Too few runs can check the surrogate: the fit needs nearly all of them, or they give this limit no margin."))
	Plateau = define("plateau", Kind{Topic: warning.Extrapolation, Key: "extrapolate",
		When: "The worst runs all have the same result",
		Says: "The worst runs all have the same result, as if the solver stopped there, so they do not show " + tail + ".",
		Do:   "Use a result that goes on changing; or, if this one truly levels off, write {@extrapolate = true}."})
)

const tail = "the worst 1 in {cases:n} cases, on which a beta of {level} depends"

// Rule 3: the runs reach out in every direction.
var (
	OpenDirections = define("open-directions", shortOfRuns("The runs reach under 99% of the directions",
		"The runs go {level} sd out in only {reached:n}% of all directions, so they could miss another way to fail. They go least far towards {along}."))
	ShortDirection = define("short-direction", shortOfRuns("The runs stop short along two or three inputs together, or along a principal axis of the correlations",
		"The runs go only {reach:1} sd out towards {along}, short of a beta of {level}."))
	ShortRange = define("short-range", shortOfRuns("The runs stop short along an input's own axis",
		"No fitted run has {along} {side} {value}, which is only {reach:1} sd out, short of a beta of {level}. A run needs {along} at {needs}."))
	MissedRange = define("missed-range", shortOfRuns("Most cases of the study lie outside an input's range",
		"No fitted run has {along} {side} {value}, where most cases of the study lie."))
	ImplausibleEnd = define("implausible-end", Kind{Topic: warning.Extrapolation, Key: "min",
		When: "A variable from few tests has tails that no ground has",
		Says: shortRange + " A pass would need a run at {needs}.", Do: fewTests})
	OtherSignEnd = define("other-sign-end", Kind{Topic: warning.Extrapolation, Key: "min",
		When: "A pass would need a run with a sign that no run has",
		Says: shortRange + " A pass would need a run at {needs}, a sign that no run has, so none is planned.",
		Do:   "If that is impossible, bound the variable with min or max, or use a lognormal. If it is possible, make such a run."})
	OtherSignDrawn = define("other-sign-drawn", Kind{Effect: Remark, Topic: warning.Extrapolation, Key: "min",
		When: "An input is sampled with a sign that no run has. The interval stops where the runs do",
		Says: "{input} is {inRuns} in every run, but {drawn} in {share:%} of the draws.",
		Do:   "If that is physically absurd, truncate it with {key} or choose another distribution, such as lognormal."})
	Extrapolated = define("extrapolated", Kind{Effect: Assumption, Key: "extrapolate",
		When: "`extrapolate = true` waives rules 2 and 3",
		Says: "The study assumes that the response carries on smoothly beyond the runs ({@extrapolate = true}). The runs do not show that."})
)

const (
	shortRange = "No fitted run has {along} {side} {value}, so the runs stop short of a beta of {level}."
	fewTests   = "Few tests leave tails that no ground has, and no run is planned there. " +
		"Give the variable the min and max that are physically possible, or a scatter known from experience, or more tests."
)

func shortOfRuns(when, says string) Kind {
	return Kind{Topic: warning.Extrapolation, ByRuns: true, When: when, Says: says}
}

// Rule 4, on single runs and on the model.
var (
	FarWorse = define("far-worse", Kind{Topic: warning.Data, ByRuns: true, Key: "exclude",
		When: "A run is far worse than predicted, and no others bear it out",
		Says: "{lines:run} far worse than the others predict. That may be another way to fail.",
		Do:   "Make runs nearby: if they agree, it is fitted. Name a run in {@model.exclude} only when you have found the fault in it."})
	RestsOnLeftOut = define("rests-on-left-out", Kind{Topic: warning.Data, ByRuns: true, Key: "exclude",
		When: "The target is missed if the runs that the fit lacks show real failures",
		Says: "The fit lacks or cannot explain the results of {lines:run}. If they show real failures, beta could fall to about {beta:1}.",
		Do:   "Make runs nearby. Name a run in {@model.exclude} only when you have found the fault in it."})
	NumericalScatter = define("numerical-scatter", Kind{Effect: Assumption, Key: "scatter",
		When: "`scatter = \"numerical\"` smooths the scatter away",
		Says: `The study assumes that the real tunnel has none of the scatter of the runs ({@scatter = "numerical"}).`})
	UnvouchedNetwork = define("unvouched-network", Kind{Topic: warning.Extrapolation, Key: "data",
		When: "An ONNX model has neither `data` nor `exact`",
		Says: "No runs vouch for the imported network, so its error is not known.",
		Do:   "Name the table of runs as data under [model], or write {@exact = true} to take the network as exact."})
	ExactNetwork = define("exact-network", Kind{Effect: Assumption, Key: "exact",
		When: "`exact = true` takes an ONNX model as the truth",
		Says: "The study takes the imported network as exact ({@exact = true}). No runs show that."})
	ExactBatch = define("exact-batch", Kind{Effect: Assumption, Key: "data",
		When: "A batch command or a Python function, with no `data`, is taken as the truth",
		Says: "The model is taken as exact. If it was fitted to runs, give those as data, so that its error counts."})
)
