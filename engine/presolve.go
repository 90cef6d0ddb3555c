package engine

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"sync"

	"github.com/gpusimplex/gpusimplex/engine/internal/driver"
	"github.com/gpusimplex/gpusimplex/engine/internal/presolve"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/host/verify"
	"github.com/gpusimplex/gpusimplex/internal/memory"
)

// presolve returns the form in which the engine should have the problem.
func (s *Solver) presolve(ctx context.Context, how attempt, result *Result) form {
	const small = 1 << 16 // entries, up to which a copy costs little
	o, entries := &s.opts, float64(s.a.Rows)*float64(s.a.Cols)
	switch b := s.basis; {
	case how.asItIs || o.NoPresolve || o.Rule != AutoRule || o.Trace != nil || s.driver != nil || entries == 0:
		return &original{Solver: s, failed: how.failed}
	case b != nil && !how.strict && (entries <= small || s.a.IsDense() && !s.a.WastesZeros()):
		return &original{Solver: s}
	case b != nil && (len(b.Rows) != s.a.Rows || len(b.Columns) != s.a.Cols):
		return &original{Solver: s}
	}
	p, a := *s.problem, s.a
	if a.WastesZeros() {
		a = a.Compressed(o.Threads)
		p.A = a.Gonum()
	}
	r := presolve.Reduce(ctx, &p, a, presolve.Options{Threads: o.Threads, Relax: !how.allBounds, Admit: s.admit})
	if r == nil {
		return &original{Solver: s}
	}
	rows, cols := r.Shape()
	share := float64(rows) * float64(cols) / entries
	sift := o.Method == AutoMethod && r.Sifts()
	removedRows, removedCols := r.Removed()
	result.Presolve = &Presolve{}

	// A Solver keeps its problem in the engine, and a basis is used as it stands, unless the core is far smaller.
	worth := share <= 0.25 && entries > small
	if s.basis == nil {
		worth = worth || sift || s.once && (share <= 0.9 || entries <= small && removedRows+removedCols > 0)
	}
	var chosen form = &reduced{Solver: s, Reduced: r, compact: &p, how: how, sift: sift}
	if worth || how.strict || s.basis == nil && ctx.Err() != nil || s.fits(0, 0) != nil {
		*result.Presolve = Presolve{removedRows, removedCols, r.Dual()}
	} else {
		chosen, rows, cols = &original{Solver: s}, s.a.Rows, s.a.Cols
	}
	o.Logger.DebugContext(ctx, "presolve", "rows_removed", result.Presolve.RowsRemoved, "columns_removed",
		result.Presolve.ColumnsRemoved, "dual", result.Presolve.Dual, "core_rows", rows, "core_columns", cols)
	return chosen
}

// reduced is the form that presolve gives.
type reduced struct {
	*Solver
	*presolve.Reduced
	compact     *model.Problem // the problem, with its zeros left out
	how         attempt
	sift        bool
	provisional bool // the last core was not verified
}

func (r *reduced) cores(ctx context.Context) iter.Seq[*presolve.Task] {
	return r.Cores(ctx, r.basis, r.sift)
}

func (r *reduced) scale(ctx context.Context, core *presolve.Task, result *Result) (*driver.Driver, error) {
	rows, cols := core.Problem.Dims()
	if err := r.open(ctx, 8*int64(rows*cols)); err != nil {
		return nil, err
	}
	if !core.Whole {
		r.opts.Logger.DebugContext(ctx, "working set", "rows", rows, "columns", cols, "iterations", result.Iterations)
	}
	config := r.config(result.Iterations)
	r.provisional = !core.Whole && !r.how.strict
	config.Provisional, config.Memory = r.provisional, max(1, r.opts.MaxMemory-r.a.Bytes()-memory.Needed(rows, cols))
	if report, offset := config.Progress, sync.OnceValue(core.Offset); report != nil {
		config.Progress = func(iterations int, objective, infeasibility float64) {
			report(iterations, core.Sense*objective+offset(), infeasibility)
		}
	}
	d := driver.New(r.engine, config)
	return d, r.load(d, core.Problem, core.Basis, result)
}

func (r *reduced) postsolve(result *Result) (err error) {
	result.Solution, err = r.Postsolve()
	return err
}

// verify goes on in the problem itself unless the answer is firm. For a problem that is too large for that, it is
// enough that the answer holds.
func (r *reduced) verify(ctx context.Context, last *driver.Outcome, result *Result) *attempt {
	var residuals verify.Residuals
	firm, failure := result.Status != model.NumericalError, cmp.Or(last.Failure, errors.New("the core has no answer"))
	if result.Status.Answered() {
		residuals, firm, failure = driver.Accept(r.compact, &result.Solution, r.config(0))
	}
	if !firm {
		r.opts.Logger.DebugContext(ctx, "postsolved answer not accepted", "status", result.Status, "cause", failure)
		switch r.basis = cloneBasis(&result.Basis); {
		case r.provisional && failure != nil:
			return &attempt{strict: true, allBounds: r.how.allBounds}
		case r.fits(0, 0) == nil:
			return &attempt{asItIs: true}
		case failure != nil && r.Relaxed():
			return &attempt{allBounds: true}
		case failure != nil:
			result.Status, result.Farkas, result.Ray = model.NumericalError, nil, nil
		}
	}
	result.judge(residuals, failure)
	return nil
}

// admit checks that a core of some size fits in memory beside the problem.
func (s *Solver) admit(rows, cols int) error {
	if s.a.IsDense() {
		return nil // no core is larger than the problem, which fits
	}
	return memory.CheckCore(rows, cols, s.a.Bytes(), s.a.Rows+s.a.Cols, s.opts.MaxMemory)
}
