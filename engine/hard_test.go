package engine_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/gpusimplex/gpusimplex/engine"
	"github.com/gpusimplex/gpusimplex/engine/internal/testkit/conformance"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/host/modelfile"
	"github.com/gpusimplex/gpusimplex/host/verify"
	"github.com/gpusimplex/gpusimplex/internal/proof"
)

var hardOptions = []engine.Options{
	{Threads: 1},
	{Threads: 1, NoPresolve: true},
	{Threads: 1, NoPresolve: true, Method: engine.Primal},
	{Threads: 1, Method: engine.Dual},
	{Threads: 1, Start: engine.InteriorStart},
}

func TestHardFiles(t *testing.T) {
	for name, want := range map[string]struct {
		status    model.Status
		objective float64
	}{
		"tiny-1.lp": {model.Optimal, 3}, "tiny-2.lp": {model.Optimal, -61. / 7},
		"tiny-kernel-1.lp": {model.Optimal, 5.12646400389}, "hugebox-1.lp": {model.Optimal, 2.5},
		"bigm-wrong-1.lp": {model.Optimal, 36}, "bigm-error-1.lp": {model.Optimal, 0},
		"bigm-infeasible-1.lp": {status: model.Infeasible}, "f32mass-1.npz": {model.Optimal, 2.6666667},
		"earlystop-1.lp": {model.Optimal, 5}, "vandermonde-1.lp": {model.Optimal, 0.119633721705},
		"nearparallel-1.lp": {model.Optimal, 3}, "nearparallel-2.lp": {model.Optimal, 508.21963027},
		"yearfit-1.lp": {status: model.NumericalError},
	} {
		p, err := modelfile.ReadFile(filepath.Join("testdata", "hard", name), model.ReadOptions{})
		require.NoError(t, err)
		for _, opts := range hardOptions {
			got := conformance.Solve(t, p, opts)
			conformance.RequireAnswer(t, want.status, want.objective, got, name)
			if got.Status == model.NumericalError {
				require.Contains(t, got.Warnings[0], "the optimum is 1.56923076923, but float64 cannot prove it")
			}
		}
	}
}

// With -v this logs the share of models that end in a numerical error.
func TestHardFamiliesAgreeWithExactArithmetic(t *testing.T) {
	count := conformance.Share(40, 1000)
	for _, family := range conformance.HardFamilies {
		unsettled := make([]int, len(hardOptions))
		for seed := range count {
			p := family.Model(seed)
			status, objective := conformance.Exact(p)
			for k, opts := range hardOptions {
				if got := conformance.Solve(t, p, opts); got.Status == model.NumericalError && !family.Settled {
					require.NotEmpty(t, got.Warnings)
					unsettled[k]++
				} else {
					conformance.RequireAnswer(t, status, objective, got, family.Name, seed, k)
				}
			}
		}
		t.Logf("%s: numerical errors in %d models, by options: %v", family.Name, count, unsettled)
		// These are the shares in docs/testing.md. A part of the seeds may exceed them by two standard deviations.
		expected := float64(count) * map[string]float64{"nearly parallel rows": 0.014, "polynomial fit": 0.13}[family.Name]
		spread := 2 * math.Sqrt(expected*float64(1000-count)/1000)
		require.LessOrEqual(t, float64(slices.Max(unsettled)), math.Ceil(expected+spread), family.Name)
	}
}

// By chance the rows of these models are parallel to within 1e-13, where the verifier takes them for dependent.
func TestRowsThatAreAllButDependentGetNoWrongAnswer(t *testing.T) {
	at := slices.IndexFunc(conformance.HardFamilies, func(f conformance.HardFamily) bool {
		return f.Name == "nearly parallel rows"
	})
	for _, seed := range []int{30259, 39653, 41745, 45831, 103100, 104181, 121384, 143525} {
		p := conformance.HardFamilies[at].Model(seed)
		status, objective := conformance.Exact(p)
		for _, opts := range hardOptions {
			if got := conformance.Solve(t, p, opts); got.Status == model.NumericalError {
				require.Contains(t, got.Warnings[0], "in extended precision the optimum is", seed)
			} else {
				conformance.RequireAnswer(t, status, objective, got, seed)
			}
		}
	}
}

// These are too large for exact arithmetic, so the two methods must agree.
func TestLargeHardModels(t *testing.T) {
	for seed := range conformance.Share(4, 12) {
		r := rand.New(rand.NewPCG(uint64(seed), 3))
		size := []int{60, 150, 750}[seed%conformance.Share(2, 3)]
		for _, p := range []*model.Problem{
			conformance.Kernel(r, size), conformance.Schedule(r, size/3, conformance.Switches(seed%2)),
		} {
			want := conformance.Solve(t, p, hardOptions[0])
			require.True(t, want.Status.Answered(), "seed %d: %v", seed, want.Warnings)
			for _, opts := range hardOptions[1:] {
				conformance.RequireAnswer(t, want.Status, want.Objective, conformance.Solve(t, p, opts), seed)
			}
		}
	}
}

