package pipeline

import (
	"math"
	"slices"

	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/engine/internal/plan"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/internal/colmajor"
)

// proveByOneLine answers a model that a single row or column makes infeasible, which needs no plan.
func (r *run) proveByOneLine() bool {
	farkas := r.contradictoryLine()
	if farkas == nil {
		return false
	}
	answer := r.restingPoint()
	if answer.Status, answer.Farkas = model.Infeasible, farkas; r.from != nil && !r.usersBasis {
		answer.Basis = *r.from // for the solve after the next edit
	}
	clear(answer.ReducedCosts)
	verdict := r.check(&answer)
	if verdict.Err != nil {
		return false
	}
	r.standing = &verified{Solution: answer, Verdict: verdict}
	r.result.Plans = []lp.Plan{
		{Start: string(plan.Slack), Reason: "one row or column cannot meet its bounds", Outcome: string(answer.Status)},
	}
	return true
}

// contradictoryLine returns the Farkas vector for crossed bounds, or for an empty row whose bounds exclude zero, or
// nil. A Solver that has a basis leaves the empty row to its first pivot, which costs less than the search.
func (r *run) contradictoryLine() []float64 {
	crossed, search := false, r.from == nil || r.usersBasis
	if r.ordinary && !search {
		return nil
	}
	for j := range r.a.Cols {
		lower, upper := r.problem.ColumnBounds(j)
		crossed = crossed || lower > upper
	}
	needsEntry, open := make([]bool, r.a.Rows), 0
	for i := range needsEntry {
		lower, upper := r.problem.RowBounds(i)
		if crossed = crossed || lower > upper; search && (lower > r.opts.Feasibility || upper < -r.opts.Feasibility) {
			needsEntry[i] = true
			open++
		}
	}
	for j := 0; j < r.a.Cols && open > 0 && !crossed; j++ {
		index, values := r.a.Line(j)
		for k, x := range values {
			if i := colmajor.Row(index, k); x != 0 && needsEntry[i] {
				needsEntry[i] = false
				open--
			}
		}
	}
	if !crossed && open == 0 {
		return nil
	}
	farkas := make([]float64, r.a.Rows)
	if !crossed {
		i := slices.Index(needsEntry, true)
		lower, _ := r.problem.RowBounds(i)
		farkas[i] = math.Copysign(1, lower)
	}
	return farkas
}

// restingPoint returns the slack basis, with each column at its bound that is nearer to zero unless that is distant.
func (r *run) restingPoint() model.Solution {
	rows, cols, distant := r.a.Rows, r.a.Cols, r.features.Distant
	s := model.Solution{
		Objective: r.problem.Offset, X: make([]float64, cols), ReducedCosts: slices.Clone(r.problem.Cost),
		Activities: make([]float64, rows), Duals: make([]float64, rows),
	}
	s.Basis.Columns, s.Basis.Rows = make([]model.BasisStatus, cols), slices.Repeat([]model.BasisStatus{model.Basic}, rows)
	for j := range cols {
		x, status := 0.0, model.Free
		if lower, upper := r.problem.ColumnBounds(j); upper < min(-lower, distant) {
			x, status = upper, model.AtUpper
		} else if lower > -distant {
			x, status = lower, model.AtLower
		}
		if s.Basis.Columns[j] = status; x != 0 {
			s.X[j], s.Objective = x, s.Objective+r.problem.Cost[j]*x
			for i, entry := range r.a.Col(j).All() {
				s.Activities[i] += entry * x
			}
		}
	}
	return s
}
