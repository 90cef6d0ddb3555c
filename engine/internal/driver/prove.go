package driver

import (
	"math"
	"slices"

	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/host/verify"
	"github.com/gpusimplex/gpusimplex/internal/colmajor"
	"github.com/gpusimplex/gpusimplex/internal/proof"
)

var inf = math.Inf(1)

func check(c *proof.Checker, p *model.Problem, a colmajor.Compact, s *model.Solution) (_ verify.Residuals, err error) {
	holds := c.Check(&proof.Model{
		A: a, Maximize: p.Maximize, Offset: p.Offset, Cost: p.Cost,
		Lower: p.Lower, Upper: p.Upper, RowLower: p.RowLower, RowUpper: p.RowUpper,
	}, &proof.Answer{
		Status: proof.Status(s.Status), Objective: s.Objective, X: s.X, Activities: s.Activities,
		Duals: s.Duals, ReducedCosts: s.ReducedCosts, Farkas: s.Farkas, Ray: s.Ray,
	})
	if !holds {
		err = c.Err(p.ColumnName, p.RowName)
	}
	return verify.Residuals(c.Residuals), err
}

// prove ends the solve with the given answer if it verifies on the original model.
func (s *solve) prove(answer model.Solution) bool {
	if s.err != nil {
		return false
	}
	if s.config.Provisional {
		s.outcome.Solution, s.over = answer, true
		return true
	}
	c, tol := &s.checker, s.config.Tolerances
	c.Feasibility, c.Optimality, c.Threads = tol.Feasibility, tol.Optimality, s.config.Threads
	a := colmajor.View(s.problem.A, s.rows, s.cols)
	residuals, err := check(c, s.problem, a, &answer)
	if err != nil && s.widened != nil && residuals.Gap > tol.Optimality {
		s.rebalance(&answer)
		residuals, err = check(c, s.problem, a, &answer)
	}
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
			s.proveByFarkas(make([]float64, s.rows))
			return
		}
	}
}

// proveEmptyRow looks for a row without entries whose bounds exclude zero. Beside rows of tiny entries, whose
// violations are huge once scaled, the pivots may never come to it.
func (s *solve) proveEmptyRow() {
	if s.over || !s.Stretched() {
		return
	}
	hasEntry := make([]bool, s.model.A.Rows)
	for j := range s.cols {
		for i, a := range s.model.A.Col(j) {
			hasEntry[i] = hasEntry[i] || a != 0
		}
	}
	for i := range s.rows {
		if lower, upper := s.problem.RowBounds(i); !hasEntry[i] && max(lower, -upper) > s.config.Tolerances.Feasibility {
			farkas := make([]float64, s.rows)
			farkas[i] = math.Copysign(1, lower)
			s.proveByFarkas(farkas)
			return
		}
	}
}

// proveByFarkas tries a Farkas vector in the model's own units, at the engine's point.
func (s *solve) proveByFarkas(farkas []float64) {
	answer := s.solution(model.Infeasible, s.fetch())
	answer.Farkas = farkas
	s.prove(answer)
}

// sharpenOptimum follows a rejected optimum: the working tolerances were too wide for the model's own units, or Y too
// inaccurate. A reduced cost that can gain much may be any size, so the tolerance drops below those left.
func (s *solve) sharpenOptimum(m Measures) {
	s.rejections++
	if s.outcome.Residuals.Primal > s.config.Tolerances.Feasibility {
		s.feasibility *= tightening
	} else if m.Dual > roundingNoise*s.costUnit {
		s.optimality = m.Dual * tightening
	} else {
		s.optimality *= tightening
		s.feasibility *= tightening
	}
	if s.rejections > 1 || s.round > 1 && m.Dual <= s.optimality && m.Primal <= s.feasibility {
		s.refresh()
	}
}

// proveInfeasible tries a point's prices as a Farkas vector.
func (s *solve) proveInfeasible(point Point) bool {
	answer := s.solution(model.Infeasible, point)
	allowed := func(i int, y float64) bool {
		lower, upper := s.problem.RowBounds(i)
		return y > 0 && lower > -inf || y < 0 && upper < inf
	}
	return s.proveCertificate(&answer, &answer.Farkas, point.Prices[:s.rows], s.model.RowScale, allowed)
}

// proveRay tries a point with a ray in scaled units.
func (s *solve) proveRay(point Point, ray []float64) bool {
	answer := s.solution(model.Unbounded, point)
	allowed := func(j int, move float64) bool {
		lower, upper := s.problem.ColumnBounds(j)
		return move < 0 && lower == -inf || move > 0 && upper == inf
	}
	return s.proveCertificate(&answer, &answer.Ray, ray[:s.cols], s.model.ColScale, allowed)
}

// proveCertificate tries an answer with its certificate set to the given one in the model's units, with its largest
// entry near 1. It leaves out the entries whose sign is not allowed, and those below one cut after another.
func (s *solve) proveCertificate(answer *model.Solution, certificate *[]float64, scaled, factors []float64,
	allowed func(int, float64) bool,
) bool {
	largest, largestUnscaled := 0.0, 0.0
	for k, x := range scaled {
		largest, largestUnscaled = max(largest, math.Abs(x)), max(largestUnscaled, math.Abs(x*factors[k]))
	}
	unit := power(-math.Log2(largestUnscaled))
	var tried []int
	for _, cut := range certificateCuts {
		cleaned, kept := make([]float64, len(scaled)), 0
		for k, x := range scaled {
			if !(math.Abs(x) <= cut*largest) && allowed(k, x) {
				cleaned[k] = x * factors[k] * unit
				kept++
			}
		}
		if *certificate = cleaned; !slices.Contains(tried, kept) && s.prove(*answer) {
			return true
		}
		tried = append(tried, kept)
	}
	return false
}

// takeFarkas follows a dual ratio test that nothing limited. A violation within the user's tolerance that proves
// nothing is rounding, so then the working tolerance makes room for it.
func (s *solve) takeFarkas(violation float64) {
	if s.proveInfeasible(s.fetch()) {
		return
	}
	s.sharpenCertificate()
	if violation <= s.config.Tolerances.Feasibility*s.boundUnit {
		s.feasibility = max(s.feasibility, 2*violation)
	}
}

// takeRay follows a primal ratio test that nothing limited. The next round finds a feasible point for the ray, or
// proves that there is none.
func (s *solve) takeRay(violation float64) {
	if ray := s.fetch().Values; !s.reimposeBlocking(ray) {
		s.ray, s.raySlope = ray, violation
	}
}

func (s *solve) proveUnbounded() {
	point := s.fetch()
	if s.reimposeViolated(point) || s.proveRay(point, s.ray) {
		return
	}
	if s.outcome.Residuals.Primal > s.config.Tolerances.Feasibility {
		s.rejections++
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
	s.rejections++
	s.pivot = max(s.pivot*tightening, leastPivot)
	s.refresh()
}
