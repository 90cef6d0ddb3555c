package presolve

import (
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/host/model"
)

// Ending is how a solve of some lines ended, in the terms of the model: Unbounded means that there is a ray.
type Ending struct {
	Status    model.Status
	Side      int // whose inputs the certificate moves
	Direction []float64
	feasible  bool // for Unbounded: the point is known to be
}

// Run has search move the point to the answer, by calls of Solve, and returns the model's solution, which is not
// verified. Unless the basis is nil, it has the model's size and is where to start; same tells that the last Run ended
// there. After a failure the solution is where the search stopped, or empty if that reached no basis.
func (r *Reduced) Run(
	ctx context.Context, basis *model.Basis, same bool, search func() (Ending, error),
) (model.Solution, error) {
	r.ctx = ctx
	defer func() { r.ctx = context.Background() }()
	if !same || !r.settled {
		if r.substitution != nil {
			basis = r.substitution.redo(basis)
		}
		r.start(basis)
	}
	r.settled = false
	end, err := search()
	if err == nil && end.Status == model.Unbounded && !end.feasible {
		ray := end
		if end, err = r.withoutCosts(search); end.Status == model.Optimal {
			end = ray
		}
	}
	if err != nil {
		if _, failed := errors.AsType[lp.Failure](err); !failed || !r.Warm {
			return model.Solution{}, err
		}
		end = Ending{Status: lp.StatusOf(err)}
	}
	return r.postsolve(end), err
}

// Stopped returns the failure of a search whose context has ended, and otherwise nil.
func (r *Reduced) Stopped() error { return lp.Stopped(r.ctx) }

// withoutCosts looks for a feasible point, which a ray needs and neither the dual nor a working set gives.
func (r *Reduced) withoutCosts(search func() (Ending, error)) (Ending, error) {
	defer r.Override(slices.Concat(r.Lines[:]...))()
	for side, lines := range r.Lines {
		for _, v := range lines {
			c := r.Curve(v)
			for piece := c.First(side == Columns); piece < len(c.Levels); piece += 2 {
				c.Levels[piece] = 0
			}
			if side == Rows {
				r.Input[v] = 0
			}
		}
	}
	return search()
}

// Solve solves the core of some lines, which are in order, while the others rest, and moves the point to its answer.
func (r *Reduced) Solve(lines [2][]int32, solve lp.CoreSolver) (Ending, error) {
	if err := r.Stopped(); err != nil {
		return Ending{}, err
	}
	c := &r.core
	c.layOut(lines)
	offset := sync.OnceValue(c.offset)
	core := &lp.Core{
		Problem: c.own, Rows: len(c.own.RowLower), Copies: c.copies, Dual: r.Dual(), Spare: c.last,
		RowLines: lines[1-r.across], ColumnLines: lines[r.across],
		Distinct:  c.distinct,
		Objective: func(objective float64) float64 { return c.objectiveSense()*objective + offset() },
	}
	if r.substitution != nil {
		core.Source = r.substitution
	}
	if r.Warm {
		core.Basis = c.basis()
	}
	solution, err := solve(core)
	if solution.Status == "" {
		return Ending{}, err
	}
	c.take(&solution)
	c.last, r.Warm = solution, true
	whole := len(lines[Columns])+len(lines[Rows]) == len(r.Lines[Columns])+len(r.Lines[Rows])
	end := Ending{Status: solution.Status, feasible: whole && !r.Dual()}
	if end.Status == model.Infeasible || end.Status == model.Unbounded {
		end.Side, end.Direction = c.direction(&solution)
		end.Status = [...]model.Status{Columns: model.Unbounded, Rows: model.Infeasible}[end.Side]
	}
	return end, err
}
