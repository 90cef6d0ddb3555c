package workers

import (
	"errors"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gpusimplex/gpusimplex/internal/memory"
)

func TestSpreadPanicsOnItsCallerOnceEveryPartHasEnded(t *testing.T) {
	const threads = 4
	var together sync.WaitGroup // so that each part has its own goroutine
	together.Add(threads)
	var ended atomic.Int64
	err := Try(func() error {
		Spread(threads, threads, func(int) {
			defer ended.Add(1)
			together.Done()
			together.Wait()
			Spread(2, 2, func(int) { panic("deep down") })
		})
		return nil
	})
	require.EqualValues(t, threads, ended.Load())
	var p *Panic
	require.ErrorAs(t, err, &p)
	require.Equal(t, "deep down", p.Value)
	require.Contains(t, p.Error(), "workers_test.go")
	require.PanicsWithValue(t, p, func() { _ = Resume(errors.Join(errors.New("another"), err)) })
}

func TestARefusalOnAWorkerStaysARefusal(t *testing.T) {
	refusal := &memory.TooLargeError{What: "it"}
	work := func() (err error) {
		defer memory.Recover(&err)
		Spread(2, 2, func(int) { panic(refusal) })
		return nil
	}
	require.Same(t, refusal, work())
	require.Same(t, refusal, Resume(Try(func() error { panic(refusal) })))
	require.PanicsWithValue(t, "another", func() {
		defer memory.Recover(new(error))
		panic("another")
	})
}
