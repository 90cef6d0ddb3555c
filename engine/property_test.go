package engine_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/gpusimplex/gpusimplex/engine"
	"github.com/gpusimplex/gpusimplex/engine/internal/testkit/conformance"
	"github.com/gpusimplex/gpusimplex/host/model"
)

var allMethods = []engine.Method{engine.AutoMethod, engine.Primal, engine.Dual}

// Every other model is scaled over eight orders of magnitude, which must not change its answer.
func TestSmallModelsAgreeWithExactArithmetic(t *testing.T) {
	count, statuses := conformance.Share(1500, 20000), map[model.Status]int{}
	for seed := range uint64(count) {
		p := conformance.SmallModel(seed)
		status, objective := conformance.Exact(p)
		if seed%2 == 1 {
			p = conformance.Rescaled(p, seed, 8)
		}
		for _, method := range allMethods {
			got := conformance.Solve(t, p, engine.Options{Method: method, Threads: 1})
			if statuses[got.Status]++; got.Status == model.NumericalError {
				t.Logf("seed %d, %s: no answer: %v", seed, method, got.Warnings)
				continue
			}
			assert.True(t, got.Status == status && (status != model.Optimal || conformance.Close(objective, got.Objective)),
				"seed %d, %s: got %s %v, want %s %v", seed, method, got.Status, got.Objective, status, objective)
		}
	}
	t.Log(statuses)
	require.LessOrEqual(t, statuses[model.NumericalError], count/2000)
	require.Greater(t, min(statuses[model.Optimal], statuses[model.Infeasible], statuses[model.Unbounded]), count/5)
}

// No scaling of rows and columns undoes these changes. Seeds 631 and 972 need a second method and a clamped point.
func TestUnevenModelsAgreeWithExactArithmetic(t *testing.T) {
	for name, change := range map[string]func(p *model.Problem, factor func() float64){
		"entries": func(p *model.Problem, factor func() float64) {
			a := p.A.(*mat.Dense)
			a.Apply(func(_, _ int, x float64) float64 { return x * factor() }, a)
		},
		"costs": func(p *model.Problem, factor func() float64) {
			for j := range p.Cost {
				p.Cost[j] *= factor()
			}
		},
		"large bounds": func(p *model.Problem, _ func() float64) {
			for j := range p.Cost {
				p.Lower[j], p.Upper[j] = max(p.Lower[j], -1e9), min(p.Upper[j], 1e9)
			}
		},
	} {
		for _, seed := range append(rand.New(rand.NewPCG(0, 0)).Perm(conformance.Share(100, 3000)), 631, 972) {
			p, r := conformance.SmallModel(uint64(seed)), rand.New(rand.NewPCG(uint64(seed), 5))
			change(p, func() float64 { return math.Pow(10, float64(r.IntN(9)-4)) })
			status, objective := conformance.Exact(p)
			for _, method := range allMethods {
				conformance.RequireAnswer(t, status, objective, conformance.Solve(t, p, engine.Options{Method: method}), name, seed)
			}
		}
	}
}

// selection returns the problem made of some rows and columns. A column that is taken k times gets 1/k of its bounds.
func selection(p *model.Problem, rows, cols []int) *model.Problem {
	a, times := mat.NewDense(len(rows), len(cols), nil), map[int]float64{}
	a.Apply(func(i, j int, _ float64) float64 { return p.A.At(rows[i], cols[j]) }, a)
	out := &model.Problem{Maximize: p.Maximize, Offset: p.Offset, A: a}
	for _, i := range rows {
		out.RowLower, out.RowUpper = append(out.RowLower, p.RowLower[i]), append(out.RowUpper, p.RowUpper[i])
	}
	for _, j := range cols {
		times[j]++
	}
	for _, j := range cols {
		out.Cost = append(out.Cost, p.Cost[j])
		out.Lower, out.Upper = append(out.Lower, p.Lower[j]/times[j]), append(out.Upper, p.Upper[j]/times[j])
	}
	return out
}

