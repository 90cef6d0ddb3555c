package lp

import (
	"time"

	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/internal/card"
)

// Package engine defines its types by those of this file, so their fields are promised.

// Presolve tells what presolve made of the model.
type Presolve struct {
	RowsRemoved, ColumnsRemoved int
	Dual                        bool // the engine solved the dual of what was left
}

// Guess tells of the first-order method that guessed the starting basis.
type Guess struct {
	Steps    int
	OnDevice bool
}

// Plan tells of one attempt at a model. The wording of Reason and Outcome may change.
type Plan struct {
	Start   string // "slack", "basis", "guess" or "interior"
	Reason  string // what was to be solved, on which engine, and why
	Time    time.Duration
	Outcome string // the status of an answer that stood, or else why the attempt ended
}

// Piece is a part of a path, on which the model has one status. If that is Optimal, the solution is linear along it.
type Piece struct {
	From, To float64
	Status   model.Status

	// At From and at To, if the status is Optimal. Where the bounds move the duals are constant, and where the costs do,
	// the values.
	Objective [2]float64
	X, Duals  [2][]float64
}

// Transfers counts what crossed between the host and the device, in both directions.
type Transfers struct {
	SetupBytes  int64 // before the first pivot
	LoopBytes   int64 // from the first pivot to the last, refreshes included
	ResultBytes int64 // after the last pivot
	LoopCopies  int64
	LoopSyncs   int64         // times the host waited for the device
	Time        time.Duration // spent copying; zero on a stand-in device
}

// Device describes a GPU.
type Device = card.Device

// Progress is a snapshot of a running solve.
type Progress struct {
	Iterations    int
	Objective     float64 // of the current point, which need not be feasible
	Infeasibility float64 // the sum of the bound violations, in scaled units
	Elapsed       time.Duration
}

// Pivot is one iteration. Variables are numbered columns first, then one logical for each row.
type Pivot struct {
	Entering int
	Leaving  int // equal to Entering for a bound flip

	// Step is what the ratio test allowed, in scaled units: the move of the entering variable for the primal method,
	// and of the leaving one's reduced cost for the dual. It is never negative.
	Step float64

	// Score is the chosen variable's violation squared over its weight, or for GreatestIncrement the improvement.
	Score float64

	// Flips counts the boxed variables that the dual method's long step moved to their other bounds, and FlipSum adds
	// their numbers, which tells two such sets apart. FlipGain is what the flips are worth: the sum of those variables'
	// ranges times the sizes of their new reduced costs. A variable that ties with the entering one adds nothing to it.
	Flips, FlipSum int
	FlipGain       float64

	// Slope is the violation of the dual method's leaving variable, and zero for the primal. The pivot improves the dual
	// objective by Slope times Step, less FlipGain.
	Slope float64
}
