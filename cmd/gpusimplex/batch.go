package main

import (
	"errors"
	"fmt"
	"io"
	"runtime/debug"
	"slices"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"

	"github.com/gpusimplex/gpusimplex/engine"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/host/modelfile"
	"github.com/gpusimplex/gpusimplex/internal/memory"
)

type batchCommand struct {
	opts           engine.BatchOptions
	out, shardFlag string
	resume         bool
	sparse, bases  bool

	shard    shard
	lines    io.Writer
	statuses map[model.Status]int // of the models that have a line
}

// statusError is the status of a model that could not be read or solved.
const statusError = engine.Invalid

// batchLine is the JSON of one model that was solved.
type batchLine struct {
	File string `json:"file"`
	summary
}

// errorLine is the JSON of one model that was not. Every line has its first three fields.
type errorLine struct {
	File          string       `json:"file"`
	FormatVersion int          `json:"format_version"`
	Status        model.Status `json:"status"`
	Message       string       `json:"message"`
}

func newBatchCommand() *cobra.Command {
	c := &batchCommand{}
	cmd := &cobra.Command{
		Use:   "batch PATH...",
		Short: "Solve many models, and print one line of JSON for each",
		Long: `Solve many models, and print one line of JSON for each as it finishes.

A PATH is a model, or a folder that is searched for .mps, .lp and .npz files, compressed or not. There is a worker for
each thread, or for each GPU.

An .npz file in which an array has a leading axis is a stack: each of its LPs gets a line, with its index, x and duals.

The exit code is 1 if any model had an error, and otherwise 3 if any has no answer.`,
		Example: "  gpusimplex batch models --out results.jsonl --resume",
		Args:    cobra.MinimumNArgs(1),
		RunE:    c.run,
	}
	flags := cmd.Flags()
	addSolverFlags(flags, &c.opts.Options)
	flags.IntVar(&c.opts.Threads, "threads", 0,
		"threads of the whole batch, one for each worker (default one for each core)")
	flags.IntSliceVar(&c.opts.Devices, "device", nil, "which GPUs, as 0,2 (default all)")
	flags.StringVar(&c.out, "out", "", "write the lines to `file` in place of standard output")
	flags.BoolVar(&c.resume, "resume", false, "keep the lines that --out has, and solve only the other models")
	flags.StringVar(&c.shardFlag, "shard", "1/1", "solve only share `I/N` of the models, for I from 1 to N")
	flags.BoolVar(&c.sparse, "sparse", false, "give only the nonzeros of a stack's x and duals, by their indices")
	flags.BoolVar(&c.bases, "bases", false, "give the basis of each optimum of a stack")
	return cmd
}

func (c *batchCommand) run(cmd *cobra.Command, paths []string) error {
	if err := c.opts.Validate(); err != nil {
		return err
	}
	if c.resume && c.out == "" {
		return usagef("--resume needs --out")
	}
	var err error
	if c.shard, err = parseShard(c.shardFlag); err != nil {
		return err
	}
	files, stacks, err := selectModels(paths, c.shard)
	if err != nil {
		return err
	}
	c.lines, c.statuses = cmd.OutOrStdout(), map[model.Status]int{}
	journal := new(journal)
	if c.out != "" {
		if journal, err = openJournal(c.out, c.resume); err != nil {
			return err
		}
		defer journal.Close()
		c.lines = journal
	}
	hasLine := func(file string) bool {
		status, done := journal.finished[absolute(file)]
		if done {
			c.statuses[status]++
		}
		return done
	}
	if err := c.solve(cmd, slices.DeleteFunc(files, hasLine)); err != nil {
		return err
	}
	for _, stack := range slices.DeleteFunc(stacks, hasLine) {
		if err := c.solveStack(cmd, stack, journal.stacks[absolute(stack)]); err != nil {
			return err
		}
	}
	if failed := c.statuses[statusError]; failed > 0 {
		return fmt.Errorf("%s had an error", count(failed, "model"))
	}
	for status := range c.statuses {
		if !status.Answered() {
			return errNoAnswer
		}
	}
	return nil
}

// solve writes a line for each file that finishes, and counts the statuses.
func (c *batchCommand) solve(cmd *cobra.Command, files []string) error {
	jobs, answers := make([]engine.Job, len(files)), make([]answer, len(files))
	for k, file := range files {
		jobs[k] = func(maxMemory int64) (*model.Problem, error) {
			started, a := time.Now(), &answers[k]
			defer func() { a.readTime = time.Since(started) }()
			a.warnings = nil
			note := func(w string) { a.warnings = append(a.warnings, w) }
			return modelfile.ReadFile(file, model.ReadOptions{MaxMemory: maxMemory, Warn: note})
		}
	}
	outcomes, err := engine.Batch(cmd.Context(), jobs, &c.opts)
	if err != nil {
		return err
	}
	// Small models leave a small live heap, which would be collected after every one.
	const lazyCollection = 800
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(max(memory.Limit(c.opts.MaxMemory), 64<<20)))
	defer debug.SetGCPercent(debug.SetGCPercent(lazyCollection))

	bar := newBar(cmd.ErrOrStderr(), len(files))
	defer func() { _ = bar.Clear() }() // the bar is no reason to fail
	for o := range outcomes {
		var line any
		status := statusError
		if o.Err != nil {
			line = errorLine{files[o.Index], formatVersion, status, o.Err.Error()}
		} else if status = o.Result.Status; status != model.Interrupted {
			a := answers[o.Index]
			a.problem, a.result = o.Problem, o.Result
			a.warnings = slices.Concat(a.warnings, relaxationWarning(o.Problem), o.Result.Warnings)
			line = batchLine{files[o.Index], a.summary()}
		} else {
			continue
		}
		c.statuses[status]++
		_ = bar.Clear()
		if err := writeJSON(c.lines, line); err != nil {
			return cannotWrite(err)
		}
		_ = bar.Add(1)
	}
	return cmd.Context().Err()
}

var errCannotWrite = errors.New("cannot write the results")

func cannotWrite(err error) error {
	if err != nil {
		return errors.Join(errCannotWrite, err)
	}
	return nil
}

// newBar returns a progress bar, which shows only on a terminal.
func newBar(w io.Writer, total int) *progressbar.ProgressBar {
	return progressbar.NewOptions(max(total, 1),
		progressbar.OptionSetWriter(w), progressbar.OptionSetVisibility(total > 0 && isTerminal(w)),
		progressbar.OptionShowCount(), progressbar.OptionSetRenderBlankState(true), progressbar.OptionClearOnFinish())
}
