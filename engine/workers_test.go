package engine_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gpusimplex/gpusimplex/engine"
	"github.com/gpusimplex/gpusimplex/host/model"
)

func TestAPanicOnAWorkerReachesTheCaller(t *testing.T) {
	s := &engine.Stack{Count: 8, Rows: 1, Cols: 1, Cost: []float64{-1}, A: []float64{1}, RowUpper: []float64{1}}
	opts := engine.Options{Engine: engine.CPU, Threads: 3, Trace: func(engine.Pivot) { panic("in a solve") }}
	batch := func(job engine.Job) func() {
		return func() {
			outcomes, _ := engine.Batch(t.Context(), slices.Repeat([]engine.Job{job}, 8), &engine.BatchOptions{Options: opts})
			for range outcomes {
			}
		}
	}
	for _, c := range []struct {
		cause string
		call  func()
	}{
		{"in a solve", func() { _, _ = engine.SolveStack(t.Context(), s, &engine.StackOptions{Options: opts}) }},
		{"in a solve", batch(func(int64) (*model.Problem, error) { return s.Problem(0), nil })},
		{"in a job", batch(func(int64) (*model.Problem, error) { panic("in a job") })},
	} {
		func() {
			defer func() {
				err, _ := recover().(error)
				require.ErrorContains(t, err, c.cause)
			}()
			c.call()
		}()
	}
}
