package main

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/gpusimplex/gpusimplex/cmd/gpusimplex/internal/compare"
	"github.com/gpusimplex/gpusimplex/engine"
	"github.com/gpusimplex/gpusimplex/host/gen"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/internal/workers"
)

// solveOn keeps presolve out, which might leave the engine nothing to do.
func (c *gpuCheck) solveOn(kind engine.Kind, p *model.Problem, opts engine.Options) (*engine.Result, error) {
	opts.Engine, opts.NoPresolve = kind, true
	return c.solve(c.cmd.Context(), p, &opts)
}

func (c *gpuCheck) pivotsOnly() engine.Options {
	opts := c.opts
	opts.Start = engine.SlackStart
	return opts
}

// solveOnBoth fails unless both engines have the same answer.
func (c *gpuCheck) solveOnBoth(p *model.Problem, opts engine.Options) (cpu, device *engine.Result, err error) {
	if cpu, err = c.solveOn(engine.CPU, p, opts); err != nil {
		return nil, nil, err
	}
	if device, err = c.solveOn(c.kind, p, opts); err != nil {
		return nil, nil, err
	}
	return cpu, device, sameResult(cpu, device)
}

func sameResult(cpu, device *engine.Result) error {
	return sameAnswer(cpu.Status, device.Status, cpu.Objective, device.Objective)
}

func sameAnswer(cpu, device model.Status, cpuObjective, deviceObjective float64) error {
	a, b := compare.Run{Status: cpu, Objective: cpuObjective}, compare.Run{Status: device, Objective: deviceObjective}
	if comparison := compare.Runs(a, b, engine.AutoMethod); comparison.Verdict != compare.Same {
		return errors.New(comparison.Reason)
	}
	return nil
}

// firstSolve pays for the start-up, so that no later time includes it.
func (c *gpuCheck) firstSolve() (string, error) {
	m, err := gen.Generate("planted", 5, 5, 1)
	if err != nil {
		return "", err
	}
	_, first, err := c.solveOnBoth(m.Problem, c.opts)
	if err != nil {
		return "", err
	}
	_, second, err := c.solveOnBoth(m.Problem, c.opts)
	if err != nil {
		return "", err
	}
	return fmt.Sprintf("%.4f s with the start-up, and %.4f s again", first.Time.Seconds(), second.Time.Seconds()), nil
}

func (c *gpuCheck) samePivots() (string, error) {
	var out strings.Builder
	diff := newDiffCommand(c.solve)
	diff.SilenceErrors, diff.SilenceUsage = true, true
	diff.SetOut(&out)
	diff.SetArgs([]string{
		fmt.Sprint("--engines=cpu,", c.kind), fmt.Sprint("--device=", c.opts.Device), fmt.Sprint("--models=", c.models),
	})
	err := diff.ExecuteContext(c.cmd.Context())
	lines := strings.Split(strings.TrimSpace(out.String()), "\n")
	if err == nil {
		return lines[len(lines)-1], nil
	}
	const shown = 4 // the verdict, the two pivots, and how to reproduce it
	at := slices.IndexFunc(lines, func(line string) bool { return strings.HasPrefix(line, string(compare.Disagreement)) })
	if at < 0 {
		return "", err
	}
	first := lines[at:min(at+shown, len(lines)-1)]
	return "", fmt.Errorf("%s\n%s", lines[len(lines)-1], strings.Join(first, "\n"))
}

func (c *gpuCheck) sameAnswers() (string, error) {
	var failures []error
	for _, family := range gen.Families() {
		cols := 45
		if family.Name == "klee-minty" {
			cols = 8
		}
		m, err := gen.Generate(family.Name, 35, cols, 1)
		if err == nil {
			_, _, err = c.solveOnBoth(m.Problem, c.pivotsOnly())
		}
		if err != nil {
			failures = append(failures, fmt.Errorf("%s: %w", family.Name, err))
		}
	}
	return fmt.Sprint(len(gen.Families()), " agree"), errors.Join(failures...)
}

