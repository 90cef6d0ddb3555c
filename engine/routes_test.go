package engine_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/gpusimplex/gpusimplex/engine"
	"github.com/gpusimplex/gpusimplex/engine/internal/plan"
	"github.com/gpusimplex/gpusimplex/engine/internal/testkit/conformance"
	"github.com/gpusimplex/gpusimplex/engine/internal/testkit/planted"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/host/verify"
	"github.com/gpusimplex/gpusimplex/internal/colmajor"
)

var onCPU = engine.Options{Engine: engine.CPU}

// routesOf returns the start, the form and the engine of each plan.
func routesOf(got *engine.Result) (routes []string) {
	for _, p := range got.Plans {
		route, _, _ := strings.Cut(p.Reason, ":")
		routes = append(routes, p.Start+", "+route)
	}
	return routes
}

// sideBySide returns the minimisation of which some problems are independent blocks.
func sideBySide(blocks ...*model.Problem) *model.Problem {
	all := &model.Problem{}
	for _, p := range blocks {
		rows, cols := p.Dims()
		for j := range cols {
			lower, upper := p.ColumnBounds(j)
			all.Cost, all.Lower, all.Upper = append(all.Cost, p.Cost[j]), append(all.Lower, lower), append(all.Upper, upper)
			if p.Maximize {
				all.Cost[len(all.Cost)-1] *= -1
			}
		}
		for i := range rows {
			lower, upper := p.RowBounds(i)
			all.RowLower, all.RowUpper = append(all.RowLower, lower), append(all.RowUpper, upper)
		}
	}
	a := colmajor.Gather(len(all.RowLower), len(all.Cost), func(add func(i, j int, value float64)) {
		top, left := 0, 0
		for _, p := range blocks {
			rows, cols := p.Dims()
			block := colmajor.View(p.A, rows, cols)
			for j := range cols {
				for i, x := range block.Col(j).All() {
					add(top+i, left+j, x)
				}
			}
			top, left = top+rows, left+cols
		}
	})
	all.A = a.Gonum()
	return all
}

func TestIndependentBlocksAreSolvedApart(t *testing.T) {
	var blocks []*model.Problem
	sum := 0.0
	for seed := range 6 {
		blocks = append(blocks, conformance.Generate(t, "planted", 150, 150, seed).Problem)
		sum += conformance.Solve(t, sideBySide(blocks[seed]), onCPU).Objective
	}
	for _, status := range answers {
		last := sideBySide(planted.Applications[0].Model(100, 1, status))
		p := sideBySide(append(blocks, last)...)
		got := conformance.Solve(t, p, engine.Options{Engine: engine.CPU, Threads: 1})
		conformance.RequireAnswer(t, status, sum+conformance.Solve(t, last, onCPU).Objective, got)
		require.Contains(t, got.Plans[0].Reason, plan.Blocks)
		require.Len(t, got.Plans, 1)
		require.Equal(t, got.Solution, conformance.Solve(t, p, engine.Options{Engine: engine.CPU, Threads: 3}).Solution)
	}
	stopped := conformance.Solve(t, sideBySide(blocks...), engine.Options{Engine: engine.CPU, IterationLimit: 30})
	require.Equal(t, model.IterationLimit, stopped.Status)
	require.Equal(t, 30, stopped.Iterations)
}

// withSlacks makes each row with one bound an equality.
func withSlacks(p *model.Problem) *model.Problem {
	q := sideBySide(p)
	rows, cols := q.Dims()
	a := mat.DenseCopyOf(q.A).Grow(0, rows).(*mat.Dense)
	q.A, q.Cost = a, append(q.Cost, make([]float64, rows)...)
	q.Lower, q.Upper = append(q.Lower, make([]float64, rows)...), append(q.Upper, make([]float64, rows)...)
	for i := range rows {
		if math.IsInf(q.RowLower[i], 0) {
			q.RowLower[i], q.Upper[cols+i] = q.RowUpper[i], math.Inf(1)
			a.Set(i, cols+i, 1)
		} else if math.IsInf(q.RowUpper[i], 0) {
			q.RowUpper[i], q.Upper[cols+i] = q.RowLower[i], math.Inf(1)
			a.Set(i, cols+i, -1)
		}
	}
	return q
}

