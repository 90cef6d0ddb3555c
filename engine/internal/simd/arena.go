package simd

import (
	"unsafe"

	"github.com/gpusimplex/gpusimplex/internal/memory"
)

// Arena hands out aligned zeros from storage that it keeps, so that a series of small models does not pay the system
// for fresh pages each time. A nil Arena allocates.
type Arena struct {
	storage     []float64
	largest     []float64 // that it has handed out beside the storage
	used, dirty int
	asked       int // since the last Reset
	models      int // that it has served: it reserves nothing for the first two, as there may be no more
}

// mostArena is the most entries that an Arena keeps. Beside the work on a larger model, allocating costs little.
const mostArena = 1 << 22

// Reset takes back all that was handed out.
func (a *Arena) Reset() {
	a.dirty, a.models = max(a.dirty, a.used), a.models+min(a.asked, 1)
	if len(a.largest) > len(a.storage) {
		a.storage, a.dirty = a.largest, len(a.largest)
	}
	a.used, a.asked, a.largest = 0, 0, nil
}

// Take returns n zeros that start on a cache line.
func (a *Arena) Take(n int) []float64 {
	if a == nil {
		return Aligned(n)
	}
	size := roundUp(n, 8)
	if a.asked += size; a.used+size > len(a.storage) {
		if a.models < 2 || a.asked > mostArena {
			data := Aligned(n)
			if len(a.largest) < n && n <= mostArena {
				a.largest = data
			}
			return data
		}
		a.storage, a.used, a.dirty = Reserved(min(3*a.asked, mostArena)), 0, 0
	}
	data := a.storage[a.used : a.used+n : a.used+n]
	stale := max(0, min(n, a.dirty-a.used))
	clear(data[:stale])
	memory.Populate(data[stale:])
	a.used += size
	return data
}

// Ints is Take for whole numbers.
func Ints[T int | int32](a *Arena, n int) []T {
	words := a.Take((n*int(unsafe.Sizeof(T(0))) + 7) / 8)
	return unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(words))), n)
}
