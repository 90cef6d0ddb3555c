package engine

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/bits"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/gpusimplex/gpusimplex/engine/internal/stack"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/internal/workers"
)

// stackRun is one call of SolveStack. An LP is unfinished while its status is empty.
//
// The threads take runs of LPs, within which an LP may start from what the one before has left. So the runs must not
// depend on the threads, and each starts afresh.
type stackRun struct {
	ctx      context.Context
	stack    *Stack
	lps      *stack.LPs // the same, with its defaults
	opts     StackOptions
	result   *StackResult
	finished atomic.Int64
	workers  []*stackWorker
	device   sync.Once

	long *stack.Long // nil without working sets
	set  []int       // with which each run begins
}

func newStackRun(ctx context.Context, s *Stack, opts StackOptions) *stackRun {
	if opts.Finished == nil {
		opts.Finished = func(int) {}
	}
	into := cmp.Or(opts.Into, &StackResult{})
	result := &StackResult{
		Status: reused(into.Status, s.Count), Iterations: reused(into.Iterations, s.Count),
		Objective: reused(into.Objective, s.Count), Engine: opts.Engine,
	}
	if opts.Sparse {
		result.SparseX, result.SparseDuals = make([][]Entry, s.Count), make([][]Entry, s.Count)
	} else {
		result.X, result.Duals = reused(into.X, s.Count*s.Cols), reused(into.Duals, s.Count*s.Rows)
		result.ReducedCosts = reused(into.ReducedCosts, s.Count*s.Cols)
	}
	if opts.Bases {
		result.Bases = make([]model.Basis, s.Count)
	}
	clear(result.Status)
	clear(result.Iterations)
	return &stackRun{ctx: ctx, stack: s, opts: opts, result: result}
}

func reused[T any](storage []T, size int) []T {
	if len(storage) < size {
		return make([]T, size)
	}
	return storage[:size]
}

// solve finishes every LP.
func (r *stackRun) solve() error {
	if err := r.watch(r.dispatch); err != nil {
		return err
	}
	unfinished := model.Interrupted
	if errors.Is(r.ctx.Err(), context.DeadlineExceeded) {
		unfinished = model.TimeLimit
	}
	for k, status := range r.result.Status {
		if status == "" {
			r.record(k, unfinished)
		}
	}
	return nil
}

// leavesThePivots reports whether the options leave it to the stack how each LP starts and pivots.
func (o *Options) leavesThePivots() bool {
	return (o.Engine == CPU || o.Engine == CUDA) && o.Method == AutoMethod && o.Rule == AutoRule && !o.NoScale &&
		cmp.Or(o.Start, AutoStart) == AutoStart && o.Basis == nil && o.Trace == nil
}

func (r *stackRun) dispatch() (err error) {
	s, fits := r.stack, stack.Fits(r.stack.Rows, r.stack.Cols)
	if !r.opts.leavesThePivots() || !fits && !(*stack.LPs)(s).SharesA() {
		return r.share(r.ctx, 0, s.Count, 1, (*stackWorker).cold)
	}
	if r.lps = stack.LPs(*s).WithDefaults(); r.opts.Engine == CUDA && fits {
		r.opts.Engine = CPU // for the LPs that the kernel leaves
		return r.onDevice(r.ctx)
	}
	if fits {
		if r.onAnyDevice(r.ctx); !slices.Contains(r.result.Status, "") {
			return nil
		}
	}
	first := 0
	if r.opts.Engine == CPU {
		if first, err = r.byWorkingSets(); err != nil {
			return err
		}
	}
	return r.share(r.ctx, first, s.Count, r.runLength(s.Count-first, fits), (*stackWorker).whole)
}

// runLength weighs the cold start of each run against the threads that many runs can keep busy.
func (r *stackRun) runLength(count int, small bool) int {
	if !small {
		const shortest, mostRuns = 16, 64
		runs := min(1<<max(0, bits.Len(uint(count/shortest))-1), mostRuns) // a power of two divides among most machines
		return max(1, (count+runs-1)/runs)
	}
	const runs, longest = 128, 128
	shortest := 8
	if !r.lps.SharesA() || r.lps.HasLine() {
		shortest = 1 // each LP starts from the slack basis anyway
	}
	return min(max(count/runs, shortest), longest)
}

