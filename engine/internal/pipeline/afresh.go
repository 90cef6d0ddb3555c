package pipeline

import (
	"math"
	"slices"

	"github.com/gpusimplex/gpusimplex/host/model"
)

// While only bounds change, the last optimum's duals stay feasible, and give a bound on the objective from which the
// dual method would climb. If the slack basis gives a better one, the basis is farther off than a cold start.

// keepDuals stores the duals of an optimum.
func (s *Session) keepDuals(solution *model.Solution) {
	if s.duals = s.duals[:0]; solution.Status == model.Optimal {
		s.duals = append(append(slices.Grow(s.duals, s.a.Cols+s.a.Rows), solution.ReducedCosts...), solution.Duals...)
	}
}

// farOff reports whether the slack basis is the better start.
func (s *Session) farOff() bool {
	const rounding = 1e-6
	if len(s.duals) == 0 {
		return false
	}
	cold := s.dualBound(s.problem.Cost, nil)
	if math.IsInf(cold, 0) {
		return false
	}
	if !slices.Contains(s.basis.Columns, model.Basic) {
		return true // it is the slack basis, from which a cold solve has better ways
	}
	warm := s.dualBound(s.duals[:s.a.Cols], s.duals[s.a.Cols:])
	return !math.IsInf(warm, 0) && warm < cold-rounding*(1+math.Abs(cold))
}

// dualBound returns the bound that some reduced costs and duals give, as for a minimisation.
func (s *Session) dualBound(reducedCosts, duals []float64) (bound float64) {
	p, sense := s.problem, 1.0
	if p.Maximize {
		sense = -1
	}
	for side, rates := range [][]float64{Columns: reducedCosts, Rows: duals} {
		lower, upper := p.Lower, p.Upper
		if Side(side) == Rows {
			lower, upper = p.RowLower, p.RowUpper
		}
		for k, rate := range rates {
			if rate *= sense; rate > s.opts.Optimality {
				bound += rate * lower[k]
			} else if rate < -s.opts.Optimality {
				bound += rate * upper[k]
			}
			if math.IsInf(bound, 0) {
				return math.Inf(-1)
			}
		}
	}
	return bound
}
