package driver

import (
	"cmp"

	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
)

// stallPivots is the number of pivots over which a stall is judged: it is one if most are degenerate.
const stallPivots = 32

// iterate runs windows of pivots until the phase is Done or Blocked.
func (s *solve) iterate(ph phase) (Report, error) {
	s.config.Log.Debug("phase", "dual", ph.method == lp.Dual, "first", ph.first, "iterations", s.Iterations)
	if err := s.limit(); err != nil {
		return Report{}, err
	}
	s.configure(ph) // which may take long
	for recent := (Report{}); ; {
		if err := s.limit(); err != nil {
			return Report{}, err
		}
		report, err := s.window()
		switch {
		case err != nil || s.ctx.Err() != nil:
		case report.Stop == Done || report.Stop == Blocked:
			return report, nil
		case report.Stop == Drifted:
			err = s.drifted(ph)
		case report.Stop == Lost:
			err = s.recover(ph)
		case report.Stop == Spent:
			err = lp.IterationLimit
		case report.InexactWeights > 0 && s.basis.weightAge >= 2*s.gramCost(ph.method):
			s.config.Log.Debug("inexact weights", "iterations", s.Iterations)
			s.basis.hasWeight = false
			s.configure(ph)
		case s.pricing(ph.method) != s.basis.weighed:
			s.configure(ph)
		}
		if err != nil {
			return report, err
		}
		recent.Pivots, recent.Degenerate = recent.Pivots+report.Pivots, recent.Degenerate+report.Degenerate
		if recent.Pivots >= stallPivots {
			if 2*recent.Degenerate > recent.Pivots {
				s.config.Log.Debug("perturbation", "iterations", s.Iterations)
				s.recoveries++
				s.shift(ph, true)
			}
			recent = Report{}
		}
	}
}

// configure sends the settings, and renews the weights unless they were made for the same pricing.
func (s *solve) configure(ph phase) {
	p := s.pricing(ph.method)
	s.engine.Configure(s.settings(ph))
	if b := &s.basis; !b.hasWeight || b.weighed != p {
		s.engine.Weigh()
		b.weighed, b.hasWeight, b.weightAge = p, true, 0
	}
	if ph.method == s.Method {
		s.Rule = p.rule
	}
}

// limit returns the failure that forbids another window, if there is one.
func (s *solve) limit() error {
	switch stopped := lp.Stopped(s.ctx); {
	case stopped != nil:
		s.basis.hasWeight = false // they may be unfinished
		return stopped
	case s.recoveries > 1000+len(s.model.Cost):
		return lp.NoProgress
	case s.config.Budget > 0 && s.Iterations >= s.config.Budget:
		return lp.OverBudget
	}
	return nil
}

// window runs one window and accounts for it.
func (s *solve) window() (Report, error) {
	report, err := s.engine.Run()
	s.Iterations += report.Pivots
	s.basis.age += report.Pivots
	s.basis.weightAge += report.Pivots
	s.basis.built = s.basis.built && report.Stop != Lost
	s.basis.slack = s.basis.slack && report.Pivots == 0
	for _, pivot := range report.Trace {
		s.config.Trace(pivot)
	}
	if err == nil && s.config.Due != nil && s.config.Due() {
		var m Measures
		if m, err = s.engine.Measure(); err == nil {
			s.config.Progress(s.Iterations, m.Objective, m.PrimalSum)
		}
	}
	return report, err
}

// drifted answers a pivot that Y is too inaccurate for: with a refresh, unless the last one is so recent that the
// basis itself must be to blame.
func (s *solve) drifted(ph phase) error {
	a := s.model.A
	if s.drifts++; s.config.Started && s.round == 0 && s.Iterations < a.Rows && s.drifts >= mostStartDrifts {
		return lp.BadStart
	}
	recent := s.basis.age < 16 || !s.revised && s.basis.age < 16+min(a.Rows, a.Cols)/8
	if recent && (s.drift < mostDrift || s.basis.age == 0) {
		if s.drift *= 10; s.drift > mostDrift {
			s.pivot = min(10*s.pivot, mostPivot)
			s.recoveries++
		}
		s.configure(ph)
		return nil
	}
	if s.drift = min(s.drift, mostDrift); !recent {
		s.drift = firstDrift
	}
	return s.recover(ph)
}

// recover refreshes in the middle of a phase.
func (s *solve) recover(ph phase) error {
	s.config.Log.Debug("refresh", "iterations", s.Iterations, "age", s.basis.age)
	s.recoveries++
	if err := s.refresh(); err != nil {
		return err
	}
	s.engine.Primals(refinements)
	s.engine.Duals(refinements)
	s.shift(ph, false)
	s.configure(ph)
	return nil
}

func (s *solve) refresh() error {
	if _, err := s.rebuild(); err != nil || !s.basis.built {
		return cmp.Or(err, lp.Stopped(s.ctx))
	}
	return nil
}