// byWorkingSets solves the first LPs on working sets, for as long as that pays, and returns how many. They go in waves
// of growing length, and the runs of each begin with all the lines that the waves before have needed.
func (r *stackRun) byWorkingSets() (first int, _ error) {
	const longest, growth, mostLost = 16, 4, 16 // a wave is a fourth of all before it; a 16th of the time may be lost
	if r.long = stack.NewLong(r.lps); r.long == nil {
		return 0, nil
	}
	defer func() { r.long = nil }()
	run := min(max(r.stack.Count/mostLost/4, 1), longest) // a first run that fails must not lose more than that
	fair := r.long.Whole() * 3 / 4                        // for an LP: so rough an estimate must promise a clear gain
	for lost, count := 0, r.stack.Count; first < count && r.ctx.Err() == nil; {
		end := min(first+run*max(1, first/run/growth), count)
		if err := r.share(r.ctx, first, end, run, (*stackWorker).partial); err != nil {
			return 0, err
		}
		loss := -fair * (end - first)
		for _, w := range r.workers {
			if set := w.working; set != nil {
				r.set, loss, set.Needed, set.Work = append(r.set, set.Needed...), loss+set.Work, nil, 0
			}
		}
		slices.Sort(r.set)
		if r.set, first, lost = slices.Compact(r.set), end, lost+loss; loss > 0 && lost > fair*count/mostLost {
			break
		}
	}
	return first, nil
}

// share deals out the LPs from first up to end among the threads, in runs of the given length, until the context ends.
func (r *stackRun) share(ctx context.Context, first, end, run int, solve func(*stackWorker, int) error) error {
	opts := r.opts.Options
	count := min(opts.Threads, (end-first+run-1)/run, int(opts.MaxMemory/r.stack.workerBytes()))
	if count = max(1, count); slices.Contains(deviceEngines, opts.Engine) {
		count = 1
	}
	opts.Threads, opts.MaxMemory = opts.Threads/count, opts.MaxMemory/int64(count)
	for len(r.workers) < count {
		r.workers = append(r.workers, &stackWorker{stackRun: r})
	}
	var taken atomic.Int64
	group, failing := errgroup.WithContext(context.Background())
	for _, w := range r.workers[:count] {
		w.own = opts
		group.Go(func() (err error) {
			defer workers.Catch(&err)
			for start := 0; ctx.Err() == nil && failing.Err() == nil; {
				if start = first + int(taken.Add(int64(run))) - run; start >= end {
					break
				}
				if err := w.run(ctx, start, min(start+run, end), solve); err != nil {
					return err
				}
			}
			return nil
		})
	}
	return workers.Resume(group.Wait())
}

// watch reports progress until work returns.
func (r *stackRun) watch(work func() error) error {
	done := make(chan error, 1)
	go func() { done <- workers.Try(work) }()
	ticker := time.NewTicker(100 * time.Millisecond)
	defer ticker.Stop()
	for {
		select {
		case err := <-done:
			r.opts.Finished(int(r.finished.Load()))
			return workers.Resume(err)
		case <-ticker.C:
			r.opts.Finished(int(r.finished.Load()))
		}
	}
}

// vectors returns the parts of the result that belong to LP k.
func (r *stackRun) vectors(k int) (x, reducedCosts, duals []float64) {
	m, n := r.stack.Rows, r.stack.Cols
	return r.result.X[k*n:][:n], r.result.ReducedCosts[k*n:][:n], r.result.Duals[k*m:][:m]
}

// record finishes LP k.
func (r *stackRun) record(k int, status model.Status) {
	if r.result.Status[k] = status; status == model.Optimal {
		return
	}
	if r.result.Objective[k] = math.NaN(); r.opts.Sparse {
		return
	}
	x, reducedCosts, duals := r.vectors(k)
	for _, values := range [][]float64{x, reducedCosts, duals} {
		for j := range values {
			values[j] = math.NaN()
		}
	}
}
