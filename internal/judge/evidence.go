package judge

import "github.com/adit-tunnel/adit/internal/finding"

// Evidence is all that is known of one limit state. It holds measurements, and no opinion of them.
type Evidence struct {
	Target float64 // 0 for none
	// Allowance is how far the interval may reach below the target. It is 0, except for an alarm level, which puts beta on the target.
	Allowance float64

	Sampling *Sampling // nil if only approximations have an answer
	Fit      *Fit      // nil unless the model is a surrogate of a table
	Reach    *Reach    // nil unless the answer rests on few runs
	Drive    *Drive    // in place of Reach and the tails, for a failure anywhere along a drive

	Extrapolate bool              // the study waives rules 2 and 3
	Findings    []finding.Finding // that bear on the limit state
}

// An Interval holds beta with 95% confidence. An open end is infinite.
type Interval struct{ Low, High float64 }

// Sampling is the answer of the method that decides.
type Sampling struct {
	Interval
	Beta     float64 // NaN if it saw no failure, or nothing else
	NoValue  bool    // some margins had no value, and the interval covers both readings of them
	Disputed bool    // another method found another beta, and the interval covers both
	Taught   bool    // the interval also holds the errors of learning shared variables
}

// A Fit is how far a surrogate can be wrong.
type Fit struct {
	// Interval allows for the errors of the surrogate and of sampling.
	Interval
	// Level is the beta that the runs were measured against: the target or, without one, the limit state's own.
	Level float64
	// LowIfLeftOut is Low if the runs that the fit lacks, or cannot explain, show real failures. LeftOut is where they are.
	LowIfLeftOut float64
	LeftOut      finding.Place
	// HighWithin is High if only the failures within the runs count. HighNearby also counts those a little beyond.
	HighWithin, HighNearby float64

	Tails  []Tail  // one for each way in which the limit state can fail
	Strays []Stray // the runs that are worse than predicted

	// Unexplained is the root mean square held-out error, as a share of the sd of the results.
	Unexplained float64
	Scatter     Scatter
	// ImportedMisses is how many times as large an imported network's errors are as those of adit's own surrogate.
	ImportedMisses float64
}

// Scatter is what a study says of the part of its results that the inputs do not explain.
type Scatter string

// The kinds of scatter.
const (
	Unstated  Scatter = ""
	Real      Scatter = "real"      // the tunnel has it too
	Numerical Scatter = "numerical" // only the solver has it
)

// A Tail is the evidence for rule 2.
type Tail struct {
	Runs []TailRun // all that were held out, the deepest first
	// Plateau means that several runs share the worst result, as if the solver had stopped there. They are not among Runs.
	Plateau bool
}

// A TailRun is a run, ranked among the cases of the study. All but its Row and Beta are in the unit of the margin.
type TailRun struct {
	Row      int
	Beta     float64 // -Φ⁻¹ of the probability of the cases that the surrogate ranks worse
	Miss     float64 // the size of its error while held out
	Severity float64 // how far it is below the median case
	Noise    float64 // the sd of stated scatter or of rounding
	Span     float64 // of all the runs
}

// A Stray is a run that is worse than the others predict. Its sizes are in the unit of the margin.
type Stray struct {
	Row    int
	Place  finding.Place
	Fitted bool    // or else it was left out as suspect
	Miss   float64 // how much worse it is
	Usual  float64 // the median size of all the runs' misses
	Scale  float64 // its distance from the median run or, if more, the spread of the runs
	// Support counts the runs next to it that show the same.
	Support int
}

// A Reach is the evidence for rule 3, in the standard-normal space of the model's inputs.
type Reach struct {
	// Directions holds, for evenly spread directions a, the greatest a·u of a sound run u. They rise.
	Directions []float64
	Least      string // where the runs go least far, as in "high load with low E"
	Ends       []End
}

// An End is one end of an input's own axis, of a principal axis of the correlations, or of a sum of a few inputs.
type End struct {
	Beta  float64 // how many sd out the runs go; infinite at an input's bound
	Along string  // the input, or the words for another direction
	// The rest is of an input's own axis, in the model's units.
	Side         string // "above" or "below"; empty for another direction
	Value, Needs float64
	// Implausible means that only the far tail of a variable from few tests goes as far as Needs.
	// OtherSign means that Needs has a sign that no run has. No run is planned at either.
	Implausible, OtherSign bool
}

// A Drive is how far rules 2 and 3 hold in its sections. A way to fail beyond the runs could be met in any of them.
type Drive struct {
	Shown float64 // the beta of the drive, if every section failed where its runs end
	Needs float64 // how far the runs of every section would have to go
	Reach string  // where they fall shortest
}