// offload checks the kernels of the baseline, under the rules that need them.
func (c *gpuCheck) offload() (string, error) {
	m, err := gen.Generate("packing", 20, 30, 1)
	if err != nil {
		return "", err
	}
	baseline := *c
	baseline.kind = engine.Offload
	for _, baseline.opts.Rule = range []engine.Rule{engine.SteepestEdge, engine.GreatestIncrement} {
		cpu, device, err := baseline.solveOnBoth(m.Problem, baseline.opts)
		if err == nil && device.Iterations != cpu.Iterations {
			err = fmt.Errorf("it takes %d pivots, and not %d", device.Iterations, cpu.Iterations)
		}
		if err != nil {
			return "", fmt.Errorf("%s: %w", baseline.opts.Rule, err)
		}
	}
	return "the same pivots", nil
}

// concurrentSolves looks for races, within a kernel and between streams. Each model needs many blocks.
func (c *gpuCheck) concurrentSolves() (string, error) {
	const solvers = 8
	var results [solvers]*engine.Result
	var group errgroup.Group
	for k := range results {
		group.Go(func() (err error) {
			defer workers.Catch(&err)
			m, err := gen.Generate("quantile", 4, 1500, 1)
			if k%2 == 1 {
				m, err = gen.Generate("minimax", 700, 6, 1)
			}
			if err == nil {
				results[k], err = c.solveOn(c.kind, m.Problem, c.pivotsOnly())
			}
			return err
		})
	}
	if err := workers.Resume(group.Wait()); err != nil {
		return "", err
	}
	for k, result := range results {
		if first := results[k%2]; !result.Status.Answered() {
			return "", fmt.Errorf("a solve ends with the status %s", result.Status)
		} else if result.Iterations != first.Iterations || !reflect.DeepEqual(result.Solution, first.Solution) {
			return "", fmt.Errorf("one model gives %v in %d pivots, and %v in %d",
				first.Objective, first.Iterations, result.Objective, result.Iterations)
		}
	}
	return fmt.Sprint(solvers, " at once"), nil
}

// stacks tries each shape of launch: a warp for an LP, several, a warp for each row, several rows for each thread, and
// a tableau too large for any card's shared memory.
func (c *gpuCheck) stacks() (string, error) {
	shapes := [][3]int{{64, 10, 10}, {4, 40, 45}, {4, 5, 70}, {4, 140, 6}, {2, 170, 175}}
	for _, shape := range shapes {
		if _, _, err := c.solveStack(shape[0], shape[1], shape[2]); err != nil {
			return "", fmt.Errorf("%d by %d: %w", shape[1], shape[2], err)
		}
	}
	return fmt.Sprint(len(shapes), " shapes agree"), nil
}

// solveStack solves so many LPs that differ in their costs, and fails unless both engines have the same answers.
func (c *gpuCheck) solveStack(count, rows, cols int) (cpu, device effort, err error) {
	random := rand.New(rand.NewPCG(1, 1))
	gaussian := func(size int) []float64 {
		values := make([]float64, size)
		for k := range values {
			values[k] = random.NormFloat64()
		}
		return values
	}
	ones := slices.Repeat([]float64{1}, max(rows, cols))
	stack := &engine.Stack{
		Count: count, Rows: rows, Cols: cols,
		Cost: gaussian(count * cols), A: gaussian(rows * cols), RowUpper: ones[:rows], Upper: ones[:cols],
	}
	var results [2]*engine.StackResult
	var spent [2]effort
	for k, kind := range []engine.Kind{engine.CPU, c.kind} {
		opts, started := &engine.StackOptions{Options: c.opts}, time.Now()
		opts.Engine = kind
		if results[k], err = engine.SolveStack(c.cmd.Context(), stack, opts); err != nil {
			return cpu, device, err
		}
		spent[k].time = time.Since(started)
		for _, pivots := range results[k].Iterations {
			spent[k].pivots += pivots
		}
	}
	for k := range count {
		a, b := results[0], results[1]
		if err := sameAnswer(a.Status[k], b.Status[k], a.Objective[k], b.Objective[k]); err != nil {
			return cpu, device, fmt.Errorf("LP %d: %w", k, err)
		}
	}
	return spent[0], spent[1], nil
}
