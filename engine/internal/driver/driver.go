// Package driver is the simplex method's outer loop, written once for every engine: scaling, phases, perturbation,
// refresh, limits and the proof of the answer.
package driver

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"time"

	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/host/verify"
	"github.com/gpusimplex/gpusimplex/internal/proof"
)

// Config holds the user's choices.
type Config struct {
	Method     *Method // nil lets the driver choose
	Rule       *Rule
	Segment    int
	Threads    int
	NoScale    bool
	Tolerances verify.Tolerances // neither is zero
	Iterations int               // the most for one solve
	Memory     int64             // the most bytes for a tableau in extended precision; zero for no limit

	// Provisional is for a working set, whose answer only leads to the next: it gets no guess, and is not verified.
	Provisional bool

	Progress func(iterations int, objective, infeasibility float64)
	Trace    func(Pivot)
	Log      *slog.Logger
}

// Outcome is the result of one solve.
type Outcome struct {
	Solution   model.Solution
	Residuals  verify.Residuals
	Iterations int
	Method     Method // the one that the solve began with
	Rule       Rule   // the last that this method used
	Guess      *Guess // nil if there was none
	Failure    error  // for NumericalError: the cause
}

// Driver solves the problem that its engine holds, each time from the basis that the last solve left.
type Driver struct {
	engine Engine
	config Config

	problem    *model.Problem
	rows, cols int
	sense      float64 // 1 to minimise, -1 to maximise
	model      *Model
	gramLimit  int
	basis      basisState
	hasLarge   bool // some bound may be a far one
	checker    proof.Checker
}

// basisState is what the driver knows about the engine's basis.
type basisState struct {
	slack     bool
	built     bool    // Y exists
	age       int     // pivots since Y was built from A
	weighed   pricing // what the weights were made for, if hasWeight
	hasWeight bool
	weightAge int // pivots since then
}

// New returns a driver of the engine. Load must come next.
func New(engine Engine, config Config) *Driver { return &Driver{engine: engine, config: config} }

// solve is one call of Solve.
type solve struct {
	*Driver
	ctx     context.Context
	outcome Outcome
	err     error // of the engine
	over    bool  // the outcome has its status, or there is an error

	// The working tolerances, and the typical sizes of a bound and a cost, to which they are relative.
	feasibility, optimality float64
	boundUnit, costUnit     float64
	pivot, drift            float64

	round       int
	crashed     bool
	guessDrifts int
	ray         []float64 // a ray that awaits a feasible point
	raySlope    float64
	recoveries  int // perturbations and refreshes
	reportDue   time.Time

	rejections int
	extended   int64 // the most work that extended precision has been given
	far        []farBound
	reimposed  int             // times that far bounds were put back
	widened    map[int]float64 // by how much the bounds of some rows are relaxed
	conflict   []float64       // the Farkas vector that they last were widened for
}

const (
	// Each round ends with the model's own costs and bounds, and the next removes what the shifts hid. After
	// strictRounds a point that verifies is accepted, even if rounding keeps it outside the working tolerances.
	strictRounds = 4
	mostRounds   = 30

	// Now and then a round is primal in any case, since its phase 1 may find a proof where the dual keeps failing.
	primalRound = 10

	// After so many rejected answers a small model goes on in extended precision.
	patientRejections = 2

	// refinements is the number of rounds that compute values or duals: one to solve and one to correct.
	refinements = 2
)

// Simplex is one solve of the loaded problem.
type Simplex struct{ solve *solve }

// Begin starts a solve. Guess may follow, and Iterate must.
func (d *Driver) Begin(ctx context.Context) Simplex {
	s := d.newSolve(ctx)
	s.relaxFarBounds()
	s.setTolerances()
	return Simplex{s}
}

// Solve is Begin, Guess and Iterate.
func (d *Driver) Solve(ctx context.Context) (Outcome, error) {
	simplex := d.Begin(ctx)
	simplex.Guess()
	return simplex.Iterate()
}

// Iterate runs until it has a verified answer, or must stop. An error is the engine's, and leaves it unusable.
func (x Simplex) Iterate() (Outcome, error) {
	s := x.solve
	if s.runFromBasis(); s.outcome.Solution.Status == badGuess && s.err == nil {
		s.leaveGuess()
		s.runFromBasis()
	}
	if !s.config.Provisional {
		s.tolerateSlightInfeasibility()
	}
	s.reimpose(func(farBound) bool { return true })
	if status := s.outcome.Solution.Status; s.err == nil && !status.Answered() {
		s.restore()
		s.outcome.Solution = s.solution(status, s.fetch())
	}
	return s.outcome, s.err
}

