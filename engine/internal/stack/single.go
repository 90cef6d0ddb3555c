package stack

import (
	"context"
	"math"

	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/host/verify"
	"github.com/gpusimplex/gpusimplex/internal/colmajor"
)

// Single is the optimum of one problem.
type Single struct {
	model.Solution
	Iterations int
	Method     lp.Method // that took the last pivots
}

// SolveOne returns the verified optimum of a valid problem that Fits, or nil. A problem with no optimum is left to the
// general solver, which chooses its certificate with more care.
func SolveOne(ctx context.Context, p *model.Problem, tolerances verify.Tolerances) *Single {
	m, n := p.Dims()
	lps := LPs{
		Count: 1, Rows: m, Cols: n, Maximize: p.Maximize, Cost: p.Cost, A: make([]float64, m*n),
		RowLower: p.RowLower, RowUpper: p.RowUpper, Lower: p.Lower, Upper: p.Upper,
	}
	columns := colmajor.View(p.A, m, n)
	for j := range n {
		for i, entry := range columns.Col(j).All() {
			lps.A[i*n+j] = entry
		}
	}
	s, memory := NewSolver(ctx, lps.WithDefaults(), tolerances), newArena(2*(m+n))
	s.Model.Offset = p.Offset
	a := Answer{X: memory.take(n), ReducedCosts: memory.take(n), Duals: memory.take(m)}
	if s.Solve(0, &a); a.Outcome != Optimal {
		return nil
	}
	basis, ok := s.Basis()
	if !ok {
		return nil
	}
	method, activities := lp.Dual, memory.take(m)
	if s.primalRan {
		method = lp.Primal
	}
	copy(activities, s.Proof.Activity)
	return &Single{
		Solution: model.Solution{
			Status: model.Optimal, Objective: a.Objective, X: a.X, Activities: activities, Duals: a.Duals,
			ReducedCosts: a.ReducedCosts, Basis: basis,
		},
		Iterations: a.Iterations, Method: method,
	}
}

// Basis returns the present basis, unless a nonbasic variable rests between bounds that were ignored as Huge, or
// its multipliers do not prove the optimum.
func (s *Solver) Basis() (_ model.Basis, ok bool) {
	p, n := &s.Model, len(s.cols.variable)
	statuses := make([]model.BasisStatus, len(s.variables))
	for _, k := range s.rows.variable {
		statuses[k] = model.Basic
	}
	for j, k := range s.cols.variable {
		switch v := &s.variables[k]; {
		case v.lower == v.upper && s.cols.value[j] < 0:
			statuses[k] = model.AtUpper
		case s.x[j] == v.lower:
			statuses[k] = model.AtLower
		case s.x[j] == v.upper:
			statuses[k] = model.AtUpper
		case k < n && p.Lower[k] == -infinity && p.Upper[k] == infinity,
			k >= n && p.RowLower[k-n] == -infinity && p.RowUpper[k-n] == infinity:
			statuses[k] = model.Free
		default:
			return model.Basis{}, false
		}
	}
	return model.Basis{Columns: statuses[:n:n], Rows: statuses[n:]}, s.dualFeasible()
}

// dualFeasible reports whether the multipliers of the basis have the right signs in the user's units. An answer has
// them clamped, and may verify all the same.
func (s *Solver) dualFeasible() bool {
	n := len(s.cols.variable)
	for j, k := range s.cols.variable {
		excess := max(s.cols.lower[j]-s.cols.value[j], s.cols.value[j]-s.cols.upper[j])
		unit := math.Abs(s.scale.cost)
		if k < n {
			unit *= s.scale.cols[k]
		} else {
			unit /= s.scale.rows[k-n]
		}
		if excess > max(Rounding, s.Proof.Optimality*unit) {
			return false
		}
	}
	return true
}
