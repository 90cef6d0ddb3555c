package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/semaphore"

	"github.com/gpusimplex/gpusimplex/engine/internal/pipeline"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/internal/memory"
	"github.com/gpusimplex/gpusimplex/internal/workers"
)

// Job supplies one problem of a batch. It is given its share of the memory, to pass on as model.ReadOptions.MaxMemory.
// If the problem needs more than that share, the job is called once more, when the memory is free.
type Job func(maxMemory int64) (*model.Problem, error)

// BatchOptions configures a batch. Threads and MaxMemory are for the whole of it; the other Options are for each
// solve, and their callbacks may run concurrently.
type BatchOptions struct {
	Options

	// Devices lists the GPUs for an engine that uses one, in place of Options.Device. The default is all of them.
	Devices []int
}

// Outcome is what became of one job: a result or an error.
type Outcome struct {
	Index   int            // of the job
	Problem *model.Problem // nil if the job failed
	Result  *Result
	Err     error
}

// Batch returns the outcomes of the jobs in the order in which they finish. It solves one on each thread, or four at
// once on each GPU. With Auto it does both: a problem goes to a GPU if that is estimated to finish it sooner, and its
// thread then takes the next. When the context ends, the solves under way stop with their status, and the other jobs
// have no outcome. Leaving the loop early stops all work.
//
// A problem on which a GPU fails goes to the others, and with Auto to the CPU. Otherwise a GPU that keeps failing where
// the others succeed is retired.
//
// The error is for options or devices that no job could use.
func Batch(ctx context.Context, jobs []Job, opts *BatchOptions) (iter.Seq[Outcome], error) {
	opts = cmp.Or(opts, &BatchOptions{})
	if err := opts.Validate(); err != nil {
		return nil, err
	}
	o := opts.withDefaults()
	if err := available(o.Engine); err != nil {
		return nil, err
	}
	devices, err := batchDevices(o.Engine, opts.Devices)
	if err != nil {
		return nil, err
	}
	if o.cards != nil {
		o.cards = &pipeline.Claimant{Only: opts.Devices}
	}
	return func(yield func(Outcome) bool) {
		ctx, cancel := context.WithCancel(ctx)
		b := &batch{ctx: ctx, jobs: jobs, opts: o, memory: semaphore.NewWeighted(o.MaxMemory), out: make(chan Outcome)}
		defer func() {
			cancel()
			for range b.out { // the workers end once their outcomes are taken
			}
		}()
		go b.dispatch(devices)
		for outcome := range b.out {
			if outcome.Err = workers.Resume(outcome.Err); !yield(outcome) {
				return
			}
		}
	}, nil
}

func batchDevices(kind Kind, chosen []int) ([]int, error) {
	if len(chosen) > 0 && slices.Min(chosen) < 0 {
		return nil, notNegative("device number", slices.Min(chosen))
	}
	if !slices.Contains(deviceEngines, kind) {
		return nil, nil
	}
	all, err := Devices()
	if err != nil {
		return nil, err
	}
	for _, index := range chosen {
		if index >= len(all) {
			return nil, fmt.Errorf("%w: there is no device %d: the machine has %d", ErrOptions, index, len(all))
		}
	}
	if len(chosen) == 0 {
		for _, device := range all {
			chosen = append(chosen, device.Index)
		}
	}
	return slices.Compact(slices.Sorted(slices.Values(chosen))), nil
}

type batch struct {
	ctx    context.Context
	jobs   []Job
	opts   Options
	memory *semaphore.Weighted
	share  atomic.Int64 // of the memory, for each job
	cards  *cards       // nil unless the engine is one that needs a GPU
	out    chan Outcome

	// A job holds a thread from its start until it ends, or gets a lane of a GPU.
	threads *semaphore.Weighted
	solvers int
}

// dispatch starts each job when there is a thread and memory for it.
func (b *batch) dispatch(devices []int) {
	var group sync.WaitGroup
	defer close(b.out)
	defer group.Wait()
	b.solvers = max(1, min(b.opts.Threads, len(b.jobs)))
	if len(devices) > 0 {
		b.cards, b.solvers = newCards(devices, b.opts.Logger), len(devices) // each reads while the lanes solve
	}
	busy := max(1, min(cmp.Or(pipeline.Lanes*len(devices), b.solvers), len(b.jobs)))
	b.opts.Threads, b.threads = max(1, b.opts.Threads/busy), semaphore.NewWeighted(int64(b.solvers))
	b.shareMemory(len(devices))
	for index := range b.jobs {
		if b.threads.Acquire(b.ctx, 1) != nil {
			return
		}
		share := b.share.Load()
		if b.memory.Acquire(b.ctx, share) != nil {
			return
		}
		group.Go((&turn{batch: b, index: index, thread: true, held: share}).run)
	}
}

// shareMemory divides the memory among the threads, and the lanes of so many cards.
func (b *batch) shareMemory(cards int) {
	b.share.Store(max(1, b.opts.MaxMemory/int64(max(1, min(b.solvers+pipeline.Lanes*cards, len(b.jobs))))))
}

// turn is a job under way, with what it holds.
type turn struct {
	*batch
	index  int
	thread bool
	held   int64 // of the memory
}

func (t *turn) freeThread() {
	if t.thread {
		t.thread = false
		t.threads.Release(1)
	}
}

// keep gives back all but so much memory.
func (t *turn) keep(bytes int64) {
	bytes = min(bytes, t.held)
	t.memory.Release(t.held - bytes)
	t.held = bytes
}

func (t *turn) run() {
	defer t.freeThread()
	defer t.keep(0)
	share, outcome := t.held, t.attempt()
	if large, ok := errors.AsType[*memory.TooLargeError](outcome.Err); ok && share < t.opts.MaxMemory {
		t.keep(0)
		if share = t.opts.MaxMemory; !large.Partial && large.What == "" {
			share = min(share, 2*memory.Needed(large.Rows, large.Cols))
		}
		if t.memory.Acquire(t.ctx, share) != nil {
			return
		}
		t.held = share
		outcome = t.attempt()
	}
	t.out <- outcome
}

func (t *turn) attempt() (outcome Outcome) {
	outcome.Index = t.index
	defer workers.Catch(&outcome.Err)
	if t.jobs[t.index] == nil {
		return Outcome{Index: t.index, Err: fmt.Errorf("job %d is nil", t.index)}
	}
	p, err := t.jobs[t.index](t.held)
	if err != nil {
		return Outcome{Index: t.index, Err: err}
	}
	opts := t.opts
	if outcome.Problem, opts.MaxMemory = p, t.held; opts.cards != nil {
		opts.cards = &pipeline.Claimant{Only: opts.cards.Only, Claims: func() { t.makeWay(p) }}
	}
	if t.cards == nil {
		outcome.Result, outcome.Err = Solve(t.ctx, p, &opts)
		return outcome
	}
	outcome.Err = t.cards.solve(func(device int) (err error) {
		defer workers.Catch(&err) // here too, so that the lane is released
		t.freeThread()
		opts.Device = device
		outcome.Result, err = Solve(t.ctx, p, &opts)
		return err
	})
	return outcome
}

// makeWay lets the next job start, once Auto has given this one a card. The lanes have shares of the memory from then
// on.
func (t *turn) makeWay(p *model.Problem) {
	devices, _ := Devices() // it has just listed them
	t.shareMemory(cmp.Or(len(t.opts.cards.Only), len(devices)))
	t.keep(max(t.share.Load(), 2*memory.Needed(p.Dims())))
	t.freeThread()
}
