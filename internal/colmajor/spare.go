package colmajor

import (
	"sync/atomic"
	"weak"

	"github.com/gpusimplex/gpusimplex/internal/memory"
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
func takeStorage(values, indices int) *storage {
	var s *storage
	if last := spare.Swap(nil); last != nil {
		s = last.Value()
	}
	if s == nil {
		s = &storage{}
	}
	if len(s.values) < values {
		s.values = make([]float64, values)
		memory.AdviseHugePages(s.values)
	}
	if len(s.indices) < indices {
		s.indices = make([]int32, indices)
	}
	return s
}

func (s *storage) giveBack() {
	last := weak.Make(s)
	spare.Store(&last)
}
