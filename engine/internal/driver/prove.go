package driver

import (
	"math"

	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/host/verify"
)

var inf = math.Inf(1)

// prove ends the solve with the given answer if it verifies on the original model.
func (s *solve) prove(answer model.Solution) bool {
	if s.err != nil {
		return false
	}
	residuals, err := verify.Solution(s.problem, &answer, s.config.Tolerances)
	s.outcome.Residuals, s.outcome.Failure = residuals, err
	if err != nil {
		s.config.Log.Debug("rejected", "status", answer.Status, "cause", err)
		return false
	}
	s.outcome.Solution, s.over = answer, true
	return true
}

func (s *solve) proveCrossedBounds() {
	for v, lower := range s.model.Lower {
		if lower > s.model.Upper[v] {
			answer := s.solution(model.Infeasible, s.fetch())
			answer.Farkas = make([]float64, s.rows)
			s.prove(answer)
			return
		}
	}
}

func (s *solve) proveOptimal() bool { return s.prove(s.solution(model.Optimal, s.fetch())) }

// sharpenOptimum follows a rejected optimum: the working tolerances were too wide for the model's own units, or Y too
// inaccurate.
func (s *solve) sharpenOptimum() {
	if s.outcome.Residuals.Primal > s.config.Tolerances.Feasibility {
		s.feasibility *= tightening
	} else {
		s.optimality *= tightening
		if s.outcome.Residuals.Gap > s.config.Tolerances.Optimality {
			s.feasibility *= tightening
		}
	}
	if s.round > 1 {
		s.refresh()
	}
}

// proveInfeasible tries the engine's prices as a Farkas vector.
func (s *solve) proveInfeasible() bool {
	point := s.fetch()
	answer := s.solution(model.Infeasible, point)
	for _, cut := range certificateCuts {
		answer.Farkas = cleaned(point.Prices[:s.rows], s.model.RowScale, cut)
		for i, y := range answer.Farkas {
			if lower, upper := s.problem.RowBounds(i); y > 0 && lower == -inf || y < 0 && upper == inf {
				answer.Farkas[i] = 0
			}
		}
		if s.prove(answer) {
			return true
		}
	}
	return false
}

// takeFarkas follows a dual ratio test that nothing limited. A violation within the user's tolerance may be rounding in
// the data, so then the solve goes on in search of an optimum, and keeps the proof for the case that none verifies.
func (s *solve) takeFarkas(violation float64) {
	slight := violation <= s.config.Tolerances.Feasibility*s.boundUnit && s.fallback == nil
	proved := s.proveInfeasible()
	if proved && slight {
		fallback := s.outcome
		s.fallback, s.over = &fallback, false
	}
	if !proved {
		s.sharpenCertificate()
	}
	if slight {
		s.feasibility = max(s.feasibility, 2*violation)
	}
}

// takeRay follows a primal ratio test that nothing limited. The next round finds a feasible point for the ray, or
// proves that there is none.
func (s *solve) takeRay(violation float64) {
	s.ray, s.raySlope = s.fetch().Values[:s.cols], violation
}

func (s *solve) proveUnbounded() {
	answer := s.solution(model.Unbounded, s.fetch())
	for _, cut := range certificateCuts {
		answer.Ray = cleaned(s.ray, s.model.ColScale, cut)
		for j, move := range answer.Ray {
			if lower, upper := s.problem.ColumnBounds(j); move < 0 && lower > -inf || move > 0 && upper < inf {
				answer.Ray[j] = 0
			}
		}
		if s.prove(answer) {
			return
		}
	}
	if s.outcome.Residuals.Primal > s.config.Tolerances.Feasibility {
		s.feasibility *= tightening
		s.refresh()
		return
	}
	s.ray = nil
	s.sharpenCertificate()
	if s.raySlope <= s.config.Tolerances.Optimality*s.costUnit {
		s.optimality = max(s.optimality, 2*s.raySlope)
	}
}

// sharpenCertificate follows a rejected certificate: the ratio test ignored an entry that matters, or Y hid it.
func (s *solve) sharpenCertificate() {
	s.pivot = max(s.pivot*tightening, leastPivot)
	s.refresh()
}

// cleaned returns a certificate in the model's units, without the entries below cut times the largest, and with its
// largest entry near 1.
func cleaned(scaled, factors []float64, cut float64) []float64 {
	out, largest := make([]float64, len(scaled)), 0.0
	for _, x := range scaled {
		largest = max(largest, math.Abs(x))
	}
	unit := power(-math.Log2(largestProduct(scaled, factors)))
	for k, x := range scaled {
		if out[k] = x * factors[k] * unit; math.Abs(x) <= cut*largest {
			out[k] = 0
		}
	}
	return out
}
