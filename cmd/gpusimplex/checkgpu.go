package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/gpusimplex/gpusimplex/engine"
	"github.com/gpusimplex/gpusimplex/host/gen"
	"github.com/gpusimplex/gpusimplex/internal/card"
	"github.com/gpusimplex/gpusimplex/internal/memory"
)

// gpuCheck checks and times one GPU against the CPU engine.
type gpuCheck struct {
	solve   solveFunc
	devices func() ([]engine.Device, error)
	kind    engine.Kind // of the engine under test

	cmd    *cobra.Command
	opts   engine.Options
	sizes  []int
	models int
	peaks  card.Peaks
	failed []error
}

func newCheckGPUCommand(c *gpuCheck) *cobra.Command {
	c.cmd = &cobra.Command{
		Use:   "check-gpu",
		Short: "Check and time a GPU against the CPU engine, and print a report",
		Long: `Check and time a GPU against the CPU engine, and print a report in Markdown to paste into an issue.

It runs every kernel, compares the two engines' pivots and answers, looks for races, and times both on generated
models, beside the cost model's prediction. A check that fails does not stop the others.

The exit code is 1 if any fails.`,
		Example: "  gpusimplex check-gpu > report.md\n  gpusimplex check-gpu --device 1 --sizes 5000,10000",
		Args:    arguments(),
		RunE:    func(*cobra.Command, []string) error { return c.run() },
	}
	flags := c.cmd.Flags()
	flags.IntSliceVar(&c.sizes, "sizes", nil, "`sizes` of the timed models (default 500,1500,4000, or 60 on a stand-in)")
	flags.IntVar(&c.models, "models", 12, "number of models on which the pivots are compared")
	addMachineFlags(flags, &c.opts)
	return c.cmd
}

func (c *gpuCheck) run() error {
	if c.models < 1 || len(c.sizes) > 0 && slices.Min(c.sizes) < 1 {
		return usagef("the sizes and the number of models must be positive")
	}
	if err := c.opts.Validate(); err != nil {
		return err
	}
	devices, err := c.devices()
	if err != nil {
		return err
	}
	if c.opts.Device >= len(devices) {
		return usagef("there is no device %d: the machine has %d, numbered from 0", c.opts.Device, len(devices))
	}
	device, out := devices[c.opts.Device], c.cmd.OutOrStdout()
	if len(c.sizes) == 0 && device.StandIn {
		c.sizes = []int{60}
	} else if len(c.sizes) == 0 {
		c.sizes = []int{500, 1500, 4000}
	}

	fmt.Fprintf(out, "## GPU report\n\n- gpusimplex %s\n", version())
	fmt.Fprintf(out, "- device %d: %s, %s, %s\n", device.Index, printable(device.Name), memory.Format(device.Memory),
		printable(deviceSoftware(device.Index)))
	c.peaks = devicePeaks(device.Index)
	fmt.Fprintf(out, "- its peaks, by its attributes: %.3g Tflop/s in float64, %.0f GB/s\n", c.peaks.Flops/1e12,
		c.peaks.Bandwidth/1e9)
	fmt.Fprintf(out, "- CPU engine: %s, %s\n", count(cmp.Or(c.opts.Threads, runtime.GOMAXPROCS(0)), "thread"),
		engine.VectorPath())
	if device.StandIn {
		fmt.Fprint(out, "\n**This is the stand-in device, not a GPU: its times mean nothing.**\n")
	}
	c.checkAll(out)
	c.timeAll(out)
	if err := c.cmd.Context().Err(); err != nil {
		return err
	}
	if len(c.failed) == 0 {
		fmt.Fprint(out, "\nEvery check passed.\n")
		return nil
	}
	fmt.Fprint(out, "\n### Failures\n\n```\n")
	for line := range strings.SplitSeq(errors.Join(c.failed...).Error(), "\n") {
		fmt.Fprintln(out, printable(line))
	}
	fmt.Fprint(out, "```\n")
	return fmt.Errorf("%s failed", count(len(c.failed), "check"))
}

