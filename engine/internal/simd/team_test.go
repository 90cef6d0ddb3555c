package simd

import (
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestAPanicOnAnyThreadReachesTheCaller(t *testing.T) {
	const threads = 3
	team := NewTeam(threads)
	defer team.Close()
	for name, share := range map[string]func(do func(int)){
		"Spread": func(do func(int)) { Spread(threads, threads, do) },
		"Team":   func(do func(int)) { team.Run(jobFunc(do), threads) },
	} {
		var together sync.WaitGroup // so that each part has its own goroutine
		together.Add(threads)
		require.Panics(t, func() {
			share(func(int) {
				together.Done()
				together.Wait()
				panic(name)
			})
		}, name)
		var done atomic.Int64
		share(func(int) { done.Add(1) })
		require.EqualValues(t, threads, done.Load(), name)
	}
}

func TestATeamWorksAfterARest(t *testing.T) {
	team := NewTeam(3)
	defer team.Close()
	var done atomic.Int64
	for range 1000 {
		team.Run(jobFunc(func(int) { done.Add(1) }), 5)
		team.Rest()
	}
	require.EqualValues(t, 5000, done.Load())
}

func TestBothDoesEachOnce(t *testing.T) {
	for members := 1; members <= 3; members++ {
		team := NewTeam(members)
		var counts [2]int
		for range 1000 {
			team.Both(func() { counts[0]++ }, func() { counts[1]++ })
		}
		team.Close()
		require.Equal(t, [2]int{1000, 1000}, counts)
	}
}

// A reader's own panic must reach it as it is, and only once nothing else is at work.
func TestBothLetsAPanicOfTheFirstThrough(t *testing.T) {
	team := NewTeam(2)
	defer team.Close()
	for k := range 1000 {
		done := false
		require.PanicsWithValue(t, k, func() { team.Both(func() { panic(k) }, func() { done = true }) })
		require.True(t, done)
	}
}
