package engine

import (
	"context"
	"errors"
	"fmt"

	"github.com/gpusimplex/gpusimplex/engine/internal/stack"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/internal/stacked"
)

// stackWorker is one thread of a stackRun. Its ways to solve an LP, from the quickest, are partial, whole and cold, and
// each hands on what it cannot finish.
type stackWorker struct {
	*stackRun
	own     Options // with this thread's part of the threads and the memory
	answer  stack.Answer
	nonzero []Entry

	// Each is made when it is first needed.
	working *stack.Working
	small   *stack.Solver
	warm    *Solver // for one run
}

// run solves the unfinished LPs from first up to end, whatever the worker did before.
func (w *stackWorker) run(ctx context.Context, first, end int, solve func(*stackWorker, int) error) (err error) {
	if w.small != nil {
		w.small.Forget()
	}
	if w.long != nil {
		if w.working == nil {
			w.working = stack.NewWorking(w.ctx, w.long, w.own.tolerances())
		}
		w.working.Begin(w.set)
	}
	count := 0
	defer func() {
		if w.finished.Add(int64(count)); w.warm != nil {
			err, w.warm = errors.Join(err, w.warm.Close()), nil
		}
	}()
	for k := first; k < end && ctx.Err() == nil; k++ {
		if w.result.Status[k] != "" {
			continue
		}
		if err := solve(w, k); err != nil {
			return err
		}
		if w.result.Status[k] != "" {
			count++
		}
		if w.warm != nil { // such a run is long
			w.finished.Add(int64(count))
			count = 0
		}
	}
	return nil
}

// answerOf returns an answer whose vectors are those of LP k in the result, or the worker's own if that is sparse.
func (w *stackWorker) answerOf(k int) *stack.Answer {
	a := &w.answer
	if s := w.stack; !w.opts.Sparse {
		a.X, a.ReducedCosts, a.Duals = w.vectors(k)
	} else if a.X == nil {
		a.X, a.ReducedCosts, a.Duals = make([]float64, s.Cols), make([]float64, s.Cols), make([]float64, s.Rows)
	}
	return a
}

func (w *stackWorker) smallSolver() *stack.Solver {
	if w.small == nil {
		w.small = stack.NewSolver(w.ctx, w.lps, w.own.tolerances())
	}
	return w.small
}

// partial solves LP k on a working set.
func (w *stackWorker) partial(k int) error {
	a := *w.answerOf(k)
	if w.opts.Sparse {
		a.ReducedCosts = nil
	}
	if w.working.Solve(k, &a); w.accept(k, &a, w.working.Basis) {
		return nil
	}
	return w.whole(k)
}

// whole solves LP k by package stack if it is small, and otherwise on the Solver of the LPs before it.
func (w *stackWorker) whole(k int) error {
	if !stack.Fits(w.stack.Rows, w.stack.Cols) {
		result, err := w.solveWarm(k)
		return w.take(k, result, err)
	}
	a, solver := w.answerOf(k), w.smallSolver()
	if solver.Solve(k, a); w.accept(k, a, solver.Basis) {
		return nil
	}
	return w.cold(k)
}

// cold gives LP k to the solver of Solve.
func (w *stackWorker) cold(k int) error {
	result, err := Solve(w.ctx, w.stack.Problem(k), &w.own)
	return w.take(k, result, err)
}

func (w *stackWorker) solveWarm(k int) (_ *Result, err error) {
	if w.warm == nil {
		w.warm, err = NewSolver(w.stack.Problem(k), &w.own)
	} else {
		err = becomeLP(w.warm, w.lps, k)
	}
	if err != nil {
		return nil, err
	}
	return w.warm.Solve(w.ctx)
}

// becomeLP sets all that the LPs of a stack do not share, so it also mends what an invalid one left half done.
func becomeLP(solver *Solver, s *stack.LPs, k int) (err error) {
	m, n := s.Rows, s.Cols
	setBounds := func(lower, upper []float64, size int, set func(int, float64, float64) error) {
		if len(lower)+len(upper) > 2*size {
			lower, upper = stacked.Entries(lower, size, k), stacked.Entries(upper, size, k)
			for at := 0; at < size && err == nil; at++ {
				err = set(at, lower[at], upper[at])
			}
		}
	}
	for j := 0; len(s.Cost) > n && j < n && err == nil; j++ {
		err = solver.SetCost(j, s.Cost[k*n+j])
	}
	setBounds(s.Lower, s.Upper, n, solver.SetColumnBounds)
	setBounds(s.RowLower, s.RowUpper, m, solver.SetRowBounds)
	switch {
	case err != nil:
	case len(s.ColumnEntries) > m:
		err = solver.SetColumn(s.ColumnIndex, s.ColumnEntries[k*m:][:m])
	case len(s.RowEntries) > n:
		err = solver.SetRow(s.RowIndex, s.RowEntries[k*n:][:n])
	}
	return err
}

// accept records a verified answer of package stack, unless it lacks a basis that is asked for, or exceeds the
// iteration limit: the general solver knows where to stop.
func (w *stackWorker) accept(k int, a *stack.Answer, basis func() (model.Basis, bool)) bool {
	if a.Outcome == stack.Unfinished || a.Iterations > w.own.IterationLimit {
		return false
	}
	if a.Outcome == stack.Optimal {
		if w.opts.Bases {
			found, ok := basis()
			if !ok {
				return false
			}
			w.result.Bases[k] = found
		}
		w.compress(k, a.X, a.Duals)
	}
	w.result.Objective[k], w.result.Iterations[k] = a.Objective, a.Iterations
	w.record(k, a.Outcome.Status())
	return true
}

// take records what the general solver made of LP k. That stays unfinished if the context ended meanwhile.
func (w *stackWorker) take(k int, result *Result, err error) error {
	switch {
	case errors.Is(err, model.ErrInvalid):
		w.record(k, Invalid)
		return nil
	case err != nil:
		return fmt.Errorf("LP %d: %w", k, err)
	case w.ctx.Err() != nil && !result.Status.Answered():
		return nil
	}
	if result.Status == model.Optimal {
		a := w.answerOf(k)
		copy(a.X, result.X)
		copy(a.ReducedCosts, result.ReducedCosts)
		copy(a.Duals, result.Duals)
		if w.compress(k, a.X, a.Duals); w.opts.Bases {
			w.result.Bases[k] = result.Basis
		}
	}
	w.result.Objective[k], w.result.Iterations[k] = result.Objective, result.Iterations
	if result.Device != (Device{}) {
		w.ranOn(result.Device)
	}
	w.record(k, result.Status)
	return nil
}

// compress gives a sparse result the optimum of LP k.
func (w *stackWorker) compress(k int, x, duals []float64) {
	nonzeros := func(values []float64) []Entry {
		w.nonzero = w.nonzero[:0]
		for at, value := range values {
			if value != 0 {
				w.nonzero = append(w.nonzero, Entry{at, value})
			}
		}
		return append([]Entry(nil), w.nonzero...)
	}
	if w.opts.Sparse {
		w.result.SparseX[k], w.result.SparseDuals[k] = nonzeros(x), nonzeros(duals)
	}
}
