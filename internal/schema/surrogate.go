package schema

import "github.com/adit-tunnel/adit/limitstates"

// SurrogateError says how far a surrogate's answer can be trusted.
type SurrogateError struct {
	// BetaCI holds the true model's beta, allowing for the surrogate's error and that of sampling.
	BetaCI Interval `json:"beta_ci"`

	// AloneCI and AloneVerdict are what the surrogate says if it is trusted beyond what the runs show.
	AloneCI      Interval `json:"alone_ci"`
	AloneVerdict Verdict  `json:"alone_verdict"`
	// CheckRuns is the number of runs that the rules still ask for. Suggest lists them first.
	CheckRuns int `json:"check_runs"`
	// RunsCanSettle means that the verdict is inconclusive, and that more runs could remove every doubt.
	RunsCanSettle bool `json:"runs_can_settle"`

	// InTail counts the runs among the cases that the target turns on, and PredictedWell those of them that bear the surrogate out.
	InTail        int `json:"in_tail"`
	PredictedWell int `json:"predicted_well"`
	// Runs are the few that are nearest to those cases.
	Runs []TailRun `json:"runs"`
	// Reach is how many standard deviations out the runs go, in the directions of rule 3.
	Reach Number `json:"reach"`
	// DirectionsReached is the share of the directions in which they go as far as the target.
	DirectionsReached Number `json:"directions_reached"`

	// What lies outside the training runs:
	SamplesOutside     Number      `json:"samples_outside"`  // as a share of all samples
	FailuresOutside    Number      `json:"failures_outside"` // as a share of the failures
	DesignPointOutside bool        `json:"design_point_outside"`
	Departures         []Departure `json:"departures"` // the most frequent first

	// Extrapolated means that the answer rests on cases beyond the training runs.
	Extrapolated bool `json:"extrapolated"`
	// RestsOnLeftOutRuns means that AloneCI meets the target, but would not if the runs that have no
	// result were failures, and those left out as gross errors were right.
	RestsOnLeftOutRuns bool `json:"rests_on_left_out_runs"`
}

// A TailRun is a run that carries a verdict.
type TailRun struct {
	Run int `json:"run"` // counted from 1, in the order of the table
	// Beta is -Φ⁻¹ of the probability of the cases that the surrogate ranks worse than this run.
	Beta Number `json:"beta"`
	// By output. The prediction is that of a fit that had not seen the run, or of an imported network.
	Predicted map[string]Number `json:"predicted"`
	Actual    map[string]Number `json:"actual"`
	Well      bool              `json:"well"`
}

// A Departure is an input that leaves the range of the training runs on the way to failure.
type Departure struct {
	Input     string `json:"input"`
	Direction string `json:"direction"` // "above" or "below"
	Limit     Number `json:"limit"`     // where the runs end, in the model's unit
	// Share is that of the failures beyond Limit or, if none was seen, of the cases nearest to failure.
	Share Number `json:"share"`
	// ExtendTo is how far the runs would have to go to take in most of that share.
	ExtendTo Number `json:"extend_to"`
}

// A SurfaceResult is what the adaptive response surface method found for one limit.
type SurfaceResult struct {
	Surface     string             `json:"surface"`
	Status      limitstates.Status `json:"status"`
	FORM        Approximation      `json:"form"`
	SORM        Approximation      `json:"sorm"`
	Evaluations int64              `json:"evaluations"` // the first design, and the runs for this limit
	Note        string             `json:"note,omitempty"`
}

// An Approximation is a failure probability without an interval.
type Approximation struct {
	Pf   Number `json:"pf"`
	Beta Number `json:"beta"`
}