func withBoundsOf(size float64, p *model.Problem) *model.Problem {
	q := sideBySide(p)
	for j := range q.Cost {
		q.Lower[j], q.Upper[j] = max(q.Lower[j], -size), min(q.Upper[j], size)
	}
	return q
}

func TestARestatedModelTakesTheSameRoute(t *testing.T) {
	for _, a := range planted.Applications {
		p := sideBySide(a.Model(260, 0, model.Optimal))
		want := conformance.Solve(t, p, onCPU)
		for name, q := range map[string]*model.Problem{"1e6": withBoundsOf(1e6, p), "1e9": withBoundsOf(1e9, p)} {
			got := conformance.Solve(t, q, onCPU)
			conformance.RequireAnswer(t, model.Optimal, want.Objective, got, a.Name, name)
			require.Equal(t, routesOf(want), routesOf(got), "%s, %s", a.Name, name)
			require.Equal(t, want.Iterations, got.Iterations, "%s, %s", a.Name, name)
		}
	}
	p := conformance.Generate(t, "minimax", 2000, 60, 1).Problem
	want, got := conformance.Solve(t, sideBySide(p), onCPU), conformance.Solve(t, withSlacks(p), onCPU)
	conformance.RequireAnswer(t, model.Optimal, want.Objective, got)
	require.Contains(t, want.Plans[0].Reason, plan.WorkingSets)
	require.Equal(t, routesOf(want), routesOf(got))
}

func TestABlanketBoundHidesNoReduction(t *testing.T) {
	p := sideBySide(planted.Applications[1].Model(260, 0, model.Optimal))
	want, got := conformance.Solve(t, p, onCPU), conformance.Solve(t, withBoundsOf(5000, p), onCPU)
	conformance.RequireAnswer(t, model.Optimal, want.Objective, got)
	require.Equal(t, want.Presolve, got.Presolve)
	require.Equal(t, want.Iterations, got.Iterations)
}

// There are enough singletons for presolve to merge them in a share for each thread.
func TestPresolveInSharesChangesNothing(t *testing.T) {
	p := planted.Applications[0].Model(17_000, 0, model.Optimal)
	want := conformance.Solve(t, p, engine.Options{Engine: engine.CPU, Threads: 1})
	got := conformance.Solve(t, p, engine.Options{Engine: engine.CPU, Threads: 4})
	require.Equal(t, model.Optimal, got.Status)
	require.Equal(t, want.Solution, got.Solution)
}

// There are enough variables for several batches, and copies among them.
func TestTheInteriorStartInBatchesDoesNotDependOnThreads(t *testing.T) {
	for _, a := range planted.Applications[:3] {
		p := a.Model(3000, 0, model.Optimal)
		want := conformance.Solve(t, p, engine.Options{Engine: engine.CPU, Start: engine.InteriorStart, Threads: 1})
		got := conformance.Solve(t, p, engine.Options{Engine: engine.CPU, Start: engine.InteriorStart, Threads: 3})
		require.Equal(t, want.Solution, got.Solution, a.Name)
		require.Len(t, got.Plans, 1, a.Name)
		conformance.RequireAnswer(t, model.Optimal, conformance.Solve(t, p, onCPU).Objective, got, a.Name)
	}
}

// A portfolio's optimum grows in step with its budget, whose size must not lead to a solve of the whole model.
func TestALargeBudgetCostsNoFurtherPivots(t *testing.T) {
	solve := func(budget float64) *engine.Result {
		p := sideBySide(planted.Applications[2].Model(1500, 0, model.Optimal))
		for _, bounds := range [][]float64{p.Lower, p.Upper, p.RowLower, p.RowUpper} {
			for k := range bounds {
				bounds[k] *= budget
			}
		}
		return conformance.Solve(t, p, onCPU)
	}
	unit := solve(1)
	for _, budget := range []float64{1e6, 6e9, 7e9, 1e11} {
		got := solve(budget)
		conformance.RequireAnswer(t, model.Optimal, budget*unit.Objective, got, budget)
		require.LessOrEqual(t, got.Iterations, 2*unit.Iterations, "%v: %v", budget, got.Plans)
	}
}

