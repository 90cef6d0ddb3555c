package driver

import (
	"context"
	"log/slog"

	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/host/model"
)

// Config controls one solve.
type Config struct {
	Method     lp.Method // the one to begin with
	Rule       lp.Rule   // for that method
	Segment    int
	Tolerances lp.Tolerances
	Iterations int // the user's limit
	Budget     int // pivots after which the solve is over budget, or zero

	Started    bool // the basis comes from a start: it is nearly optimal, unless it is nearly singular
	Retry      bool // a candidate from this basis was rejected: Y is built afresh, and either method may go on
	WorkingSet bool // the model is one

	Due      func() bool // says after a window whether to call Progress; may be nil
	Progress func(iterations int, objective, infeasibility float64)
	Trace    func(lp.Pivot)
	Log      *slog.Logger
}

// Candidate is an answer that is not verified, in the model's scaled units.
type Candidate struct {
	Status   model.Status // empty after a failure
	lp.Point              // for Infeasible, its prices are the Farkas vector
	Ray      []float64

	// The largest violations of a bound and of a reduced cost's sign, in the model's units. For a certificate, they are
	// the violation that could not be removed, or the slope of the ray.
	Primal, Dual float64

	Iterations int
	Method     lp.Method // the one that the solve began with
	Rule       lp.Rule   // the last that this method used
}

// solve is one call of Solve.
type solve struct {
	*Driver
	Candidate
	ctx    context.Context
	config Config

	feasibility, optimality float64
	pivot, drift            float64

	round      int
	refining   int // the refinements that this round begins with
	drifts     int
	recoveries int // perturbations and refreshes
}

const (
	// Each round ends with the model's own costs and bounds, and the next removes what the shifts hid. After
	// strictRounds a point within the user's tolerances will do, as rounding may keep it outside the working ones.
	strictRounds = 4
	mostRounds   = 30

	// Now and then a round is primal in any case, since its phase 1 may find a proof where the dual keeps failing.
	primalRound = 10

	// refinements is the number of rounds that compute values or duals: one to solve and one to correct.
	refinements = 2

	// plainViolation is one that no rounding explains, in the model's units.
	plainViolation = 1e-4
)

func newSolve(ctx context.Context, d *Driver, config Config) *solve {
	tol := config.Tolerances
	return &solve{
		Driver: d, Candidate: Candidate{Method: config.Method, Rule: config.Rule}, ctx: ctx, config: config,
		feasibility: tol.Feasibility * d.model.BoundUnit, optimality: tol.Optimality * d.model.CostUnit,
		pivot: tol.Pivot, drift: firstDrift,
	}
}

// rounds runs one method after another, until the candidate has a status.
func (s *solve) rounds() error {
	if !s.basis.built || s.config.Retry && s.basis.age > 0 {
		if err := s.refresh(); err != nil {
			return err
		}
	}
	for ; s.Status == ""; s.round++ {
		m, err := s.measure()
		if err != nil {
			return err
		}
		if err := s.runRound(m); err != nil {
			return err
		}
	}
	return nil
}

// measure begins a round. Values that are not refined will do for one that has plain violations to remove, since its
// pivots add errors as large, and the next round refines them.
func (s *solve) measure() (Measures, error) {
	if s.refining = refinements; s.round > 1 || s.config.Retry {
		s.restore(refinements + 1)
		return s.engine.Measure()
	}
	if s.round == 0 && !s.basis.slack && !s.config.Started {
		s.restore(1)
		m, err := s.engine.Measure()
		if err != nil || max(m.Primal/s.model.BoundUnit, m.Dual/s.model.CostUnit) > plainViolation {
			s.refining = 1
			return m, err
		}
	}
	s.restore(refinements)
	return s.engine.Measure()
}

// runRound takes the answer if the measures show one, and otherwise runs the method that they call for.
func (s *solve) runRound(m Measures) error {
	s.config.Log.Debug("round", "round", s.round, "iterations", s.Iterations, "primal", m.Primal, "dual", m.Dual)
	primal, dual, first := m.Primal/s.model.BoundUnit, m.Dual/s.model.CostUnit, s.round == 0 && !s.config.Retry
	if s.round == 0 {
		s.Method = s.firstMethod(m)
		s.Rule = s.pricing(s.Method).rule
	}
	slack := 1.0
	if s.round >= strictRounds {
		slack = 1 / lp.Margin
	}
	switch feasible := m.Primal <= s.feasibility; {
	case first && s.config.Started && !(min(primal, dual) < wildStart && max(primal, dual) < wilderStart):
		return lp.BadStart
	case s.Ray != nil && feasible:
		s.Status = model.Unbounded
	case s.Ray == nil && m.Primal <= slack*s.feasibility && m.Dual <= slack*s.optimality:
		s.Status, s.Primal, s.Dual = model.Optimal, primal, dual
	case s.round >= mostRounds:
		return lp.NoProgress
	case first && s.Method == lp.Primal, !first && feasible, s.round%primalRound == primalRound-1:
		return s.primal(m)
	default:
		// Phase 1 would lead far away from a basis that is nearly optimal.
		return s.dual(m, first && !s.config.Started && (s.basis.slack || s.config.Method == lp.Dual))
	}
	return nil
}