// dual returns the dual of p, which has a column for each finite bound.
func dual(p *model.Problem) *model.Problem {
	rows, cols := p.Dims()
	sense := map[bool]float64{true: -1, false: 1}[p.Maximize]
	d := &model.Problem{Maximize: !p.Maximize, Offset: p.Offset, RowLower: p.Cost, RowUpper: p.Cost, Cost: []float64{0}}
	entries := make([]float64, cols)
	for k := range rows + cols {
		lower, upper := p.RowBounds(k)
		line := make([]float64, cols)
		if k < rows {
			mat.Row(line, k, p.A)
		} else {
			lower, upper = p.ColumnBounds(k - rows)
			line[k-rows] = 1
		}
		for side, bound := range []float64{lower, upper} {
			if sign := sense * float64(1-2*side); !math.IsInf(bound, 0) {
				d.Cost = append(d.Cost, sign*bound)
				for _, x := range line {
					entries = append(entries, sign*x)
				}
			}
		}
	}
	d.A = mat.NewDense(len(d.Cost), cols, entries).T()
	return d
}

func TestEquivalentModelsHaveTheSameAnswer(t *testing.T) {
	families := []string{"mixed", "degenerate", "infeasible", "unbounded"}
	for seed := range conformance.Share(120, 3000) {
		r := rand.New(rand.NewPCG(uint64(seed), 1))
		rows, cols := 2+r.IntN(60), 2+r.IntN(60)
		m := conformance.Generate(t, families[seed%len(families)], rows, cols, seed)
		opts := engine.Options{Method: allMethods[seed%len(allMethods)], Threads: 1}
		for name, p := range map[string]*model.Problem{
			"permuted":   selection(m.Problem, r.Perm(rows), r.Perm(cols)),
			"duplicated": selection(m.Problem, append(r.Perm(rows), r.Perm(rows/2)...), append(r.Perm(cols), r.Perm(cols/2)...)),
			"rescaled":   conformance.Rescaled(m.Problem, uint64(seed), 8),
		} {
			conformance.RequireAnswer(t, m.Status, m.Objective, conformance.Solve(t, p, opts), name, seed)
		}
		// The infeasible family is built on an optimum, but its last row may have been what bounded it.
		got := conformance.Solve(t, dual(m.Problem), opts)
		switch m.Status {
		case model.Optimal:
			conformance.RequireAnswer(t, model.Optimal, m.Objective, got, "dual", seed)
		case model.Unbounded:
			require.Equal(t, model.Infeasible, got.Status, seed)
		default:
			require.Contains(t, []model.Status{model.Unbounded, model.Infeasible}, got.Status, seed)
		}
	}
}

// Numbers at the ends of float64's range may leave no answer, but never a wrong one, a panic or a hang.
func TestExtremeNumbersEndCleanly(t *testing.T) {
	extremes := []float64{1e308, -1e308, 5e-324, 1e-200, 1e150, -1e30, 1e19}
	answered, count := 0, conformance.Share(300, 5000)
	for seed := range uint64(count) {
		r, p := rand.New(rand.NewPCG(seed, 2)), conformance.SmallModel(seed)
		for range 1 + r.IntN(3) {
			list := [][]float64{p.Cost, p.Lower, p.RowUpper, p.A.(*mat.Dense).RawMatrix().Data}[r.IntN(4)]
			list[r.IntN(len(list))] = extremes[r.IntN(len(extremes))]
		}
		opts := engine.Options{Method: allMethods[seed%3], NoScale: seed%5 == 0, IterationLimit: 1e6, Threads: 1}
		got := conformance.Solve(t, p, opts)
		require.NotEqual(t, model.IterationLimit, got.Status, seed)
		if got.Status.Answered() {
			answered++
		}
	}
	t.Log(answered, "of", count)
	require.Greater(t, answered, count*8/10)
}
