package pipeline

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/engine/internal/plan"
	"github.com/gpusimplex/gpusimplex/engine/internal/presolve"
	"github.com/gpusimplex/gpusimplex/engine/internal/sift"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/internal/colmajor"
)

// form is the model as a plan has it solved.
type form interface {
	// solve has the solver solve one core or several, and returns the solution of the user's model, as a CoreSolver
	// would. It is not verified.
	solve(lp.CoreSolver) (model.Solution, error)
}

// transform begins an attempt, and returns its form.
func (r *run) transform(p plan.Plan) form {
	r.attempt = attempt{spread: r.attempt.spread}
	var basis *model.Basis
	if p.Start == plan.Basis {
		basis = r.from
	}
	if p.Engine == plan.Extended && p.Form == plan.Original {
		p.Distant = math.Inf(1) // it has the digits for them
	}
	if p.Form == plan.Original {
		r.presolved.atBasis = false
		return original{r.relaxed(p.Distant, p.Widened), r.Session, basis}
	}
	if basis != nil && r.usersBasis {
		r.warnOfRepairs(surplus(basis)) // which presolve would hide
	}
	reduced := r.presolve(p.Distant)
	rows, cols := reduced.Removed()
	*r.result.Presolve = lp.Presolve{RowsRemoved: rows, ColumnsRemoved: cols, Dual: reduced.Dual()}
	form := presolved{Reduced: reduced, ctx: r.ctx, form: p.Form, basis: basis}
	form.same = basis != nil && basis == r.basis && r.presolved.atBasis
	if r.presolved.atBasis = true; r.owned {
		form.sets = &r.sets
	}
	return form
}

// surplus returns by how many the basic variables differ from the rows.
func surplus(b *model.Basis) int {
	count := -len(b.Rows)
	for _, status := range slices.Concat(b.Columns, b.Rows) {
		if status == model.Basic {
			count++
		}
	}
	return max(count, -count)
}

// original is the user's model as one core.
type original struct {
	problem *model.Problem
	session *Session
	basis   *model.Basis
}

func (o original) solve(solver lp.CoreSolver) (model.Solution, error) { return solver(o.core()) }

func (o original) core() *lp.Core {
	a := o.session.a.Clipped()
	lines := o.session.allLines()
	core := &lp.Core{
		Problem: *o.problem, Rows: a.Rows, Basis: o.basis, ColumnLines: lines[:a.Cols], RowLines: lines[a.Cols:],
		Distinct:  func(bool) colmajor.Compact { return a },
		Objective: func(objective float64) float64 { return objective },
	}
	core.A = nil
	return core
}

// presolved is what presolve leaves, whole or in parts.
type presolved struct {
	*presolve.Reduced
	ctx   context.Context
	form  plan.Form
	basis *model.Basis
	same  bool         // it is where the last solve of the presolved model ended
	sets  *sift.Memory // nil unless the model will be solved again
}

func (p presolved) solve(solver lp.CoreSolver) (model.Solution, error) {
	if p.Lengths == nil {
		return model.Solution{}, lp.Interrupted
	}
	return p.Run(p.ctx, p.basis, p.same, func() (presolve.Ending, error) {
		if p.form == plan.Presolved || p.form == plan.Blocks {
			return sift.SolveWhole(p.Reduced, p.sets, solver)
		}
		return sift.Solve(p.Reduced, p.form == plan.Sample, p.sets, solver)
	})
}

// presolving is a session's presolved model, which serves until the matrix changes.
type presolving struct {
	reduced  *presolve.Reduced // nil if there is none
	features *plan.Core        // nil until they are needed
	measured [2]int            // the size of the model then, since they serve while edits leave that about the same
	distant  float64           // the size from which it lacks bounds
	current  bool              // it has the model's costs and bounds
	changed  [2]lp.Range       // the lines whose costs or bounds it may lack
	atBasis  bool              // the last attempt was on it
}

// presolve returns the presolved model without its distant bounds. It repeats the last reductions if they still apply.
func (r *run) presolve(distant float64) *presolve.Reduced {
	kept := &r.presolved
	if r.result.Presolve == nil {
		r.result.Presolve = &lp.Presolve{}
	}
	if kept.reduced != nil && kept.current && kept.distant == distant {
		return kept.reduced
	}
	p := r.relaxed(distant, false)
	if !math.IsInf(min(distant, kept.distant), 0) {
		kept.changed = lp.AllLines
	}
	if kept.reduced == nil || !kept.reduced.Update(p, kept.changed) {
		own, a := *p, r.a
		if a.WastesZeros() {
			a = a.Compressed(r.opts.Threads)
			own.A = a.Gonum()
		}
		if kept.reduced != nil && kept.reduced.Renumbered() {
			r.sets = sift.Memory{}
		}
		began := time.Now()
		*kept = presolving{reduced: presolve.Reduce(r.ctx, &own, a, r.opts.Threads)}
		rows, cols := kept.reduced.Removed()
		r.reserve(time.Since(began) / time.Duration(1+a.Rows+a.Cols) * time.Duration(rows+cols)) // to put them back
		if kept.reduced.Renumbered() {
			r.sets = sift.Memory{}
		}
	}
	kept.distant, kept.current, kept.changed = distant, true, [2]lp.Range{}
	r.past.NotePresolve(r.features.HasBasis)
	kept.reduced.Series = r.owned
	kept.reduced.Lend(r.byRows)
	return kept.reduced
}

// measureCore is plan.Features.Core.
func (r *run) measureCore(distant float64) *plan.Core {
	kept := &r.presolved
	if r.presolve(distant); r.ctx.Err() != nil {
		return &plan.Core{} // the solve is over
	}
	if kept.features == nil {
		kept.features, kept.measured = plan.MeasureCore(kept.reduced), [2]int{Columns: r.a.Cols, Rows: r.a.Rows}
		if measure := kept.features.Coherent; r.features.HasBasis { // edits seldom change that
			kept.features.Coherent = func() bool {
				if r.coherent == nil {
					r.coherent = new(measure())
				}
				return *r.coherent
			}
		}
		r.opts.Log.DebugContext(r.ctx, "presolve", "dual", kept.reduced.Dual(),
			"core_rows", kept.features.Rows, "core_columns", kept.features.Cols)
	}
	return kept.features
}
