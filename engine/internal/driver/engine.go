package driver

import (
	"errors"
	"time"

	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
)

// Engine keeps the simplex state and carries out the driver's steps on it, in place. Between Load and Fetch only
// scalars pass, apart from a basis to start from and an optional trace.
//
// The state describes A x + s = 0, with one logical s for each row. The variables are numbered columns first. For the
// current basis it holds Y = BaseInv N, so that the basic values are -Y times the nonbasic ones, and the reduced costs
// of the nonbasic variables. Besides the model's costs and bounds it has working ones, which the steps change.
//
// A step without an error result may finish later. If it fails, the next method that has one reports it.
type Engine interface {
	// Load takes a model of at least one row and column, and gives the variables the states of the slack basis. Refresh
	// must follow. The kept variables may have their old costs and bounds until Amend. Load returns the largest order
	// of Gram matrix that fits.
	Load(m *lp.Model, kept lp.Kept) (gramLimit int, err error)

	// Amend takes the loaded model's new costs and bounds for the given variables.
	Amend(variables []int)

	// SetBasis gives each variable a state. Refresh must follow, unless the same variables stay basic.
	SetBasis(states []lp.State)

	// Refresh rebuilds Y from A. A basic column that depends on the others gives way to a logical. It returns the
	// number of variables that entered or left the basis for that reason.
	Refresh() (repaired int, err error)

	// SetBounds and SetCosts set the working bounds and costs. A nonbasic variable stays on its side if it can.
	SetBounds(Bounds)
	SetCosts(Costs)

	// Primals computes the basic values, and Duals the reduced costs, by rounds of refinement against A from zero. The
	// values that pivots have left may stand for the first.
	Primals(rounds int)
	Duals(rounds int)

	// Flip moves each boxed nonbasic variable whose reduced cost has the wrong sign to its other bound. Primals must
	// follow.
	Flip()

	// Shift makes the basis feasible for a method, without moving the point or the duals: for Primal it widens the
	// bounds of basic variables, and for Dual it changes the costs of nonbasic ones.
	Shift(method lp.Method, p Perturbation)

	Measure() (Measures, error)

	// Configure sets how the following steps behave.
	Configure(Settings)

	// Weigh starts the configured rule afresh, with exact weights for steepest edge.
	Weigh()

	// Run makes one window of pivots. The report's trace is valid until the next call.
	Run() (Report, error)

	// Fetch copies out the state of every variable.
	Fetch() (lp.Point, error)

	// Account returns what the engine has spent since the last call.
	Account() Account

	Close() error
}

// Interruptible is an Engine whose long steps can end early.
type Interruptible interface {
	// Watch gives the engine a function that says whether the solve must stop. While it does, Run ends before its
	// window is full, Primals and Duals take one round, the weights may be left unfinished, and Refresh may return
	// ErrStopped.
	Watch(stopped func() bool)
}

// Revised is an Engine that factors the basis, and stores no Y. Its Refresh is cheap, and it has no Gram matrix.
type Revised interface{ Revised() }

// ErrStopped is the error of a Refresh that ended early. The engine keeps its basis and its point, but has no Y.
var ErrStopped = errors.New("the refresh was stopped")

// Account is what an engine spent.
type Account struct {
	PricingTime time.Duration
	Transfers   lp.Transfers
}

// Bounds names a set of working bounds.
type Bounds int

const (
	ModelBounds Bounds = iota

	// BoxBounds are 0 where the model has a bound, and -1 or 1 where it has none. Every basis is dual feasible for
	// them after Flip, and an optimal one is dual feasible for the model if any is: the dual method's phase 1.
	BoxBounds

	// RayBounds fix every variable at zero, except the one that was Blocked, at 1 or -1. The point is then its ray.
	RayBounds
)

// Costs names a set of working costs.
type Costs int

const (
	ModelCosts Costs = iota

	// ViolationCosts charge 1 for each unit by which a basic variable violates a bound: the primal method's phase 1.
	// Such a variable's bounds become the outside of that bound, until it leaves the basis.
	ViolationCosts

	// FarkasCosts charge only the violation that was Blocked. The prices are then a Farkas vector.
	FarkasCosts
)

// Perturbation says how far inside its interval Shift puts each value: between one and two times
// Absolute + Relative |bound or cost|, by Jitter. With All unset only the values that violate their interval are moved.
type Perturbation struct {
	Absolute, Relative float64
	Seed               int
	All                bool
}

// Jitter returns a number in [1, 2) that depends on its arguments alone, so that all engines draw the same.
func Jitter(seed, variable int) float64 {
	h := (uint64(seed)<<32 + uint64(variable) + 1) * 0x9e3779b97f4a7c15
	h = (h ^ h>>32) * 0xd6e8feb86659fd93
	h = (h ^ h>>32) * 0xd6e8feb86659fd93
	return 1 + float64(h>>11)/(1<<53)
}

// Measures describes the current point under the working costs and bounds.
type Measures struct {
	Primal    float64 // the largest violation of a bound
	PrimalSum float64
	Dual      float64 // the largest reduced cost of the wrong sign
	Unboxed   float64 // the largest of those that Flip cannot remove
	Objective float64 // under the model's costs
}

// Settings control the pivots.
type Settings struct {
	Method  lp.Method
	Rule    lp.Rule
	Gram    bool // steepest edge keeps the Gram matrix of the edges, in place of a pass over Y at each pivot
	Inverse bool // dual steepest edge weighs the rows of BaseInv in place of those of Y; for a Revised engine
	Segment int  // the size of a segment of the partial rules
	Phase1  bool // the costs are ViolationCosts
	Trace   bool
	Budget  int // the pivots that may follow, over all windows

	Feasibility, Optimality float64
	Pivot                   float64 // the ratio tests ignore smaller entries
	Drift                   float64 // the error in a pivot's row, relative to the pivot, that stops a window
}

// Stop says why a window ended.
type Stop int

const (
	Running Stop = iota // the window is full
	Done                // nothing is left to price
	Blocked             // nothing limits the step: the primal is unbounded, or the dual is
	Spent               // the budget allows no further pivot
	Drifted             // Y is too inaccurate for the next pivot
	Lost                // the last pivot has left a Revised engine without factors
)

// Report tells what a window did.
type Report struct {
	Stop           Stop
	Pivots         int     // bound flips of the primal method included
	Degenerate     int     // pivots whose ratio test had no room beyond the tolerance
	InexactWeights int     // pivots whose steepest-edge weight was far from its exact value
	Violation      float64 // of the variable that was Blocked
	Trace          []lp.Pivot
}

// Probe returns column j's entry in the vector by which the engines measure the error of a row of Y.
func Probe(j int) float64 { return 2*Jitter(ProbeSeed, j) - 3 }

// ProbeSeed differs from the seed of every perturbation.
const ProbeSeed = 1 << 30
