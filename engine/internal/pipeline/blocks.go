package pipeline

import (
	"cmp"
	"errors"
	"math"
	"sync/atomic"
	"time"

	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/engine/internal/plan"
	"github.com/gpusimplex/gpusimplex/engine/internal/split"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/internal/colmajor"
	"github.com/gpusimplex/gpusimplex/internal/workers"
)

// solveBlocks solves each independent part of a core as a model of its own. Their plans do not depend on how many run
// at once, so each gets the memory of one among the most that ever do.
func (r *run) solveBlocks(_ plan.Plan, core *lp.Core) (model.Solution, error) {
	whole := core.Whole()
	a := colmajor.View(whole.A, core.Rows, len(core.Cost))
	parts := split.Find(&a, split.Whole(&a))
	if parts == nil {
		return model.Solution{}, lp.Declined
	}
	opts, together := r.opts, min(len(parts), r.opts.Threads, plan.MostBlocksAtOnce)
	if opts.Iterations < math.MaxInt {
		together = 1 // each takes what the others have left
	}
	if core.Dual {
		opts.Feasibility, opts.Optimality = opts.Optimality, opts.Feasibility
	}
	opts.Block, opts.Threads, opts.TimeLimit, opts.Progress = true, opts.Threads/together, 0, nil
	opts.Memory /= int64(min(len(parts), plan.MostBlocksAtOnce))

	var iterations atomic.Int64
	solutions, errs := make([]model.Solution, len(parts)), make([]error, len(parts))
	r.reportWhile(&iterations, func() {
		workers.Spread(together, len(parts), func(k int) {
			own := opts
			if together == 1 {
				own.Iterations -= r.result.Iterations + int(iterations.Load())
			}
			var result *Result
			if result, errs[k] = r.solveBlock(parts[k].Problem(whole, &a), own); errs[k] == nil {
				solutions[k] = result.Solution
				iterations.Add(int64(result.Iterations))
			}
		})
	})
	r.result.Iterations += int(iterations.Load())
	if err := cmp.Or(errs...); err != nil {
		return model.Solution{}, typed(err)
	}
	solution := split.Join(parts, solutions, a.Rows, a.Cols)
	if !solution.Status.Answered() {
		return solution, lp.FailureOf(solution.Status)
	}
	return solution, nil
}

func (r *run) solveBlock(p *model.Problem, opts Options) (_ *Result, err error) {
	s, err := Open(p, nil, opts)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, s.Close()) }()
	return s.Solve(r.ctx, r.started)
}

// reportWhile does some work on other goroutines, and meanwhile reports progress on this one. There is no point yet.
func (r *run) reportWhile(iterations *atomic.Int64, work func()) {
	var relay workers.Relay
	done, clock := make(chan struct{}), time.NewTicker(reportInterval)
	defer clock.Stop()
	go func() {
		defer close(done)
		defer relay.Catch()
		work()
	}()
	for {
		select {
		case <-done:
			relay.Resume()
			return
		case <-clock.C:
			if r.opts.Progress != nil {
				r.report(r.result.Iterations+int(iterations.Load()), 0, 0)
			}
		}
	}
}
