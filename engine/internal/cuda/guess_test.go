//go:build cuda

package cuda_test

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gpusimplex/gpusimplex/cublas"
	"github.com/gpusimplex/gpusimplex/engine"
	"github.com/gpusimplex/gpusimplex/engine/internal/crash"
	"github.com/gpusimplex/gpusimplex/engine/internal/cuda"
	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/engine/internal/testkit/conformance"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/internal/colmajor"
	"github.com/gpusimplex/gpusimplex/kernels"
	"github.com/gpusimplex/gpusimplex/tools/standin"
)

func TestTheGuessStaysOnTheDevice(t *testing.T) {
	standin.Require(t)
	const size = 700
	m := conformance.Generate(t, "planted", size, size, 1)
	host := conformance.Solve(t, m.Problem, engine.Options{Engine: engine.CPU, Start: engine.GuessStart})
	before := map[string]int64{}
	for _, name := range []string{"uploaded", "downloaded", "graph_gemvs", "gemvs"} {
		before[name] = standin.Get(name)
	}
	since := func(name string) int64 { return standin.Get(name) - before[name] }
	result := conformance.Solve(t, m.Problem, engine.Options{Engine: engine.CUDA, Start: engine.GuessStart})
	conformance.RequireAnswer(t, model.Optimal, m.Objective, result)

	besides := since("uploaded") + since("downloaded") - 8*size*size
	t.Logf("besides A, %d bytes a column; %d steps and %d pivots, and on the host %d and %d",
		besides/size, result.Guess.Steps, result.Iterations, host.Guess.Steps, host.Iterations)
	require.True(t, result.Guess.OnDevice)
	require.False(t, host.Guess.OnDevice)
	require.LessOrEqual(t, besides, int64(200*size))
	require.GreaterOrEqual(t, since("graph_gemvs"), int64(2*result.Guess.Steps))
	require.Less(t, since("gemvs")-since("graph_gemvs"), int64(result.Guess.Steps))
	require.LessOrEqual(t, result.Iterations, host.Iterations*3/2+10)
}

// awkward returns a model with every kind of bound, scale factors, and numbers that float32 cannot hold. Its entries
// have the given mean.
func awkward(rows, cols int, mean float64) *lp.Model {
	random, inf := rand.New(rand.NewPCG(3, 4)), math.Inf(1)
	m := &lp.Model{A: colmajor.Matrix{Rows: rows, Cols: cols}, Cost: make([]float64, rows+cols)}
	for k := range rows * cols {
		x := mean + random.NormFloat64()
		if k%29 == 0 {
			x = []float64{0, 5e-324, 1e-300, 1e-42}[random.IntN(4)]
		}
		m.A.Data = append(m.A.Data, x)
	}
	for v := range rows + cols {
		bounds := [][2]float64{{0, 1}, {-1, 1e19}, {-2, 3}, {-inf, 2}, {1e-300, inf}, {-1, 1}, {0, 0}, {-inf, inf}}[v%8]
		m.Lower, m.Upper = append(m.Lower, bounds[0]), append(m.Upper, bounds[1])
		if factor := math.Ldexp(1, random.IntN(3)-1); v < cols {
			m.ColScale, m.Cost[v] = append(m.ColScale, factor), random.NormFloat64()
		} else {
			m.RowScale = append(m.RowScale, factor)
		}
	}
	return m
}

// onDevice gives use the device's saddle for a model.
func onDevice(m *lp.Model, use func(crash.Saddle) error) (err error) {
	gpu, err := cublas.Open(0, kernels.PTX())
	if err != nil {
		return err
	}
	e := cuda.New(gpu)
	defer func() {
		if closing := e.Close(); err == nil {
			err = closing
		}
	}()
	if _, err := e.Load(m, lp.Kept{}); err != nil {
		return err
	}
	saddle, release := e.Saddle()
	if saddle != nil {
		defer release()
	}
	return use(saddle)
}

// exercise takes every kind of step, and returns all that the saddle reports.
func exercise(s crash.Saddle) (numbers []float64, places []lp.State) {
	outer, inner := s.Load(crash.Units{Bound: 2, Cost: 0.5})
	numbers = []float64{outer.Slopes, outer.Bounds, inner.Slopes, inner.Bounds, s.Power(true), s.Power(false)}
	largest := s.Power(false)
	s.Deflate(largest)
	numbers = append(numbers, largest, s.Power(true))
	s.Border(1, -1/largest)
	for _, age := range []int{0, crash.Period, 0} {
		if age == 0 {
			s.Restart()
		}
		outer, inner := s.Run(0.2, 0.3, age)
		for _, p := range []crash.Progress{outer, inner} {
			numbers = append(numbers, p.Residual, p.Distance, float64(p.Basic), float64(p.Changed))
		}
	}
	return numbers, s.Choose()
}

func TestTheDeviceTakesTheHostsSteps(t *testing.T) {
	for _, m := range []*lp.Model{awkward(37, 150, 0), awkward(150, 37, 1), awkward(64, 64, 1)} {
		host := crash.NewHost(t.Context(), m, 1)
		want, wantPlaces := exercise(host)
		host.Close()
		require.NoError(t, onDevice(m, func(s crash.Saddle) error {
			got, places := exercise(s)
			for k := range want {
				require.InDelta(t, want[k], got[k], 1e-3*want[k], "number %d for %d rows", k, m.A.Rows)
			}
			require.Equal(t, wantPlaces, places)
			return s.Err()
		}))
	}
}

func TestTheGuessIsIdenticalInEveryThreadOrder(t *testing.T) {
	standin.Require(t)
	var forward []float64
	var forwardPlaces []lp.State
	for _, order := range []int64{0, -1, 7} {
		standin.Set(t, "order", order)
		require.NoError(t, onDevice(awkward(140, 270, 1), func(s crash.Saddle) error {
			numbers, places := exercise(s)
			if forward == nil {
				forward, forwardPlaces = numbers, places
			}
			require.Equal(t, forward, numbers)
			require.Equal(t, forwardPlaces, places)
			require.Len(t, slices.DeleteFunc(slices.Clone(places), func(p lp.State) bool { return p != lp.Basic }), 140)
			return s.Err()
		}))
	}
}

func TestThereIsNoSaddleWhereYIsTooSmall(t *testing.T) {
	require.NoError(t, onDevice(awkward(1, 5000, 0), func(s crash.Saddle) error {
		require.Nil(t, s)
		return nil
	}))
}

// A failure at any point of the guess is reported, and leaves no guess.
func TestTheGuessReportsAFailure(t *testing.T) {
	standin.Require(t)
	m := awkward(30, 40, 1)
	guess := func(failing int64) (calls int64, err error) {
		_ = onDevice(m, func(s crash.Saddle) error {
			var places []lp.State
			first := standin.Get("calls")
			if failing > 0 {
				standin.Set(t, "fail", first+failing)
			}
			places, _, err = crash.Basis(context.Background(), m, s)
			calls = standin.Get("calls") - first
			require.True(t, err == nil || places == nil)
			return nil
		})
		return calls, err
	}
	_, _ = guess(0) // the first use of a kept context makes more calls
	calls, err := guess(0)
	require.NoError(t, err)
	for failing := calls; failing > 0; failing -= calls / 12 {
		_, err := guess(failing)
		require.Error(t, err, "call %d of %d", failing, calls)
	}
}