// Most points are so far from every centre that their rows hold nothing but tiny entries, beside a bound of 1.
func TestRowsOfNothingButTinyEntries(t *testing.T) {
	const points, centres, width = 270, 31, 0.01
	for seed := range uint64(conformance.Share(6, 100)) {
		r, a := rand.New(rand.NewPCG(seed, 9)), mat.NewDense(points, centres, nil)
		at := make([]complex128, points+centres)
		for k := range at {
			at[k] = complex(r.Float64(), r.Float64())
		}
		a.Apply(func(i, j int, _ float64) float64 {
			return math.Exp(-math.Pow(cmplx.Abs(at[i]-at[points+j])/width, 2) / 2)
		}, a)
		p := &model.Problem{
			Maximize: true, Cost: slices.Repeat([]float64{1}, centres), A: a,
			Upper: slices.Repeat([]float64{100}, centres), RowUpper: slices.Repeat([]float64{1}, points),
		}
		want := conformance.Solve(t, p, engine.Options{Engine: engine.Reference, NoScale: true})
		for _, opts := range hardOptions {
			solver, err := engine.NewSolver(p, &opts)
			require.NoError(t, err)
			for range 2 {
				got, err := solver.Solve(t.Context())
				require.NoError(t, err)
				conformance.RequireAnswer(t, model.Optimal, want.Objective, got, seed)
			}
			require.NoError(t, solver.Close())
		}

		// To cover each point instead, of which one is out of every kernel's reach.
		clear(a.RawRowView(points / 2))
		p = &model.Problem{Cost: p.Cost, A: a, RowLower: p.RowUpper}
		for _, opts := range hardOptions {
			conformance.RequireAnswer(t, model.Infeasible, 0, conformance.Solve(t, p, opts), seed)
		}
	}
}

func TestHugeBoundsAreLeftAloneUnlessTheyHoldTheOptimum(t *testing.T) {
	p := &model.Problem{
		Cost: []float64{1, -1, 0}, A: mat.NewDense(2, 3, []float64{1, -1, 0, 1, 1, 2}),
		RowLower: []float64{2.5, math.Inf(-1)}, RowUpper: []float64{math.Inf(1), 7},
		Lower: []float64{-1e15, -1e15, -1e15}, Upper: []float64{1e15, 1e15, 1e15},
	}
	for _, opts := range hardOptions {
		p.Cost[2] = 0
		got := conformance.Solve(t, p, opts)
		conformance.RequireAnswer(t, model.Optimal, 2.5, got)
		require.Less(t, floats.Norm(got.X, math.Inf(1)), 10.0)
		opts.Basis = &got.Basis
		require.Zero(t, conformance.Solve(t, p, opts).Iterations)

		p.Cost[2] = 1
		got = conformance.Solve(t, p, opts)
		conformance.RequireAnswer(t, model.Optimal, -1e15, got)
		opts.Basis = &got.Basis
		require.Zero(t, conformance.Solve(t, p, opts).Iterations)
	}
}

// Each unit of y makes room for 1e-200 more of x.
func TestATinyEntryIsPartOfTheModel(t *testing.T) {
	p := &model.Problem{
		Maximize: true, Cost: []float64{1, 0}, A: mat.NewDense(2, 2, []float64{1, -1e-200, 1, -1}), RowUpper: []float64{1, 5},
	}
	for _, opts := range hardOptions {
		conformance.RequireAnswer(t, model.Unbounded, 0, conformance.Solve(t, p, opts))
	}
}

// Every column has a reduced cost of zero at the planted duals, so rounding the costs opens rays that gain nothing.
func TestRaysThatRoundingOpenedAreNoAnswer(t *testing.T) {
	const rows, cols = 12, 60
	for seed := range uint64(conformance.Share(10, 200)) {
		r := rand.New(rand.NewPCG(seed, 8))
		x, y := mat.NewVecDense(cols, nil), mat.NewVecDense(rows, nil)
		a := mat.NewDense(rows, cols, nil)
		for j := range cols {
			at, sign := r.Float64(), float64(1-2*(j%2))
			for i := range rows {
				a.Set(i, j, sign*math.Exp(-math.Pow(3*(at-float64(i)/rows), 2)))
			}
			x.SetVec(j, r.Float64())
			y.SetVec(j%rows, r.Float64())
		}
		var sides, costs mat.VecDense
		sides.MulVec(a, x)
		costs.MulVec(a.T(), y)
		p := &model.Problem{A: a, Cost: costs.RawVector().Data, RowLower: sides.RawVector().Data}
		if p.RowUpper = p.RowLower; seed%2 == 1 {
			p.Lower = slices.Repeat([]float64{math.Inf(-1)}, cols)
		}
		for _, opts := range hardOptions {
			conformance.RequireAnswer(t, model.Optimal, mat.Dot(&costs, x), conformance.Solve(t, p, opts), seed)
		}
	}
}