// row prints the result of a step as the rest of a table's row, and keeps its failure for the end.
func (c *gpuCheck) row(out io.Writer, name string, step func() (string, error)) {
	if c.cmd.Context().Err() != nil {
		return
	}
	result, err := step()
	if c.cmd.Context().Err() != nil {
		return
	}
	if err != nil {
		result, c.failed = "**failed**", append(c.failed, fmt.Errorf("%s: %w", name, err))
	}
	fmt.Fprintf(out, "| %s | %s |\n", name, result)
}

func (c *gpuCheck) checkAll(out io.Writer) {
	fmt.Fprint(out, "\n| check | result |\n|---|---|\n")
	c.row(out, "first solve", c.firstSolve)
	c.row(out, "pivots under every rule", c.samePivots)
	c.row(out, "answers on every family", c.sameAnswers)
	c.row(out, "a start from a basis", c.warmStart)
	c.row(out, "identical results from concurrent solves", c.concurrentSolves)
	c.row(out, "the guess and the interior start", c.bothStarts)
	c.row(out, "a presolved model", c.presolvedCore)
	c.row(out, "edits and paths", c.editsAndPaths)
	c.row(out, "stacks", c.stacks)
	c.row(out, "the offload engine", c.offload)
}

func (c *gpuCheck) timeAll(out io.Writer) {
	fmt.Fprint(out, "\n| model | CPU pivots | device pivots | CPU seconds | device seconds | speed-up | predicted |\n",
		"|---|--:|--:|--:|--:|--:|--:|\n")
	for _, size := range c.sizes {
		// By default a start does most of the work. A named rule leaves it all to the pivots.
		c.timeModel(out, "planted", size, size, engine.AutoRule, engine.AutoStart)
		c.timeModel(out, "planted", size, size, engine.AutoRule, engine.InteriorStart)
		c.timeModel(out, "planted", (size+1)/2, (size+1)/2, engine.SteepestEdge, engine.AutoStart)
		c.timeModel(out, "quantile", min(24, (size+9)/10), 20*size, engine.AutoRule, engine.AutoStart)
	}
	const stackSize = 10
	lps := 10 * slices.Max(c.sizes)
	c.timeRow(out, fmt.Sprintf("%d LPs of %d by %[2]d", lps, stackSize), func() (cpu, device effort, err error) {
		return c.solveStack(lps, stackSize, stackSize)
	})
	fmt.Fprint(out, "\nPredicted are the cost model's seconds for this card, without the host's share.\n")
}

func (c *gpuCheck) timeModel(out io.Writer, family string, rows, cols int, rule engine.Rule, start engine.Start) {
	way := string(rule)
	if start != engine.AutoStart {
		way = string(start)
	}
	c.timeRow(out, fmt.Sprintf("%s %d by %d, %s", family, rows, cols, way), func() (_, _ effort, err error) {
		m, err := gen.Generate(family, rows, cols, 1)
		if err != nil {
			return effort{}, effort{}, err
		}
		opts := c.opts
		opts.Rule, opts.Start = rule, start
		cpu, device, err := c.solveOnBoth(m.Problem, opts)
		if err != nil {
			return effort{}, effort{}, err
		}
		return effort{cpu.Iterations, cpu.Time}, effort{device.Iterations, device.Time}, nil
	})
}

func (c *gpuCheck) timeRow(out io.Writer, name string, run func() (cpu, device effort, err error)) {
	c.row(out, name, func() (_ string, err error) {
		var cpu, device effort
		work := card.Count(func() { cpu, device, err = run() })
		return fmt.Sprintf("%d | %d | %.4f | %.4f | %.3g | %.4f", cpu.pivots, device.pivots, cpu.time.Seconds(),
			device.time.Seconds(), cpu.time.Seconds()/device.time.Seconds(), c.peaks.Seconds(work)), err
	})
}

// effort is what an engine spent.
type effort struct {
	pivots int
	time   time.Duration
}
