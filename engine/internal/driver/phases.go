package driver

import (
	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/host/model"
)

// phase is one run of a method on the working costs and bounds.
type phase struct {
	method lp.Method
	first  bool // phase 1, whose costs (Primal) or bounds (Dual) have size 1
}

// primal runs the primal method. What its phase 1 leaves undecided, the shifts hand on to the next round. So does a
// ray, for which that round finds a feasible point or proves that there is none.
func (s *solve) primal(m Measures) error {
	if m.Primal > s.feasibility {
		if err := s.primalPhase1(); err != nil || s.Status != "" {
			return err
		}
	}
	second := phase{lp.Primal, false}
	s.shift(second, false)
	report, err := s.iterate(second)
	if err != nil || report.Stop != Blocked {
		return err
	}
	s.engine.SetBounds(RayBounds)
	s.engine.Primals(refinements + 1)
	ray, err := s.engine.Fetch()
	s.Ray, s.Dual = ray.Values, report.Violation/s.model.CostUnit
	return err
}

func (s *solve) primalPhase1() error {
	first := phase{lp.Primal, true}
	s.engine.Configure(s.settings(first))
	s.engine.SetCosts(ViolationCosts)
	s.engine.Duals(refinements)
	if _, err := s.iterate(first); err != nil {
		return err
	}
	s.engine.SetBounds(ModelBounds)
	s.engine.Primals(refinements)
	m, err := s.engine.Measure()
	if m.Primal > s.feasibility/lp.Margin {
		s.Status, s.Primal = model.Infeasible, m.Primal/s.model.BoundUnit
	} else {
		s.engine.SetCosts(ModelCosts)
	}
	s.engine.Duals(refinements)
	return err
}

// dual runs the dual method. Without a phase 1, or if that finds no dual feasible basis, the shifts leave the question
// of feasibility to settle, and the next round goes on with the model's costs.
func (s *solve) dual(m Measures, withPhase1 bool) error {
	if withPhase1 && m.Unboxed > s.optimality/lp.Margin {
		first := phase{lp.Dual, true}
		s.engine.SetBounds(BoxBounds)
		s.flip(first)
		if _, err := s.iterate(first); err != nil {
			return err
		}
		s.engine.SetBounds(ModelBounds)
	}
	second := phase{lp.Dual, false}
	s.flip(second)
	report, err := s.iterate(second)
	if err == nil && report.Stop == Blocked {
		s.engine.SetCosts(FarkasCosts)
		s.engine.Duals(refinements + 1)
		s.Status, s.Primal = model.Infeasible, report.Violation/s.model.BoundUnit
	}
	return err
}

// flip makes the basis dual feasible: by bound flips where it can, and by shifts elsewhere.
func (s *solve) flip(ph phase) {
	s.engine.Configure(s.settings(ph))
	s.engine.Flip()
	s.engine.Primals(s.refining)
	s.shift(ph, false)
}

// shift makes the basis feasible for the phase's method. With all set it also perturbs the values that are feasible.
func (s *solve) shift(ph phase, all bool) {
	settings := s.settings(ph)
	tolerance := settings.Feasibility
	if ph.method == lp.Dual {
		tolerance = settings.Optimality
	}
	s.engine.Configure(settings)
	s.engine.Shift(ph.method, Perturbation{perturbTolerances * tolerance, perturbRelative, s.recoveries, all})
}

func (s *solve) settings(ph phase) Settings {
	p := s.pricing(ph.method)
	settings := Settings{
		Method: ph.method, Rule: p.rule, Gram: p.gram, Inverse: p.inverse, Segment: s.segment(),
		Phase1: ph == phase{lp.Primal, true}, Trace: s.config.Trace != nil, Budget: s.config.Iterations - s.Iterations,
		Feasibility: s.feasibility, Optimality: s.optimality, Pivot: s.pivot, Drift: s.drift,
	}
	if ph.first && ph.method == lp.Primal {
		settings.Optimality /= s.model.CostUnit
	} else if ph.first {
		settings.Feasibility /= s.model.BoundUnit
	}
	return settings
}
