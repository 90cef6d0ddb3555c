//go:build cuda

package cuda_test

import (
	"log/slog"
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gpusimplex/gpusimplex/engine"
	"github.com/gpusimplex/gpusimplex/engine/internal/blocked"
	"github.com/gpusimplex/gpusimplex/engine/internal/interior"
	"github.com/gpusimplex/gpusimplex/engine/internal/kkt"
	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/engine/internal/plan"
	"github.com/gpusimplex/gpusimplex/engine/internal/simd"
	"github.com/gpusimplex/gpusimplex/engine/internal/testkit/conformance"
	"github.com/gpusimplex/gpusimplex/engine/internal/testkit/drivertest"
	"github.com/gpusimplex/gpusimplex/host/gen"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/tools/standin"
)

var interiorOptions = interior.Options{Effort: plan.EffortOnCard, Log: slog.New(slog.DiscardHandler)}

func hostIterate(t *testing.T, m *lp.Model) interior.Iterate {
	team := simd.NewTeam(1)
	t.Cleanup(team.Close)
	a := blocked.New(m, team)
	system := kkt.Analyse(a, math.MaxInt32, func() bool { return false })
	system.Allocate()
	return interior.NewHost(m, a, system)
}

func deviceIterate(t *testing.T, m *lp.Model) interior.Iterate {
	e := newEngine(t)
	_, err := e.Load(m, lp.Kept{})
	require.NoError(t, err)
	return e.Iterate()
}

// twoSteps makes every kind of call, and returns all that the iterate reports.
func twoSteps(it interior.Iterate) []float64 {
	e := it.Project()
	numbers := []float64{float64(e.Pairs), e.Gap, e.Violation, e.Multiplier, e.WrongMultiplier}
	it.Shift(0.7, 1.3)
	for range 2 {
		it.Rescale(interior.Units{Bound: 2, Cost: 0.5})
		m := it.Measure()
		numbers = append(numbers, m.Primal, m.Dual, m.Product, m.Objective, m.Size, m.Value, m.Price)
		it.Factor(1e-6)
		var steps interior.Steps
		for _, aim := range []interior.Aim{interior.Predict, interior.Correct, interior.Centre} {
			most := it.Try(interior.Target{Aim: aim, Product: m.Product / 20, Steps: interior.Steps{Primal: 1, Dual: 0.8}})
			it.Keep()
			steps = interior.Steps{Primal: min(0.9*most.Primal, 0.7), Dual: min(0.9*most.Dual, 0.7)}
			numbers = append(numbers, most.Primal, most.Dual, it.Product(steps))
		}
		numbers = append(numbers, float64(it.Move(steps)))
	}
	return numbers
}

// The shapes have each side as the shorter, in one diagonal block and in several.
var interiorModels = []struct {
	family     string
	rows, cols int
}{{"mixed", 1, 2}, {"mixed", 30, 45}, {"mixed", 150, 70}, {"boxed", 130, 140}, {"standard", 64, 90}, {"scaled", 40, 25}}

func TestTheDeviceTakesTheHostsInteriorSteps(t *testing.T) {
	for _, c := range interiorModels {
		m := &drivertest.Scale(conformance.Generate(t, c.family, c.rows, c.cols, 1).Problem).Model
		device := deviceIterate(t, m)
		got := twoSteps(device)
		require.NoError(t, device.Err())
		for k, want := range twoSteps(hostIterate(t, m)) {
			require.InDelta(t, want, got[k], 1e-6*(math.Abs(want)+1e-3), "number %d of %v", k, c)
		}
	}
}

// Each of these models has one optimum, with one set of duals.
func TestTheDeviceFindsTheHostsPartition(t *testing.T) {
	for k, c := range interiorModels {
		c.family = []string{"planted", "boxed"}[k%2]
		m := &drivertest.Scale(conformance.Generate(t, c.family, c.rows, c.cols, 2).Problem).Model
		var points []lp.Point
		for _, it := range []interior.Iterate{hostIterate(t, m), deviceIterate(t, m)} {
			_, err := interior.Solve(t.Context(), it, interiorOptions)
			require.NoError(t, err, c)
			points = append(points, it.Partition())
		}
		require.Equal(t, points[0].States, points[1].States, c)
		require.InDeltaSlice(t, points[0].Values, points[1].Values, 1e-5*m.BoundUnit, c)
		require.InDeltaSlice(t, points[0].Duals, points[1].Duals, 1e-5*m.CostUnit, c)
	}
}

func TestInteriorStepsAreIdenticalInEveryThreadOrder(t *testing.T) {
	standin.Require(t)
	m := &drivertest.Scale(conformance.Generate(t, "mixed", 70, 200, 1).Problem).Model
	forward := twoSteps(deviceIterate(t, m))
	for _, order := range []int64{-1, 7} {
		standin.Set(t, "order", order)
		require.Equal(t, forward, twoSteps(deviceIterate(t, m)))
	}
}

// stepMeter notes the bytes that cross between one Measure and the next.
type stepMeter struct {
	interior.Iterate
	last  int64
	steps []int64
}

func crossed() int64 { return standin.Get("uploaded") + standin.Get("downloaded") }

func (s *stepMeter) Shift(gap, multiplier float64) {
	s.Iterate.Shift(gap, multiplier)
	s.last = crossed()
}

func (s *stepMeter) Move(steps interior.Steps) (unclear int) {
	unclear = s.Iterate.Move(steps)
	s.steps, s.last = append(s.steps, crossed()-s.last), crossed()
	return unclear
}

func TestAnInteriorStepMovesOnlyScalars(t *testing.T) {
	standin.Require(t)
	m := &drivertest.Scale(conformance.Generate(t, "mixed", 100, 160, 1).Problem).Model
	it := &stepMeter{Iterate: deviceIterate(t, m)}
	steps, err := interior.Solve(t.Context(), it, interiorOptions)
	require.NoError(t, err)
	require.Len(t, it.steps, steps)
	require.Greater(t, steps, 5)
	for _, bytes := range it.steps {
		require.Less(t, bytes, int64(256))
	}
	t.Log("bytes of each step:", it.steps)
}

func TestTheInteriorStartSolvesEveryFamilyAndSendsAOnce(t *testing.T) {
	standin.Require(t)
	for k, family := range gen.Families() {
		if family.Name == "klee-minty" {
			continue // its numbers grow with its size
		}
		m := conformance.Generate(t, family.Name, 70+20*(k%2), 80, k)
		rows, cols := m.Dims()
		want := conformance.Solve(t, m.Problem, engine.Options{Engine: engine.CPU})
		standin.TakeLaunched()
		uploaded := standin.Get("uploaded")
		got := conformance.Solve(t, m.Problem, engine.Options{
			Engine: engine.CUDA, Start: engine.InteriorStart, NoPresolve: true,
		})
		conformance.RequireAnswer(t, want.Status, want.Objective, got, family.Name)
		require.Contains(t, standin.TakeLaunched(), "choleskyBlock")
		require.InDelta(t, 8*rows*cols, standin.Get("uploaded")-uploaded, float64(1000+50*(rows+cols)), family.Name)
		if want.Status == model.Optimal {
			require.Len(t, got.Plans, 1, family.Name)
			require.Less(t, got.Iterations, 10, family.Name)
		}
	}
}