func (d *Driver) newSolve(ctx context.Context) *solve {
	return &solve{Driver: d, ctx: ctx, pivot: firstPivot, drift: firstDrift, reportDue: time.Now().Add(reportInterval)}
}

func (s *solve) setTolerances() {
	if s.boundUnit, s.costUnit = 1, 1; !s.config.NoScale {
		s.boundUnit, s.costUnit = typical(s.model.Lower, s.model.Upper), typical(s.model.Cost)
	}
	s.feasibility = margin * s.config.Tolerances.Feasibility * s.boundUnit
	s.optimality = margin * s.config.Tolerances.Optimality * s.costUnit
}

var errNoProgress = errors.New("the bases are too ill-conditioned for the pivots to make progress in float64")

// run makes rounds until the solve is over. What float64 fails at, or leaves in doubt, goes on in extended precision.
func (s *solve) run() {
	var m Measures
	for ; !s.over; s.round++ {
		m = s.restore()
		if s.runRound(m); s.over || s.rejections < patientRejections {
			continue
		}
		if s.widened != nil {
			s.stop(model.NumericalError) // which leaves the proof of infeasibility
			return
		}
		s.extend(quickWork)
	}
	switch status := s.outcome.Solution.Status; {
	case s.config.Provisional:
	case status == model.NumericalError:
		s.outcome.Failure = cmp.Or(s.outcome.Failure, errNoProgress)
		s.extend(mostWork)
	case !status.Answered(), status == model.Infeasible && s.widening() != nil:
	case s.checker.Condition*epsilon > s.config.Tolerances.Optimality:
		s.extend(mostWork)
	case s.checker.Doubtful:
		s.extend(quickWork)
	case s.checker.Dusty, status != model.Infeasible && m.Primal > roundingNoise*s.boundUnit:
		s.extend(idleWork)
	}
}

// runRound proves the answer if the measures show one, and otherwise runs the method that they call for.
func (s *solve) runRound(m Measures) {
	feasible, optimal := m.Primal <= s.feasibility, m.Dual <= s.optimality
	s.config.Log.Debug("round", "round", s.round, "iterations", s.outcome.Iterations,
		"primal", m.Primal, "dual", m.Dual, "objective", s.objective(m))
	if s.round == 0 {
		s.outcome.Method = s.firstMethod(m)
		s.outcome.Rule = s.pricing(s.outcome.Method).rule
		s.proveCrossedBounds()
		s.proveEmptyRow()
		s.testGuess(m)
	}
	switch {
	case s.over:
	case s.round >= mostRounds:
		s.stop(model.NumericalError)
	case s.ray != nil && feasible:
		s.proveUnbounded()
	case feasible && optimal:
		if point := s.fetch(); !s.reimposeViolated(point) && !s.prove(s.solution(model.Optimal, point)) {
			s.sharpenOptimum(m)
		}
	case s.round >= strictRounds && s.ray == nil && s.prove(s.solution(model.Optimal, s.fetch())):
	case s.round == 0 && s.outcome.Method == Primal, s.round > 0 && feasible, s.round%primalRound == primalRound-1:
		s.primal(m)
	default:
		s.dual(m)
	}
}

// restore returns to the model's costs and bounds.
func (s *solve) restore() Measures {
	rounds := refinements
	if s.basis.slack {
		rounds = 1
	} else if s.round > 1 {
		rounds++
	}
	s.engine.SetBounds(ModelBounds)
	s.engine.SetCosts(ModelCosts)
	s.engine.Primals(rounds)
	s.engine.Duals(rounds)
	return s.measure()
}

func (s *solve) measure() Measures {
	m, err := s.engine.Measure()
	s.check(err)
	return m
}

func (s *solve) objective(m Measures) float64 { return s.sense*m.Objective + s.problem.Offset }

// check ends the solve if the engine failed.
func (s *solve) check(err error) {
	if err != nil && s.err == nil {
		s.err, s.over = err, true
	}
}

func (s *solve) stop(status model.Status) { s.outcome.Solution.Status, s.over = status, true }