// transport returns a problem whose supplies were normalised in float32, and then grown by a fraction.
func transport(r *rand.Rand, total, excess float64) *model.Problem {
	sources, sinks := 2+r.IntN(12), 2+r.IntN(12)
	var margins []float64
	for side, count := range []int{sources, sinks} {
		masses := make([]float64, count)
		for k := range masses {
			masses[k] = r.Float64()
		}
		floats.Scale(total/floats.Sum(masses), masses)
		for _, mass := range masses {
			if side == 0 {
				mass = float64(float32(mass)) * (1 + excess)
			}
			margins = append(margins, mass)
		}
	}
	a := mat.NewDense(sources+sinks, sources*sinks, nil)
	p := &model.Problem{A: a, RowLower: margins, RowUpper: margins}
	for k := range sources * sinks {
		i, j := k/sinks, k%sinks
		a.Set(i, k, 1)
		a.Set(sources+j, k, 1)
		p.Cost = append(p.Cost, 100*math.Pow(float64(i)/float64(sources)-float64(j)/float64(sinks), 2))
	}
	return p
}

func TestInfeasibilityWithinTheToleranceIsOptimal(t *testing.T) {
	for seed := range conformance.Share(12, 300) {
		total := []float64{1, 100, 1e6}[seed%3]
		for excess, want := range map[float64]model.Status{0: model.Optimal, 5e-8: model.Optimal, 1e-5: model.Infeasible} {
			p := transport(rand.New(rand.NewPCG(uint64(seed), 4)), total, excess)
			for _, opts := range hardOptions {
				conformance.RequireAnswer(t, want, math.NaN(), conformance.Solve(t, p, opts), seed, excess)
			}
		}
	}
}

// restated returns an answer without its derived values, and with the objective that its values have in p.
func restated(p *model.Problem, s model.Solution) *model.Solution {
	var objective proof.Sum
	objective.Add(p.Offset, 1)
	for j, x := range s.X {
		objective.Add(p.Cost[j], x)
	}
	s.Objective, s.Activities, s.ReducedCosts = objective.Value(), nil, nil
	return &s
}

// nudged returns p with one cost or bound moved a little.
func nudged(r *rand.Rand, p *model.Problem) *model.Problem {
	q := *p
	lists := []*[]float64{&q.Cost, &q.RowLower, &q.RowUpper, &q.Lower, &q.Upper}
	list := lists[r.IntN(len(lists))]
	*list = slices.Clone(*list)
	k, amount := r.IntN(len(*list)), r.NormFloat64()*math.Pow(10, float64(-r.IntN(3)))
	if list == &q.Cost {
		amount *= math.Pow(10, float64(-r.IntN(9)))
	}
	(*list)[k] += amount
	return &q
}

// rerounded returns p with the last digits of its entries changed.
func rerounded(r *rand.Rand, p *model.Problem) *model.Problem {
	q, a, share := *p, mat.DenseCopyOf(p.A), math.Pow(10, -16+3*r.Float64())
	a.Apply(func(_, _ int, x float64) float64 { return x + share*r.NormFloat64()*x }, a)
	q.A = a
	return &q
}

// An answer is corrupted by moving one value, or by answering a model that differs a little, whose proof is then
// consistent in itself. That matters if it changes the status, or the objective by three times the tolerance.
func TestVerifierRejectsCorruptionsThatMatter(t *testing.T) {
	for _, family := range conformance.HardFamilies {
		tried := 0
		for seed := range conformance.Share(20, 400) {
			p, r := family.Model(seed), rand.New(rand.NewPCG(uint64(seed), 6))
			right := conformance.Solve(t, p, engine.Options{Threads: 1})
			if !right.Status.Answered() {
				continue
			}
			matters := 3e-7 * max(1, math.Abs(right.Objective))
			var corrupt []*model.Solution
			for j, cost := range p.Cost {
				if moved := right.Solution; cost != 0 && moved.Status == model.Optimal {
					moved.X = slices.Clone(moved.X)
					moved.X[j] += math.Copysign(2*matters/cost, r.NormFloat64())
					corrupt = append(corrupt, restated(p, moved))
				}
			}
			for k := range 16 {
				change := nudged
				if k >= 12 {
					change = rerounded
				}
				corrupt = append(corrupt, restated(p, conformance.Solve(t, change(r, p), engine.Options{Threads: 1}).Solution))
			}
			for k, s := range corrupt {
				if s.Status.Answered() && s.Status != right.Status ||
					s.Status == model.Optimal && math.Abs(s.Objective-right.Objective) > matters {
					_, err := verify.Solution(p, s, verify.Tolerances{})
					require.ErrorIs(t, err, verify.ErrRejected, fmt.Sprint(family.Name, " seed ", seed, " corruption ", k, ": ",
						s.Status, " ", s.Objective, " for ", right.Status, " ", right.Objective))
					tried++
				}
			}
		}
		t.Logf("%s: %d corruptions", family.Name, tried)
		require.Greater(t, tried, 30, family.Name)
	}
}
