package interior_test

import (
	"log/slog"
	"math"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/gpusimplex/gpusimplex/engine/internal/blocked"
	"github.com/gpusimplex/gpusimplex/engine/internal/interior"
	"github.com/gpusimplex/gpusimplex/engine/internal/kkt"
	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/engine/internal/simd"
	"github.com/gpusimplex/gpusimplex/engine/internal/testkit/conformance"
	"github.com/gpusimplex/gpusimplex/engine/internal/testkit/drivertest"
	"github.com/gpusimplex/gpusimplex/engine/internal/testkit/planted"
	"github.com/gpusimplex/gpusimplex/host/model"
)

var options = interior.Options{Effort: lp.Effort{Correctors: 1, Patience: 10}, Log: slog.New(slog.DiscardHandler)}

// brittle is a system whose solutions are NaN after some of its factorisations, which it counts from one.
type brittle struct {
	interior.System
	count  int
	breaks func(count int) bool
}

func (b *brittle) Factor(diagonal []float64) {
	b.count++
	b.System.Factor(diagonal)
}

func (b *brittle) Solve(x []float64) {
	if b.System.Solve(x); b.breaks(b.count) {
		for k := range x {
			x[k] = math.NaN()
		}
	}
}

func never(int) bool { return false }

func iterateOf(t *testing.T, m *lp.Model, breaks func(int) bool) interior.Iterate {
	team := simd.NewTeam(1)
	t.Cleanup(team.Close)
	a := blocked.New(m, team)
	system := kkt.Analyse(a, math.MaxInt32, func() bool { return false })
	system.Allocate()
	return interior.NewHost(m, a, &brittle{System: system, breaks: breaks})
}

// workshop returns the iterate of a model at whose optimum both columns are basic, and both rows tight.
func workshop(t *testing.T, breaks func(int) bool) interior.Iterate {
	return iterateOf(t, &drivertest.Scale(&model.Problem{
		Cost: []float64{-45, -80}, A: mat.NewDense(2, 2, []float64{5, 20, 10, 15}), RowUpper: []float64{400, 450},
	}).Model, breaks)
}

func TestTheUnitsFollowThePoint(t *testing.T) {
	m := drivertest.Scale(conformance.Generate(t, "planted", 60, 80, 1).Problem).Model
	it := iterateOf(t, &m, never)
	usual, err := interior.Solve(t.Context(), it, options)
	require.NoError(t, err)
	want := it.Partition()
	const off = 0x1p20
	for _, u := range [][2]float64{{off, 1}, {1 / off, 1}, {1, off}, {1, 1 / off}, {off, 1 / off}, {1 / off, off}} {
		misfit := m
		misfit.BoundUnit, misfit.CostUnit = u[0]*m.BoundUnit, u[1]*m.CostUnit
		it := iterateOf(t, &misfit, never)
		steps, err := interior.Solve(t.Context(), it, options)
		require.NoError(t, err, u)
		require.Less(t, steps, 2*usual, u)
		got := it.Partition()
		require.Equal(t, want.States, got.States, u)
		require.InDeltaSlice(t, want.Values, got.Values, 1e-3*m.BoundUnit, u)
	}
}

func TestARayIsFollowedOnlyForAWhile(t *testing.T) {
	patient := options
	patient.Patience = 60
	for _, status := range []model.Status{model.Infeasible, model.Unbounded} {
		m := &drivertest.Scale(planted.Applications[1].Model(100, 0, status)).Model
		steps, err := interior.Solve(t.Context(), iterateOf(t, m, never), patient)
		require.NoError(t, err, status)
		require.Less(t, steps, 30, status)
	}
}

func TestFactorsThatOverflowAreMadeAgain(t *testing.T) {
	it := workshop(t, func(count int) bool { return count == 3 || count == 4 })
	_, err := interior.Solve(t.Context(), it, options)
	require.NoError(t, err)
	require.Equal(t, []lp.State{lp.Basic, lp.Basic}, it.Partition().States[:2])
}

func TestFactorsThatAlwaysOverflowAreABadStart(t *testing.T) {
	_, err := interior.Solve(t.Context(), workshop(t, func(count int) bool { return count > 2 }), options)
	require.ErrorIs(t, err, lp.BadStart)
}

// scripted is an iterate whose measures are a function of the step.
type scripted struct {
	interior.Iterate
	step     int
	measures func(step float64) interior.Measures
}

func (s *scripted) Measure() interior.Measures {
	m := s.measures(float64(s.step))
	m.Value, m.Price = 1, 1
	return m
}

func (s *scripted) Move(interior.Steps) int {
	s.step++
	return 1
}

func TestFallingResidualsAreProgressWhileTheGapGrows(t *testing.T) {
	const far = 30
	for fall, want := range map[float64]error{0.7: nil, 0.99: lp.BadStart} {
		it := &scripted{Iterate: workshop(t, never)}
		it.measures = func(step float64) interior.Measures {
			if step == far {
				return interior.Measures{}
			}
			return interior.Measures{Product: 1 + step, Primal: math.Pow(fall, step), Dual: math.Pow(fall, step)}
		}
		_, err := interior.Solve(t.Context(), it, options)
		require.Equal(t, want, err, fall)
	}
}
