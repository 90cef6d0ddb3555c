package driver_test

import (
	"context"
	"errors"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gpusimplex/gpusimplex/engine/internal/cpu"
	"github.com/gpusimplex/gpusimplex/engine/internal/driver"
	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/engine/internal/testkit/drivertest"
	"github.com/gpusimplex/gpusimplex/host/gen"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/host/verify"
)

// scripted is an engine whose windows a test may replace.
type scripted struct {
	*cpu.Engine
	run       func() (driver.Report, error)
	refreshes int
}

func (s *scripted) Run() (driver.Report, error) {
	if s.run != nil {
		return s.run()
	}
	return s.Engine.Run()
}

func (s *scripted) Refresh() (int, error) {
	s.refreshes++
	return s.Engine.Refresh()
}

func load(t *testing.T, family string) (*scripted, *drivertest.Loaded, *gen.Model) {
	m, err := gen.Generate(family, 60, 80, 1)
	require.NoError(t, err)
	e := &scripted{Engine: cpu.New(1, 1<<30, nil)}
	t.Cleanup(func() { require.NoError(t, e.Close()) })
	return e, drivertest.Load(t, e, m.Problem), m
}

func TestEachStatusComesAsACandidateThatVerifies(t *testing.T) {
	for _, family := range []string{"planted", "infeasible", "unbounded"} {
		for _, method := range []lp.Method{lp.Primal, lp.Dual} {
			_, d, m := load(t, family)
			d.Config.Method = method
			candidate, err := d.Run(t.Context())
			require.NoError(t, err)
			require.Equal(t, m.Status, candidate.Status)
			require.Equal(t, method, candidate.Method)
			answer := slices.Collect(d.Answers(candidate.Status, candidate.Point, candidate.Ray))[0]
			_, err = verify.Solution(m.Problem, &answer, verify.Tolerances{})
			require.NoError(t, err, family)
		}
	}
}

func TestEachLimitIsATypedFailureWithABasisToGoOnFrom(t *testing.T) {
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	late, cancel := context.WithTimeout(t.Context(), 0)
	defer cancel()
	for want, c := range map[lp.Failure]struct {
		ctx                context.Context
		iterations, budget int
	}{
		lp.IterationLimit: {t.Context(), 20, 0}, lp.OverBudget: {t.Context(), 1000, 20},
		lp.Interrupted: {cancelled, 1000, 0}, lp.TimeLimit: {late, 1000, 0},
	} {
		_, d, m := load(t, "planted")
		config := d.Config
		config.Iterations, config.Budget = c.iterations, c.budget
		candidate, err := d.Solve(c.ctx, config)
		require.Equal(t, want, err)
		require.Empty(t, candidate.Status)
		require.Len(t, slices.DeleteFunc(slices.Clone(candidate.States), func(s lp.State) bool { return s != lp.Basic }), 60)
		d.RequireOptimum(t, m.Objective)
	}
}

func TestDriftIsABadStartAfterAStartAndOtherwiseNoProgress(t *testing.T) {
	for started, want := range map[bool]lp.Failure{true: lp.BadStart, false: lp.NoProgress} {
		e, d, m := load(t, "planted")
		e.run = func() (driver.Report, error) { return driver.Report{Stop: driver.Drifted}, nil }
		d.Config.Started = started
		_, err := d.Run(t.Context())
		require.Equal(t, want, err)
		e.run, d.Config.Started = nil, false
		d.Reset()
		d.RequireOptimum(t, m.Objective)
	}
}

func TestAnEnginesErrorIsNoTypedFailure(t *testing.T) {
	e, d, _ := load(t, "planted")
	broken := errors.New("broken")
	e.run = func() (driver.Report, error) { return driver.Report{}, broken }
	candidate, err := d.Run(t.Context())
	require.Equal(t, broken, err)
	require.Nil(t, candidate.States)
}

func TestOnlyAnotherSetOfBasicVariablesCostsARefresh(t *testing.T) {
	e, d, m := load(t, "planted")
	optimum := d.RequireOptimum(t, m.Objective)
	_, err := d.SetBasis(optimum.States)
	require.NoError(t, err)
	require.Zero(t, d.RequireOptimum(t, m.Objective).Iterations)
	require.Equal(t, 1, e.refreshes)

	_, err = d.SetBasis(d.SlackBasis())
	require.NoError(t, err)
	require.Equal(t, model.Optimal, d.RequireOptimum(t, m.Objective).Status)
	require.Equal(t, 2, e.refreshes)
}
