// Package verify checks an answer against the original model, without solving it and without trusting the solver.
package verify

import (
	"cmp"
	"fmt"
	"runtime"

	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/internal/colmajor"
	"github.com/gpusimplex/gpusimplex/internal/proof"
)

// ErrRejected is wrapped by the error for an answer that does not hold.
var ErrRejected = proof.ErrRejected

// Tolerances bounds the Residuals of an acceptable answer. A zero field means 1e-7.
type Tolerances struct {
	Feasibility float64 // for Primal
	Optimality  float64 // for Dual and Gap
}

// Residuals measures an answer: Primal, Dual and Gap, as docs/numerics.md defines them.
type Residuals proof.Residuals

const defaultTolerance = 1e-7

// Solution checks that s proves its status for p: by a feasible point and duals that close the gap for Optimal, by a
// Farkas vector for Infeasible, and by a feasible point and a ray for Unbounded. The objective, and the activities and
// reduced costs if present, must agree with the point and the duals. The error names the worst row or column.
//
// Large coefficients and bounds buy no tolerance, and a reduced cost is judged by what it can gain: docs/numerics.md
// gives the rules. The check takes time and memory by the nonzeros of the model, and up to a few seconds more for
// an optimum that it must correct.
func Solution(p *model.Problem, s *model.Solution, tol Tolerances) (Residuals, error) {
	if err := p.Validate(); err != nil {
		return Residuals{}, err
	}
	if s == nil {
		return Residuals{}, fmt.Errorf("%w: there is no solution", ErrRejected)
	}
	rows, cols := p.Dims()
	c := proof.Checker{
		Feasibility: cmp.Or(tol.Feasibility, defaultTolerance), Optimality: cmp.Or(tol.Optimality, defaultTolerance),
		Threads: runtime.GOMAXPROCS(0), NearDuals: true,
	}
	m := proof.Model{
		A: colmajor.View(p.A, rows, cols), Maximize: p.Maximize, Offset: p.Offset,
		Cost: p.Cost, Lower: p.Lower, Upper: p.Upper, RowLower: p.RowLower, RowUpper: p.RowUpper,
	}
	answer := proof.Answer{
		Status: proof.Status(s.Status), Objective: s.Objective, X: s.X, Activities: s.Activities,
		Duals: s.Duals, ReducedCosts: s.ReducedCosts, Farkas: s.Farkas, Ray: s.Ray,
	}
	if !c.Check(&m, &answer) {
		return Residuals(c.Residuals), c.Err(p.ColumnName, p.RowName)
	}
	return Residuals(c.Residuals), nil
}
