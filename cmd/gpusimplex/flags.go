package main

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/gpusimplex/gpusimplex/engine"
)

// arguments accepts exactly the named positional arguments, and says which is missing.
func arguments(names ...string) cobra.PositionalArgs {
	return func(_ *cobra.Command, args []string) error {
		switch {
		case len(args) < len(names):
			return fmt.Errorf("missing %s", strings.Join(names[len(args):], " and "))
		case len(args) <= len(names):
			return nil
		}
		extra := args[len(names)]
		for _, arg := range args {
			if arg == "true" || arg == "false" {
				return fmt.Errorf("unexpected argument %q: write a switch's value as in --scale=%[1]s", arg)
			}
		}
		return fmt.Errorf("unexpected argument %q", extra)
	}
}

// addSolverFlags binds the flags that every solving command shares.
func addSolverFlags(flags *pflag.FlagSet, opts *engine.Options) {
	flags.StringVar((*string)(&opts.Engine), "engine", "auto", "`engine`: auto, cpu, cuda, offload or reference")
	flags.StringVar((*string)(&opts.Rule), "rule", "auto", "pivoting `rule`: auto, bland, dantzig, greatest-increment,\n"+
		"least-recent, partial, partial-dynamic, steepest-edge or devex")
	flags.VarPF((*negatedValue)(&opts.NoPresolve), "presolve", "",
		"reduce the model first: --presolve=true or --presolve=false").NoOptDefVal = "true"
	flags.StringVar((*string)(&opts.Start), "start", "auto",
		"`way` to find the first basis: auto, slack, guess or interior")
	addMethodFlag(flags, opts)
	addTuningFlags(flags, opts)
}

// addTuningFlags binds those of them that do not choose the engine, the rule or the method.
func addTuningFlags(flags *pflag.FlagSet, opts *engine.Options) {
	flags.IntVar(&opts.SegmentSize, "segment-size", 0,
		"variables in a segment of the partial rules (default sqrt(rows + columns))")
	flags.VarPF((*negatedValue)(&opts.NoScale), "scale", "", "scale rows and columns: --scale=true or --scale=false").
		NoOptDefVal = "true"
	flags.Var((*durationValue)(&opts.TimeLimit), "time-limit", "stop solving after this long, as 90s or 90 (default none)")
	flags.IntVar(&opts.IterationLimit, "iteration-limit", 0, "stop after this many pivots (default none)")
	addToleranceFlags(flags, &opts.FeasibilityTolerance, &opts.OptimalityTolerance)
	addMemoryFlag(flags, &opts.MaxMemory)
}

func addMethodFlag(flags *pflag.FlagSet, opts *engine.Options) {
	flags.StringVar((*string)(&opts.Method), "method", "auto", "simplex `method`: auto, primal or dual")
}

// addMachineFlags binds the flags of a command that solves one model at a time.
func addMachineFlags(flags *pflag.FlagSet, opts *engine.Options) {
	flags.IntVar(&opts.Threads, "threads", 0, "threads of the CPU engine (default one for each core)")
	flags.IntVar(&opts.Device, "device", 0, "which GPU, as \"gpusimplex devices\" numbers them")
}

func addToleranceFlags(flags *pflag.FlagSet, feasibility, optimality *float64) {
	flags.Float64Var(feasibility, "feasibility-tolerance", 1e-7, "largest relative violation of a bound")
	flags.Float64Var(optimality, "optimality-tolerance", 1e-7, "largest relative dual violation and duality gap")
}

// addMemoryFlag binds --max-memory. The limit stays zero unless the flag is given.
func addMemoryFlag(flags *pflag.FlagSet, limit *int64) {
	flags.Var((*sizeValue)(limit), "max-memory", "refuse what needs more memory, as 4GiB (default most of the machine's)")
}

// durationValue is a flag that takes a Go duration or a number of seconds.
type durationValue time.Duration

func (d *durationValue) Set(text string) error {
	value, err := time.ParseDuration(text)
	if seconds, notNumber := strconv.ParseFloat(text, 64); notNumber == nil && seconds >= 0 {
		const century = 100 * 365 * 24 * 3600 // longer limits would overflow
		value, err = time.Duration(math.Ceil(min(seconds, century)*float64(time.Second))), nil
	}
	if err != nil || value < 0 {
		return errors.New("give a time such as 90, 90s or 1h30m")
	}
	*d = durationValue(value)
	return nil
}

func (d *durationValue) String() string {
	if *d == 0 {
		return "0"
	}
	return time.Duration(*d).String()
}

func (*durationValue) Type() string { return "time" }

// sizeValue is a flag that takes a number of bytes, with or without a unit.
type sizeValue int64

func (s *sizeValue) Set(text string) error {
	value, err := humanize.ParseBytes(text)
	if err != nil || value > math.MaxInt64 {
		return errors.New("give a size such as 4GiB, 500MB or 1000000")
	}
	*s = sizeValue(value)
	return nil
}

func (s *sizeValue) String() string { return strconv.FormatInt(int64(*s), 10) }

func (*sizeValue) Type() string { return "size" }

// negatedValue is a switch that stores its opposite.
type negatedValue bool

func (n *negatedValue) Set(text string) error {
	value, err := strconv.ParseBool(text)
	if err != nil {
		return errors.New("give true or false")
	}
	*n = negatedValue(!value)
	return nil
}

func (n *negatedValue) String() string { return strconv.FormatBool(!bool(*n)) }

func (*negatedValue) Type() string { return "bool" }
