package plan

import (
	"math"
	"sort"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/internal/card"
)

// bidFor returns the bid for a square model with so many entries, if there is one, and the plan that follows if it
// wins.
func bidFor(size int, stored float64, threads int, peaks card.Peaks) (bid Bid, p Plan) {
	n := float64(size)
	shape := Shape{Rows: size, Cols: size, Stored: stored, Evenness: 1, Factors: Factors{Sparse: 100 * n}}
	if stored == n*n {
		shape.Dense, shape.Factors = stored, Factors{Dense: n * n * n * 2 / 3, Entries: n * n / 16}
	}
	f := &Features{Model: shape, Machine: Machine{Threads: threads, Claim: func(b Bid) (card.Peaks, bool) {
		bid = b
		return peaks, b.OnCard(peaks) < b.OnCPU
	}}}
	p, _ = Choose(f, &Options{Method: lp.AnyMethod, Rule: lp.AnyRule, NoPresolve: true, Memory: math.MaxInt64})
	return bid, p
}

// The log has the table of docs/gpu.md.
func TestACardPaysFromSomeSizeOn(t *testing.T) {
	from := func(threads int, peaks card.Peaks, saving float64) int {
		return 100 * sort.Search(1000, func(k int) bool {
			bid, p := bidFor(100*k, 1e4*float64(k*k), threads, peaks)
			return p.Engine == CUDA && bid.OnCPU-bid.OnCard(card.H100) > saving
		})
	}
	last := [4]int{}
	for _, threads := range []int{2, 16, 64} {
		sizes := [4]int{
			from(threads, card.H100, 0), from(threads, card.H100, card.StartUp),
			from(threads, card.RTX4090, 0), from(threads, card.RTX4090, card.StartUp),
		}
		t.Logf("%d threads: H100 %d, fresh %d; RTX 4090 %d, fresh %d", threads, sizes[0], sizes[1], sizes[2], sizes[3])
		require.Less(t, sizes[0], sizes[1], "a fresh process needs more")
		require.LessOrEqual(t, sizes[0], sizes[2], "so does a weak card")
		for k := range sizes {
			require.GreaterOrEqual(t, sizes[k], last[k], "and so do more threads")
		}
		last = sizes
	}
}

func TestSmallAndSparseModelsStayOnTheCPU(t *testing.T) {
	bid, p := bidFor(20, 400, 1, card.H100)
	require.Nil(t, bid.OnCard, "it asks for no card")
	require.NotEqual(t, CUDA, p.Engine)

	_, p = bidFor(20_000, 60_000, 1, card.H100)
	require.Equal(t, Factored, p.Engine)
}
