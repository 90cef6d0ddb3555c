package engine

import (
	"time"

	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/host/verify"
)

// Result is a solution and an account of how it was reached.
type Result struct {
	model.Solution
	Residuals verify.Residuals // of the answer, on the original model

	Engine Kind   // never Auto
	Method Method // never AutoMethod
	Rule   Rule   // never AutoRule
	Device Device // the zero Device for an engine that uses none

	Presolve *Presolve // nil if presolve did not run
	Guess    *Guess    // nil if the solve did not start from a guess
	Plans    []Plan    // what was tried, in order

	Iterations  int           // pivots and bound flips
	Time        time.Duration // all of the solve, scaling and verification included
	PricingTime time.Duration // choosing pivots and keeping the weights, sampled if that is very short; zero on CUDA
	Transfers   Transfers
	Warnings    []string
}

type (
	// Plan tells of one attempt at a model: its Start, the Reason for it, the Time that it took and its Outcome.
	Plan lp.Plan

	// Presolve tells what presolve made of the model: RowsRemoved, ColumnsRemoved, and whether the Dual was solved.
	Presolve lp.Presolve

	// Guess tells of the first-order method that guessed the starting basis: its Steps, and whether they ran OnDevice.
	Guess lp.Guess

	// Transfers counts what crossed between the host and the device, in both directions: SetupBytes, LoopBytes,
	// ResultBytes, LoopCopies, LoopSyncs and the Time spent copying.
	Transfers lp.Transfers

	// Device describes a GPU: its Index, Name and Memory, and whether it is a StandIn.
	Device lp.Device

	// Progress is a snapshot of a running solve: its Iterations, Objective, Infeasibility and the time Elapsed.
	Progress lp.Progress

	// Pivot is one iteration: the Entering and the Leaving variable, the Step and the Score, and of the dual method's
	// long step the Flips, FlipSum, FlipGain and Slope.
	Pivot lp.Pivot
)