// Each step changes a few lines, which may or may not have a part in a reduction, or lie in the last working set.
func TestASolverKeepsItsReductionsAndWorkingSetsTrue(t *testing.T) {
	sifts := 0
	for _, a := range planted.Applications {
		r, p := rand.New(rand.NewPCG(1, 7)), sideBySide(a.Model(400, 0, model.Optimal))
		solver, err := engine.NewSolver(p, &onCPU)
		require.NoError(t, err)
		for step := range conformance.Share(24, 300) {
			got, err := solver.Solve(t.Context())
			require.NoError(t, err)
			want, about := conformance.Solve(t, p, onCPU), fmt.Sprint(a.Name, " ", step)
			conformance.RequireAnswer(t, want.Status, want.Objective, got, about)
			_, err = verify.Solution(p, &got.Solution, verify.Tolerances{})
			require.NoError(t, err, about)
			require.False(t, slices.ContainsFunc(got.Plans, func(p engine.Plan) bool {
				return strings.HasSuffix(p.Outcome, "rejected")
			}), "%s: %v", about, got.Plans)
			if step > 0 && sifted(got) {
				sifts++
			}
			for range 1 + r.IntN(3) {
				if i, j := r.IntN(len(p.RowLower)), r.IntN(len(p.Cost)); step%3 > 0 {
					shift := 0.01 * r.NormFloat64()
					p.RowLower[i], p.RowUpper[i] = p.RowLower[i]+shift, p.RowUpper[i]+shift
					require.NoError(t, solver.SetRowBounds(i, p.RowLower[i], p.RowUpper[i]))
				} else {
					p.Cost[j] *= 1 + 0.2*r.Float64()
					require.NoError(t, solver.SetCost(j, p.Cost[j]))
				}
			}
		}
		require.NoError(t, solver.Close())
	}
	require.Greater(t, sifts, 20)
}

func TestASolverStartsAfreshIfItsBasisIsFartherOff(t *testing.T) {
	solver, err := engine.NewSolver(&model.Problem{
		Cost: []float64{1, 1, 1}, A: mat.NewDense(2, 3, []float64{2, 1, -1, 1, -3, 2}),
		RowLower: []float64{4, 0}, RowUpper: []float64{4, 0},
	}, &onCPU)
	require.NoError(t, err)
	defer solver.Close()
	for _, step := range []struct {
		side, objective float64
		start           plan.Start
	}{{0, 0, plan.Slack}, {4, 16. / 7, plan.Slack}, {7, 4, plan.Basis}, {-1, 5, plan.Slack}} {
		require.NoError(t, solver.SetRowBounds(0, step.side, step.side))
		got, err := solver.Solve(t.Context())
		require.NoError(t, err)
		conformance.RequireAnswer(t, model.Optimal, step.objective, got, step.side)
		require.EqualValues(t, step.start, got.Plans[0].Start, step.side)
	}
}

func TestANewColumnKeepsItsBoundsFromTheStart(t *testing.T) {
	solver, err := engine.NewSolver(&model.Problem{
		Cost: []float64{-1}, A: mat.NewDense(1, 1, []float64{1}), RowUpper: []float64{10},
	}, &onCPU)
	require.NoError(t, err)
	defer solver.Close()
	_, err = solver.Solve(t.Context())
	require.NoError(t, err)
	_, err = solver.AddColumn("", -3, []float64{1}, -1, 2)
	require.NoError(t, err)
	got, err := solver.Solve(t.Context())
	require.NoError(t, err)
	conformance.RequireAnswer(t, model.Optimal, -14, got)
	require.Len(t, got.Plans, 1)
}

