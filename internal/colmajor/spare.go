package colmajor

import (
	"sync/atomic"
	"weak"

	"github.com/gpusimplex/gpusimplex/internal/memory"
	"github.com/gpusimplex/gpusimplex/internal/workers"
)

// storage holds the entries of a copy.
type storage struct {
	values  []float64
	indices []int32
}

// spare is the storage that was last given back. Fresh pages cost more than the copying, so the next copy takes it,
// unless the garbage collector came first.
var spare atomic.Pointer[weak.Pointer[storage]]

// takeStorage returns room for at least so many values and indices, which need not be zero.
func takeStorage(values, indices, threads int) *storage {
	var s *storage
	if last := spare.Swap(nil); last != nil {
		s = last.Value()
	}
	if s == nil || len(s.values) > 2*values { // small copies must not keep a large one's alive
		s = &storage{indices: []int32{}} // with nil, an empty column would look dense
	}
	if len(s.values) < values {
		s.values = memory.Make[float64](values)
		memory.Prepare(s.values)
		populate(s.values, threads)
	}
	if len(s.indices) < indices {
		s.indices = memory.Make[int32](indices)
		populate(s.indices, threads)
	}
	return s
}

func (s *storage) giveBack() {
	last := weak.Make(s)
	spare.Store(&last)
}

// populate gives each thread its own pages to clear. While copying, they would all fault on the same ones.
func populate[T any](data []T, threads int) {
	workers.Spread(threads, threads, func(k int) {
		memory.Populate(data[len(data)*k/threads : len(data)*(k+1)/threads])
	})
}
