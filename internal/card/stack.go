package card

import (
	"math"
	"sort"
)

// Stack describes the LPs of a stack, each of which a block of threads solves on a tableau of its own.
type Stack struct {
	Rows, Cols int
	Pivots     float64 // of an LP, on average
}

// NewStack expects the pivots from the slack basis, rather too many than too few.
func NewStack(rows, cols int) Stack {
	return Stack{rows, cols, float64(4 + min(2*(rows+cols), 12*min(rows, cols)))}
}

// Launch returns the work of one launch for so many LPs. The blocks that the card holds at once make a wave.
func (s Stack) Launch(p Peaks, count int) Work {
	const (
		shared, threads = 100 << 10, 512 // that a multiprocessor has room for
		barriers        = 5              // in a pivot
		entriesInAStep  = 40             // that a thread updates
	)
	entries, own := float64(s.Rows*s.Cols), float64(min((max(s.Rows, s.Cols)+31)/32*32, 128))
	bytes, updates := 8*entries+88*float64(s.Rows+s.Cols), entries*s.Pivots*float64(count)
	w, blocks := Work{Flops: 4 * updates}, math.Floor(threads/own)
	if bytes <= shared {
		blocks = min(blocks, math.Floor(shared/bytes))
	} else {
		w.Traffic = 16 * updates
	}
	waves := math.Ceil(float64(count) / blocks / float64(p.Multiprocessors))
	w.Steps = waves * s.Pivots * (barriers + entries/own/entriesInAStep)
	return w
}

// MostInALaunch returns how many LPs are predicted to take a tenth of a second, or else 1. Between two launches a stack
// reports its progress and can be stopped, and a display's watchdog allows no long one.
func (s Stack) MostInALaunch(p Peaks) int {
	const seconds = 0.1
	return max(1, sort.Search(math.MaxInt32, func(k int) bool { return p.Seconds(s.Launch(p, k+1)) > seconds }))
}
