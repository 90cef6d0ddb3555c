package memory

import (
	"runtime/metrics"
	"sync"
	"sync/atomic"
)

// Go's heap takes address space in aligned steps, puts it to use in chunks, and never gives it back. The runtime ends
// the process if a step fails.
const (
	step  = 64 << 20
	chunk = 4 << 20

	// margin is the address space that the heap must leave to the runtime's records, to C and to late threads.
	margin = 24 << 20
)

// heap is the state of Go's heap, in bytes.
type heap struct {
	objects int64 // garbage included
	live    int64 // at the last collection
	idle    int64 // in holes of any size
	size    int64 // of all its chunks
}

// gauge is kept so that reading the heap does not change it.
var gauge = struct {
	sync.Mutex
	samples []metrics.Sample
}{samples: []metrics.Sample{
	{Name: "/memory/classes/heap/objects:bytes"}, {Name: "/gc/heap/live:bytes"},
	{Name: "/memory/classes/heap/free:bytes"}, {Name: "/memory/classes/heap/released:bytes"},
	{Name: "/memory/classes/heap/unused:bytes"}, {Name: "/memory/classes/heap/stacks:bytes"},
}}

func readHeap() heap {
	gauge.Lock()
	defer gauge.Unlock()
	metrics.Read(gauge.samples)
	value := func(k int) int64 { return int64(gauge.samples[k].Value.Uint64()) }
	h := heap{objects: value(0), live: value(1), idle: value(2) + value(3)}
	h.size = (h.objects + h.idle + value(4) + value(5) + chunk - 1) / chunk * chunk
	return h
}

// space is the heap under a limit on address space.
type space struct {
	heap
	rest  int64 // of the steps that it has taken
	steps int64 // the bytes of those that it can still take
}

// last is the latest measurement. Its rest, which is slow to find, holds until the heap grows.
var last atomic.Pointer[space]

func measure(limit int64) space {
	const records = 256 // the runtime's records grow with the heap
	s := space{heap: readHeap(), steps: max(0, limit-limit/records-margin-addressesUsed()) / step * step}
	if before := last.Load(); before != nil && before.size == s.size {
		s.rest = before.rest
	} else {
		s.rest = heapRest()
		last.Store(new(s))
	}
	return s
}

// growth returns by how much the heap can grow.
func (s space) growth() int64 { return s.rest + s.steps }

// capacity returns the most that the heap could hold.
func (s space) capacity() int64 { return s.objects + s.idle + s.growth() }

// budget returns what a caller may plan to use. The rest is for garbage, and for holes that are too small.
func (s space) budget() int64 { return (s.idle + s.growth() - 2*chunk) / 4 * 3 }

// canGrowBy reports whether an array fits even if no hole holds it. The heap then grows by all of it at once.
func (s space) canGrowBy(bytes int64) bool {
	return bytes+padding+chunk <= max(s.rest, s.steps) && bytes+slack <= s.idle+s.growth()
}
