package main

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/gpusimplex/gpusimplex/cmd/gpusimplex/internal/study"
	"github.com/gpusimplex/gpusimplex/engine"
	"github.com/gpusimplex/gpusimplex/host/gen"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/internal/atomicfile"
)

type benchCommand struct {
	opts                            engine.Options
	engines, rules                  []string
	sizes                           []int
	family, format, chart, quantity string
	seed                            uint64
	repeats                         int
	paper                           bool

	records []study.Record
}

func newBenchCommand() *cobra.Command {
	c := &benchCommand{opts: engine.Options{TimeLimit: time.Minute, NoPresolve: true}}
	cmd := &cobra.Command{
		Use:   "bench [MODEL...]",
		Short: "Measure engines and rules on files and generated models",
		Long: `Measure engines and rules on files and generated models: pivots, time, the share of pricing, and what crosses
between the host and the device for each pivot. A real GPU adds the time of its copies and its speed-up over the CPU
engine. A stand-in device gives counts, and no times. From the counts, the device's seconds are predicted for an H100
and an RTX 4090. Presolve is off, so that each rule takes the textbook's pivots.`,
		Example: "  gpusimplex bench --sizes 100,200,400 --rules dantzig,steepest-edge --chart seconds.svg",
		RunE:    c.run,
	}
	flags := cmd.Flags()
	fast := slices.DeleteFunc(engine.Engines(), func(kind engine.Kind) bool { return kind == engine.Reference })
	flags.StringSliceVar(&c.engines, "engines", texts(fast), "`engines`")
	flags.StringSliceVar(&c.rules, "rules", nil, "pivoting `rules`, auto among them (default all that fit the method)")
	flags.IntSliceVar(&c.sizes, "sizes", nil, "`sizes` of square generated models (default 50,100,200 without files)")
	flags.StringVar(&c.family, "family", "packing", "`family` of the generated models")
	flags.Uint64Var(&c.seed, "seed", 1, "seed of the generated models")
	flags.IntVar(&c.repeats, "repeat", 3, "runs of each, of which the median is shown")
	flags.BoolVar(&c.paper, "paper", false,
		"the study of Ploskas and Samaras: their six rules, sizes 500 to 3000, and the files")
	flags.StringVar(&c.format, "format", "table", "`format`: table, csv or json")
	flags.StringVar(&c.chart, "chart", "", "also draw a chart in `file`, which ends in .svg or .png")
	flags.StringVar(&c.quantity, "chart-of", "",
		"`quantity` to draw: seconds, pivots, bytes or waits (default seconds, or bytes on a stand-in)")
	addMethodFlag(flags, &c.opts)
	addTuningFlags(flags, &c.opts)
	addMachineFlags(flags, &c.opts)
	flags.Lookup("time-limit").Usage = "stop each run after this long, as 90s or 90"
	return cmd
}

func (c *benchCommand) run(cmd *cobra.Command, files []string) error {
	if !cmd.Flags().Changed("engines") && len(c.engines) > 1 {
		if devices, _ := engine.Devices(); len(devices) == 0 {
			c.engines = []string{string(engine.CPU)}
		}
	}
	all, err := c.settings(len(files) > 0)
	if err != nil {
		return err
	}
	var chart *atomicfile.File
	if c.chart != "" {
		if chart, err = atomicfile.Create(c.chart); err != nil {
			return err
		}
		defer chart.Discard()
	}
	err = c.measureAll(cmd, files, all)
	if len(c.records) == 0 {
		return err
	}
	study.AddSpeedUps(c.records)
	err = errors.Join(err, recordWriters[c.format](cmd.OutOrStdout(), c.records))
	if chart == nil {
		return err
	}
	if c.quantity == "" && slices.ContainsFunc(c.records, func(r study.Record) bool { return r.Seconds == nil }) {
		c.quantity = "bytes"
	}
	quantity := study.Quantities[cmp.Or(c.quantity, "seconds")]
	if failed := study.Chart(chart, c.chartFormat(), c.records, quantity); failed != nil {
		return errors.Join(err, failed)
	}
	return errors.Join(err, chart.Commit())
}

func (c *benchCommand) chartFormat() string {
	return strings.ToLower(strings.TrimPrefix(filepath.Ext(c.chart), "."))
}

// settings checks the flags, fills in their defaults, and returns the options of each run on a model.
func (c *benchCommand) settings(onFiles bool) (all []engine.Options, err error) {
	_, drawable := study.Quantities[c.quantity]
	switch {
	case recordWriters[c.format] == nil:
		return nil, usagef("unknown format %q: choose from table, csv and json", c.format)
	case c.chart != "" && c.chartFormat() != "svg" && c.chartFormat() != "png":
		return nil, usagef("the chart's name must end in .svg or .png")
	case c.quantity != "" && !drawable:
		return nil, usagef("unknown quantity %q: choose from seconds, pivots, bytes and waits", c.quantity)
	case c.repeats < 1 || len(c.engines) == 0:
		return nil, usagef("there must be at least one engine and one run")
	case len(c.sizes) > 0:
	case c.paper:
		c.sizes = []int{500, 1000, 1500, 2000, 2500, 3000}
	case !onFiles:
		c.sizes = []int{50, 100, 200}
	}
	rules := c.rules
	if len(rules) == 0 {
		rules = texts(slices.DeleteFunc(engine.Rules(), func(rule engine.Rule) bool {
			misfit := (&engine.Options{Rule: rule, Method: c.opts.Method}).Validate() != nil && c.opts.Method == engine.Dual
			return misfit || c.paper && (rule == engine.PartialDynamic || rule == engine.Devex)
		}))
	}
	for _, kind := range c.engines {
		for _, rule := range rules {
			opts := c.opts
			opts.Engine, opts.Rule = engine.Kind(kind), engine.Rule(rule)
			if opts.Method == engine.AutoMethod && opts.Rule != engine.AutoRule {
				opts.Method = engine.Primal // so that Devex is compared like with like
			}
			if err := opts.Validate(); err != nil {
				return nil, err
			}
			all = append(all, opts)
		}
	}
	return all, nil
}

// measureAll keeps the records that it has made when it must stop.
func (c *benchCommand) measureAll(cmd *cobra.Command, files []string, all []engine.Options) error {
	bar := newBar(cmd.ErrOrStderr(), (len(c.sizes)+len(files))*len(all))
	defer func() { _ = bar.Clear() }() // the bar is no reason to fail
	measure := func(name string, p *model.Problem) error {
		for _, opts := range all {
			record, err := study.Measure(cmd.Context(), name, p, &opts, c.repeats)
			if err := cmp.Or(err, cmd.Context().Err()); err != nil {
				return err
			}
			c.records = append(c.records, record)
			_ = bar.Add(1)
		}
		return nil
	}
	for _, size := range c.sizes {
		m, err := gen.Generate(c.family, size, size, c.seed)
		if err != nil {
			return usageError{err}
		}
		if err := measure(fmt.Sprint(c.family, " ", size), m.Problem); err != nil {
			return err
		}
	}
	for _, file := range files {
		p, _, err := readModel(cmd, file, c.opts.MaxMemory)
		if err != nil {
			return err
		}
		name := printable(filepath.Base(file))
		if slices.ContainsFunc(c.records, func(r study.Record) bool { return r.Model == name }) {
			name = printable(file)
		}
		if err := measure(name, p); err != nil {
			return err
		}
	}
	return nil
}
