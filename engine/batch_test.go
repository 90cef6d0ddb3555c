package engine_test

import (
	"errors"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gpusimplex/gpusimplex/engine"
	"github.com/gpusimplex/gpusimplex/engine/internal/testkit/conformance"
	"github.com/gpusimplex/gpusimplex/host/gen"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/internal/memory"
)

func TestBatchSolvesEachJobWithinTheBudget(t *testing.T) {
	var models []*gen.Model
	var jobs []engine.Job
	for seed, size := range []int{5, 8, 60, 7, 200, 9, 60, 6} {
		m := conformance.Generate(t, "mixed", size, size, seed)
		models, jobs = append(models, m), append(jobs, func(int64) (*model.Problem, error) { return m.Problem, nil })
	}
	jobs = append(jobs, func(int64) (*model.Problem, error) { return nil, errors.New("unreadable") }, nil)

	// The models of size 60 need more than a worker's share, and the one of size 200 more than the whole.
	opts := &engine.BatchOptions{Options: engine.Options{Engine: engine.CPU, Threads: 3, MaxMemory: memory.Needed(70, 70)}}
	outcomes, err := engine.Batch(t.Context(), jobs, opts)
	require.NoError(t, err)
	var seen []int
	for o := range outcomes {
		seen = append(seen, o.Index)
		if cause, fails := map[int]string{4: "dense form", 8: "unreadable", 9: "is nil"}[o.Index]; fails {
			require.ErrorContains(t, o.Err, cause)
			continue
		}
		require.NoError(t, o.Err)
		conformance.RequireAnswer(t, model.Optimal, models[o.Index].Objective, o.Result)
	}
	require.ElementsMatch(t, []int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9}, seen)
}

func TestLeavingABatchStopsIt(t *testing.T) {
	var started atomic.Int32
	job := func(int64) (*model.Problem, error) {
		started.Add(1)
		return &model.Problem{}, nil
	}
	opts := &engine.BatchOptions{Options: engine.Options{Engine: engine.CPU, Threads: 2}}
	outcomes, err := engine.Batch(t.Context(), slices.Repeat([]engine.Job{job}, 1000), opts)
	require.NoError(t, err)
	for range outcomes {
		break
	}
	require.LessOrEqual(t, started.Load(), int32(4))
}
