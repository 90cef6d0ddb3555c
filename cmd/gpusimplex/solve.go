package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/gpusimplex/gpusimplex/engine"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/host/mps"
)

type solveCommand struct {
	opts                                   engine.Options
	json, ranging, iis, verbose            bool
	solution, trace, readBasis, writeBasis string

	outputs outputs
}

func newSolveCommand() *cobra.Command {
	c := &solveCommand{outputs: outputs{}}
	cmd := &cobra.Command{
		Use:   "solve MODEL",
		Short: "Solve a model and verify the answer",
		Long: `Solve a model and verify the answer.

MODEL is an MPS, CPLEX LP or NumPy .npz file, compressed or not, or - for standard input.`,
		Example: "  gpusimplex solve testdata/workshop.mps --ranging",
		Args:    arguments("MODEL"),
		RunE:    func(cmd *cobra.Command, args []string) error { return c.run(cmd, args[0]) },
	}
	flags := cmd.Flags()
	addSolverFlags(flags, &c.opts)
	addMachineFlags(flags, &c.opts)
	flags.BoolVar(&c.json, "json", false, "print one JSON object in place of the summary")
	flags.BoolVar(&c.ranging, "ranging", false, "add the ranges of the costs and right-hand sides")
	flags.BoolVar(&c.iis, "iis", false, "if the model is infeasible, find an irreducible set of conflicting bounds")
	flags.BoolVar(&c.verbose, "verbose", false, "list the plans that were tried, and log the phases on standard error")
	flags.StringVar(&c.solution, "solution", "", "write the solution to `file`: CSV if it ends in .csv, otherwise JSON")
	flags.StringVar(&c.trace, "trace", "", "write every pivot to `file`, as CSV")
	flags.StringVar(&c.readBasis, "read-basis", "", "start from the basis in `file`, in MPS basis format")
	flags.StringVar(&c.writeBasis, "write-basis", "", "write the final basis to `file`, in MPS basis format")
	return cmd
}

func (c *solveCommand) run(cmd *cobra.Command, path string) error {
	if err := c.opts.Validate(); err != nil {
		return err
	}
	defer c.outputs.discard()
	if err := c.outputs.create([]string{path}, c.solution, c.trace, c.writeBasis); err != nil {
		return err
	}
	a, err := c.solve(cmd, path)
	if errors.Is(err, context.Canceled) {
		interrupted := &engine.Result{Solution: model.Solution{Status: model.Interrupted}}
		return errors.Join(c.print(cmd, &answer{problem: &model.Problem{}, result: interrupted}), errNoAnswer)
	}
	if err != nil {
		return err
	}
	if err := errors.Join(c.save(cmd, a), c.print(cmd, a)); err != nil {
		return err
	}
	if !a.result.Status.Answered() {
		return errNoAnswer
	}
	return nil
}

func (c *solveCommand) solve(cmd *cobra.Command, path string) (*answer, error) {
	started := time.Now()
	p, warnings, err := readModel(cmd, path, c.opts.MaxMemory)
	if err != nil {
		return nil, err
	}
	a := &answer{problem: p, warnings: warnings}
	note := func(warnings ...string) {
		warn(cmd, warnings...)
		a.warnings = append(a.warnings, warnings...)
	}
	note(relaxationWarning(p)...)
	if c.readBasis != "" {
		if c.opts.Basis, err = readBasis(c.readBasis, p, note); err != nil {
			return nil, err
		}
	}
	a.readTime = time.Since(started)

	if c.trace != "" {
		c.opts.Trace = traceWriter(c.outputs[c.trace], p)
	}
	if c.verbose {
		c.opts.Logger = slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), &slog.HandlerOptions{Level: slog.LevelDebug}))
	}
	progress := newProgressLine(cmd.ErrOrStderr())
	if progress.onTerminal && !c.verbose {
		c.opts.Progress = progress.show
	}
	a.result, err = engine.Solve(cmd.Context(), p, &c.opts)
	progress.erase()
	if err != nil {
		return nil, err
	}
	note(a.result.Warnings...)
	if c.ranging {
		if a.ranges, err = engine.Ranging(p, &a.result.Solution); err != nil {
			note(fmt.Sprintf("no ranges: %v", err))
		}
	}
	if a.result.Status == model.Infeasible {
		note(c.explain(cmd.Context(), a)...)
	}
	return a, nil
}

// explain finds the conflict of an infeasible model in what is left of the time limit, and returns warnings.
func (c *solveCommand) explain(ctx context.Context, a *answer) []string {
	opts, find := c.opts, engine.FindConflict
	if opts.TimeLimit > 0 {
		opts.TimeLimit = max(1, opts.TimeLimit-a.result.Time)
	}
	if c.iis {
		find = engine.IrreducibleConflict
	}
	var err error
	if a.conflict, err = find(ctx, a.problem, &a.result.Solution, &opts); err != nil {
		return []string{fmt.Sprintf("no conflict: %v", err)}
	}
	if c.iis && !a.conflict.Irreducible {
		return []string{"the conflict may not be irreducible: a limit, an interrupt or a numerical error ended the search"}
	}
	return nil
}

func readBasis(path string, p *model.Problem, note func(...string)) (*model.Basis, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return mps.ReadBasis(file, p, model.ReadOptions{Name: path, Warn: func(w string) { note(w) }})
}

// save finishes the output files. One that fails does not stop the others.
func (c *solveCommand) save(cmd *cobra.Command, a *answer) error {
	writeSolution := func(w io.Writer) error { return writeJSON(w, a.report()) }
	if strings.EqualFold(filepath.Ext(c.solution), ".csv") {
		writeSolution = a.writeCSV
	}
	writeBasis := func(w io.Writer) error {
		return mps.WriteBasis(w, a.problem, &a.result.Basis, model.WriteOptions{Warn: func(w string) { warn(cmd, w) }})
	}
	return errors.Join(
		c.outputs.finish(c.solution, writeSolution), c.outputs.finish(c.writeBasis, writeBasis),
		c.outputs.finish(c.trace, func(io.Writer) error { return nil }),
	)
}

func (c *solveCommand) print(cmd *cobra.Command, a *answer) error {
	if c.json {
		return writeJSON(cmd.OutOrStdout(), a.report())
	}
	return a.writeSummary(cmd.OutOrStdout(), c.verbose)
}

// answer is what a solve has to report.
type answer struct {
	problem  *model.Problem
	result   *engine.Result
	ranges   *engine.Ranges
	conflict *engine.Conflict
	readTime time.Duration
	warnings []string
}

func (a *answer) relaxed() bool { return slices.Contains(a.problem.Integer, true) }
