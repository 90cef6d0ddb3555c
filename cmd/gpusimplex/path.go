package main

import (
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gpusimplex/gpusimplex/engine"
	"github.com/gpusimplex/gpusimplex/host/model"
)

type pathCommand struct {
	opts                          engine.Options
	cost, rhs, rowLower, rowUpper ratesValue
	to, out, chart                string
	until                         float64
	show                          []string
}

func newPathCommand() *cobra.Command {
	c := &pathCommand{}
	cmd := &cobra.Command{
		Use:   "path MODEL",
		Short: "Follow the optimum as costs or right-hand sides move, and write every breakpoint as CSV",
		Long: `Follow the optimum as costs or right-hand sides move, and write every breakpoint as CSV.

At t, each named cost or bound has gained t times its rate. With --to, the data move from MODEL at t = 0 to the other
model at t = 1. Either costs move, or the bounds of rows.

Each piece of the path gives two lines, for its ends. Between them the solution is linear in t.`,
		Example: "  gpusimplex path testdata/workshop.mps --rhs timber=-1200 --chart timber.svg",
		Args:    arguments("MODEL"),
		RunE:    func(cmd *cobra.Command, args []string) error { return c.run(cmd, args[0]) },
	}
	flags := cmd.Flags()
	addSolverFlags(flags, &c.opts)
	addMachineFlags(flags, &c.opts)
	flags.Var(&c.cost, "cost", "move the costs of columns, as chairs=10,tables=-5")
	flags.Var(&c.rhs, "rhs", "move the right-hand sides of rows, which is both of their bounds")
	flags.Var(&c.rowLower, "row-lower", "move only the lower bounds of rows")
	flags.Var(&c.rowUpper, "row-upper", "move only the upper bounds of rows")
	flags.StringVar(&c.to, "to", "", "move towards the `model` in this file, which has other costs or right-hand sides")
	flags.Float64Var(&c.until, "until", 1, "the last value of t")
	flags.StringArrayVar(&c.show, "show", nil,
		"write only these `names`: a column's value or a row's dual (default every column)")
	flags.StringVar(&c.out, "out", "", "write the CSV to `file` in place of standard output")
	flags.StringVar(&c.chart, "chart", "", "also draw a chart in `file`, which ends in .svg or .png")
	return cmd
}

func (c *pathCommand) chartFormat() string {
	return strings.ToLower(strings.TrimPrefix(filepath.Ext(c.chart), "."))
}

func (c *pathCommand) validate(path string) error {
	costs, bounds := len(c.cost) > 0, len(c.rhs)+len(c.rowLower)+len(c.rowUpper) > 0
	switch {
	case !costs && !bounds && c.to == "":
		return usagef("missing a direction: give --cost COLUMN=RATE, --rhs ROW=RATE or --to MODEL")
	case costs && bounds:
		return usagef("a path moves either costs or the bounds of rows, not both")
	case (costs || bounds) && c.to != "":
		return usagef("--to gives the whole direction, so it cannot go with rates")
	case !(c.until > 0) || math.IsInf(c.until, 0):
		return usagef("--until is %v, and must be a positive number: to go the other way, negate the rates", c.until)
	case path == "-" && c.to == "-":
		return usagef("only one model can come from standard input")
	case c.chart != "" && c.chartFormat() != "svg" && c.chartFormat() != "png":
		return usagef("the chart's name must end in .svg or .png")
	}
	return c.opts.Validate()
}

func (c *pathCommand) run(cmd *cobra.Command, path string) error {
	if err := c.validate(path); err != nil {
		return err
	}
	files := outputs{}
	defer files.discard()
	if err := files.create([]string{path, c.to}, c.out, c.chart); err != nil {
		return err
	}
	p, _, err := readModel(cmd, path, c.opts.MaxMemory)
	if err != nil {
		return err
	}
	warn(cmd, relaxationWarning(p)...)
	direction, err := c.direction(cmd, p)
	if err != nil {
		return err
	}
	shown, err := chooseSeries(p, c.show)
	if err != nil {
		return err
	}
	table, drawing := &pathTable{out: cmd.OutOrStdout(), series: shown}, newPathChart(shown)
	if c.out != "" {
		table.out = files[c.out]
	}
	last, err := c.follow(cmd, p, direction, func(piece *engine.Piece) error {
		if c.chart != "" {
			drawing.add(piece)
		}
		return cannotWrite(table.add(piece))
	})
	if err != nil {
		return err
	}
	if err := errors.Join(
		files.finish(c.out, func(io.Writer) error { return nil }),
		files.finish(c.chart, func(w io.Writer) error { return drawing.write(w, c.chartFormat(), c.until) }),
	); err != nil || last.Status.Answered() {
		return err
	}
	warn(cmd, fmt.Sprintf("the path stops at t = %.9g: %s", last.From, last.Status))
	return errNoAnswer
}

// follow hands on each piece of the path, and returns the last.
func (c *pathCommand) follow(
	cmd *cobra.Command, p *model.Problem, direction engine.Direction, take func(*engine.Piece) error,
) (last engine.Piece, err error) {
	solver, err := engine.NewSolver(p, &c.opts)
	if err != nil {
		return last, err
	}
	defer func() { err = errors.Join(err, solver.Close()) }()
	for piece, err := range solver.Path(cmd.Context(), direction, c.until) {
		if err == nil {
			last, err = *piece, take(piece)
		}
		if err != nil {
			return last, err
		}
	}
	return last, nil
}

func (c *pathCommand) direction(cmd *cobra.Command, p *model.Problem) (d engine.Direction, err error) {
	if c.to != "" {
		target, _, err := readModel(cmd, c.to, c.opts.MaxMemory)
		if err != nil {
			return d, err
		}
		if d, err = towards(p, target); err != nil {
			return d, fmt.Errorf("no path leads to %s: %w", c.to, err)
		}
		return d, nil
	}
	return fromRates(p, c.cost, c.rhs, c.rowLower, c.rowUpper)
}