// fuse is a context whose deadline passes at some look at it.
type fuse struct {
	context.Context
	looks atomic.Int64
}

func (f *fuse) Err() error {
	if f.looks.Add(-1) < 0 {
		return context.DeadlineExceeded
	}
	return nil
}

func TestASolveMayEndAtAnyLookAtTheClock(t *testing.T) {
	for name, c := range map[string]struct {
		problem *model.Problem
		start   engine.Start
	}{
		"sample":       {planted.Applications[0].Model(20_000, 0, model.Optimal), engine.AutoStart},
		"substitution": {planted.Applications[7].Model(100, 0, model.Optimal), engine.AutoStart},
		"interior":     {planted.Applications[3].Model(100, 0, model.Optimal), engine.InteriorStart},
	} {
		opts := engine.Options{Engine: engine.CPU, Threads: 1, Start: c.start}
		want, stops := conformance.Solve(t, c.problem, opts), 0
		for looks := int64(0); ; looks += 1 + looks/16 {
			solver, err := engine.NewSolver(c.problem, &opts)
			require.NoError(t, err)
			ctx := &fuse{Context: t.Context()}
			ctx.looks.Store(looks)
			got, err := solver.Solve(ctx)
			require.NoError(t, err)
			require.Len(t, got.X, len(want.X))
			require.NotEmpty(t, got.Plans)
			rest, err := solver.Solve(t.Context())
			require.NoError(t, err)
			conformance.RequireAnswer(t, model.Optimal, want.Objective, rest, name, looks)
			if require.NoError(t, solver.Close()); got.Status == model.Optimal {
				break
			}
			require.Equal(t, model.TimeLimit, got.Status, "%s %d", name, looks)
			stops++
		}
		require.Greater(t, stops, 20, name)
	}
}

// valueAtRisk returns the portfolio of least mean loss in the worst twentieth of its scenarios. The returns have a
// common part of the given size.
func valueAtRisk(scenarios, assets int, common float64) *model.Problem {
	r, cols, inf := rand.New(rand.NewPCG(3, 5)), assets+1+scenarios, math.Inf(1)
	a := mat.NewDense(scenarios+1, cols, nil)
	p := &model.Problem{
		A: a, Cost: slices.Repeat([]float64{20 / float64(scenarios)}, cols),
		Lower: make([]float64, cols), Upper: slices.Repeat([]float64{inf}, cols),
		RowLower: make([]float64, scenarios+1), RowUpper: slices.Repeat([]float64{inf}, scenarios+1),
	}
	for i := range scenarios {
		factors := [...]float64{r.NormFloat64(), r.NormFloat64(), r.NormFloat64()}
		for j := range assets {
			a.Set(i, j, common*(1+float64(j%7)/4)*(factors[0]+factors[1+j%2])+r.NormFloat64())
		}
		a.Set(i, assets, 1)
		a.Set(i, assets+1+i, 1)
	}
	for j := range assets {
		p.Cost[j], p.Upper[j] = 0, 0.2
		a.Set(scenarios, j, 1)
	}
	p.Cost[assets], p.Lower[assets], p.RowLower[scenarios], p.RowUpper[scenarios] = 1, -inf, 1, 1
	return p
}

func TestATailOfScenariosGetsWorkingSetsIfTheAssetsShareARisk(t *testing.T) {
	for _, scenarios := range []int{600, 2000} {
		for common, sifts := range map[float64]bool{0: false, 1: true} {
			p := valueAtRisk(scenarios, 150, common)
			want := conformance.Solve(t, p, engine.Options{Engine: engine.CPU, Start: engine.InteriorStart})
			got := conformance.Solve(t, p, onCPU)
			conformance.RequireAnswer(t, model.Optimal, want.Objective, got)
			require.Equal(t, sifts, strings.HasPrefix(got.Plans[0].Reason, string(plan.WorkingSets)), got.Plans)
			require.True(t, !sifts || len(got.Plans) == 1, got.Plans)
		}
	}
}
