package memory

import (
	"errors"
	"math"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"unsafe"
)

// Make is make for a slice that may be large. Where memory is short it collects garbage first, which the runtime would
// do only afterwards. Where the runtime would end the process for want of address space, it panics with a
// *TooLargeError, which Recover turns into an error.
func Make[T any](n int) []T {
	size := int64(unsafe.Sizeof(*new(T)))
	bytes := int64(min(float64(n)*float64(size), math.MaxInt64/2))
	if bytes < large {
		return make([]T, n)
	}
	limit, limited := addressLimit()
	if !limited {
		readHeap().collectBefore(bytes, physical())
		return make([]T, n)
	}
	turn.Lock()
	defer turn.Unlock()
	s := measure(limit)
	if s.collectBefore(bytes, min(s.capacity(), physical())); !s.canGrowBy(bytes) {
		debug.FreeOSMemory() // not just a collection: the runtime would release the pages later, and split a hole meanwhile
		s = measure(limit)
	}
	switch {
	case s.canGrowBy(bytes):
		return make([]T, n+int(min(padding, bytes/8)/size))[:n:n]
	case bytes+slack <= s.idle+s.growth() && s.findHole(bytes):
		debug.FreeOSMemory()
		return make([]T, n)
	}
	panic(Refusal(bytes))
}

// Clone is slices.Clone with the care of Make.
func Clone[T any](s []T) []T {
	if uintptr(len(s))*unsafe.Sizeof(s[0]) < large {
		return slices.Clone(s)
	}
	return append(Make[T](len(s))[:0], s...)
}

// Grow is slices.Grow with the care of Make.
func Grow[T any](s []T, n int) []T {
	if len(s)+n <= cap(s) {
		return s
	}
	grown := Make[T](max(len(s)+n, cap(s)+cap(s)/4))
	return grown[:copy(grown, s)]
}

// Resized returns a slice of n entries with any contents, in the storage of s if that is large enough. What has had to
// grow gets room to do so again. It is never nil, which in a solution stands for a part that it lacks.
func Resized[T any](s []T, n int) []T {
	if s == nil || cap(s) < n {
		return make([]T, n, max(n, 2*cap(s)))
	}
	return s[:n]
}

// Refusal is the error for an array that the address space has no room for.
func Refusal(bytes int64) *TooLargeError {
	return &TooLargeError{What: "one more array", Bytes: bytes, Partial: true}
}

// Recover, when deferred, stores a refusal by Make in err. Any other panic goes on.
func Recover(err *error) {
	cause := recover()
	if cause == nil {
		return
	}
	failure, _ := cause.(error)
	if _, refused := errors.AsType[*TooLargeError](failure); !refused {
		panic(cause)
	}
	*err = failure
}

const (
	// large is the size from which an allocation is looked at.
	large = 4 << 20

	// slack is the room that a large allocation must leave for the small ones that follow.
	slack = 4 * large

	// padding lets the hole that an array leaves hold its like again, even if small objects have settled there.
	padding = 6 << 20
)

// turn keeps two goroutines from counting on the same address space.
var turn sync.Mutex

// collectBefore collects garbage if the heap is about to be half full, unless little has been allocated since it last
// did.
func (h heap) collectBefore(bytes, capacity int64) {
	if h.objects+bytes > capacity/2 && h.objects-h.live+bytes > capacity/32 {
		runtime.GC()
	}
}

// findHole looks for so many idle bytes in a row. The runtime does not tell where its holes are, so this fills them
// with pieces, lowest first, and sees which lie side by side. The pieces are garbage afterwards.
func (s space) findHole(bytes int64) bool {
	const piece, spare = 256 << 10, padding / 2 // small objects may settle at the start of the hole
	defer pauseCollector()()
	pieces := make([]string, 0, (s.idle+2*chunk)/piece) // like the collector's buffers, more would split a hole
	defer func() { runtime.KeepAlive(pieces) }()
	var end uintptr
	for run := int64(0); run < bytes+spare; {
		// One more chunk may complete a hole at the top. The heap takes the second only if all holes are full.
		if h := readHeap(); h.size > s.size+chunk || s.growth() < h.size-s.size+chunk && h.idle < slack {
			return false
		}
		var b strings.Builder // which does not clear its storage, and so touches only one page of it
		b.Grow(piece)
		b.WriteByte(0)
		pieces = append(pieces, b.String())
		switch start := uintptr(unsafe.Pointer(unsafe.StringData(b.String()))); {
		case start == end:
			run, end = run+piece, end+piece
		case start > end: // one that lies lower has taken pages that were freed meanwhile, and is passed over
			run, end = piece, start+piece
		}
	}
	return true
}
