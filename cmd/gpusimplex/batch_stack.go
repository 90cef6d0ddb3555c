package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"sync"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"github.com/gpusimplex/gpusimplex/engine"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/internal/memory"
	"github.com/gpusimplex/gpusimplex/internal/stackfile"
	"github.com/gpusimplex/gpusimplex/internal/workers"
)

// stackBatch takes this shard's LPs of one stack from the file to their lines, a chunk at a time.
type stackBatch struct {
	*batchCommand
	path string
	file *stackfile.File
	done *finishedLPs

	reading   sync.Mutex
	next, end int

	writing sync.Mutex
	bar     *progressbar.ProgressBar
	warned  sync.Once
	cmd     *cobra.Command
}

// solveStack writes a line for each LP of the stack that has none, or one for the file if that cannot go on. The
// error is one that ends the batch.
func (c *batchCommand) solveStack(cmd *cobra.Command, path string, done *finishedLPs) error {
	ctx := cmd.Context()
	file, err := stackfile.Open(path)
	if file != nil {
		defer file.Close()
		for _, name := range file.Ignored {
			warn(cmd, fmt.Sprintf("%s: the array %.80q is not part of a model, and is ignored", path, name))
		}
		err = (&stackBatch{batchCommand: c, path: path, file: file, done: done, cmd: cmd}).solve(ctx, cmd.ErrOrStderr())
	} else if err == nil {
		err = errors.New("the file changed while the batch ran")
	}
	if err == nil || ctx.Err() != nil || errors.Is(err, errCannotWrite) {
		return cmp.Or(ctx.Err(), err)
	}
	c.statuses[statusError]++
	return cannotWrite(writeJSON(c.lines, errorLine{path, formatVersion, statusError, fmt.Sprintf("%s: %v", path, err)}))
}

func (b *stackBatch) solve(ctx context.Context, stderr io.Writer) error {
	if err := b.file.Check(ctx, memory.Limit(b.opts.MaxMemory)); err != nil {
		return err
	}
	b.next, b.end = b.shard.span(b.file.Count)
	pending := 0
	for k := b.next; k < b.end; k++ {
		if !b.done.has(k) {
			pending++
		} else if status, unanswered := b.done.unanswered[k]; unanswered {
			b.statuses[status]++
		}
	}
	devices, err := b.devices(pending)
	if err != nil {
		return err
	}
	b.bar = newBar(stderr, pending)
	defer func() { _ = b.bar.Clear() }() // the bar is no reason to fail

	opts, cards := b.opts.Options, max(1, len(devices))
	opts.Threads = (opts.Threads + cards - 1) / cards
	opts.MaxMemory = memory.Limit(opts.MaxMemory) / int64(cards)
	size := b.chunkSize(opts.MaxMemory, len(devices) > 0)
	if len(devices) == 0 {
		return workers.Resume(b.work(ctx, opts, size))
	}
	group, ctx := errgroup.WithContext(ctx)
	for _, opts.Device = range devices {
		own := opts
		group.Go(func() error { return b.work(ctx, own, size) })
	}
	return workers.Resume(group.Wait())
}

// devices lists the GPUs to use, if the engine may use any. Auto loads no driver for less than a GPU's chunk, and goes
// on without one.
func (b *stackBatch) devices(pending int) ([]int, error) {
	kind := b.opts.Engine
	auto := kind == engine.Auto && (len(b.opts.Devices) > 0 || pending > b.chunkSize(math.MaxInt64, true))
	if !auto && kind != engine.CUDA && kind != engine.Offload {
		return nil, nil
	}
	all, err := engine.Devices()
	if auto {
		err = nil
	}
	var chosen []int
	for _, device := range all {
		if len(b.opts.Devices) == 0 || slices.Contains(b.opts.Devices, device.Index) {
			chosen = append(chosen, device.Index)
		}
	}
	return chosen, err
}

// chunkSize returns how many LPs to solve in one call. It bounds the memory, and the work that a killed run loses to
// some seconds of one core. A GPU needs more at once to be busy.
func (b *stackBatch) chunkSize(maxMemory int64, onDevice bool) int {
	const fewest, copies = 64, 8 // the arrays are read, joined, solved and printed
	bytes, work := float64(8<<20), float64(1<<33)
	if onDevice {
		bytes, work = 16*bytes, 16*work
	}
	m, n := float64(b.file.Rows), float64(b.file.Cols)
	results := 2*n + m
	if b.sparse {
		results = 4 * min(m, n)
	}
	if b.bases {
		results += 2 * (m + n)
	}
	each := 8 * (float64(b.file.OwnEntries()) + results + 4)
	size := max(fewest, min(bytes/each, work/(1+m*n*min(m, n))))
	return max(1, int(min(size, float64(maxMemory)/copies/each)))
}

func (b *stackBatch) work(ctx context.Context, opts engine.Options, size int) (err error) {
	defer workers.Catch(&err)
	var text []byte
	var result *engine.StackResult
	for ctx.Err() == nil {
		first, stack, err := b.read(size)
		if stack == nil {
			return err
		}
		shown := 0
		show := func(count int) {
			b.writing.Lock()
			defer b.writing.Unlock()
			_, shown = b.bar.Add(count-shown), count
		}
		asked := &engine.StackOptions{Options: opts, Finished: show, Sparse: b.sparse, Bases: b.bases, Into: result}
		result, err = engine.SolveStack(ctx, stack, asked)
		if result == nil { // otherwise the error is that of an LP, which gets its line
			return err
		}
		if len(result.Warnings) > 0 {
			b.warned.Do(func() { warn(b.cmd, result.Warnings...) })
		}
		lines := newStackLines(b.path, b.file.Relaxation, stack, result)
		if err := b.write(lines, first, &text); err != nil {
			return err
		}
	}
	return nil
}

// read returns the next LPs that have no line, as many as follow each other up to the given number, or nil at the end.
func (b *stackBatch) read(most int) (first int, _ *engine.Stack, err error) {
	b.reading.Lock()
	defer b.reading.Unlock()
	for b.next < b.end && b.done.has(b.next) {
		b.next++
	}
	for first = b.next; b.next < min(b.end, first+most) && !b.done.has(b.next); {
		b.next++
	}
	if b.next == first {
		return 0, nil, nil
	}
	lps, err := b.file.Read(first, b.next-first)
	return first, (*engine.Stack)(lps), err
}

// write prints the lines of a chunk's finished LPs, many in one call.
func (b *stackBatch) write(lines *stackLines, first int, buffer *[]byte) error {
	const enough = 1 << 18
	b.writing.Lock()
	defer b.writing.Unlock()
	_ = b.bar.Clear()
	text := (*buffer)[:0]
	for k, status := range lines.result.Status {
		if status != model.Interrupted {
			b.statuses[status]++
			text = lines.append(text, k, first+k)
		}
		if len(text) > enough || k == lines.stack.Count-1 {
			if _, err := b.lines.Write(text); err != nil {
				return cannotWrite(err)
			}
			text = text[:0]
		}
	}
	*buffer = text
	return nil
}
