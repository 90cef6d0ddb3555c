// Package workers carries a panic from a worker goroutine to the goroutine that waits for it. Left where it arose it
// would end the process, which may be a C or Python program's.
package workers

import (
	"errors"
	"fmt"
	"runtime/debug"
	"sync"
	"sync/atomic"

	"github.com/gpusimplex/gpusimplex/internal/memory"
)

// Panic is a panic on its way to another goroutine.
type Panic struct {
	Value any
	Stack []byte // of the goroutine on which it arose
}

func (p *Panic) Error() string { return fmt.Sprintf("%v\n\n%s", p.Value, p.Stack) }

// Catch, when deferred, stores a panic in err: a refusal by memory.Make as the error that it is, and any other as a
// *Panic.
func Catch(err *error) {
	if cause := recover(); cause != nil {
		*err = caught(cause)
	}
}

func caught(cause any) error {
	switch cause := cause.(type) {
	case *Panic:
		return cause
	case *memory.TooLargeError:
		return cause
	}
	return &Panic{cause, debug.Stack()}
}

// Try returns the error of work, or its panic as Catch stores it.
func Try(work func() error) (err error) {
	defer Catch(&err)
	return work()
}

// Resume panics if err holds a *Panic, and otherwise returns it.
func Resume(err error) error {
	if p, ok := errors.AsType[*Panic](err); ok {
		panic(p)
	}
	return err
}

// Relay keeps the first panic of some workers that return no errors. It allocates nothing until there is one.
type Relay struct{ first atomic.Pointer[error] }

// Catch, when deferred by a worker, keeps its panic.
func (r *Relay) Catch() {
	if cause := recover(); cause != nil {
		r.first.CompareAndSwap(nil, new(caught(cause)))
	}
}

// Resume panics if a worker did. Call it once all have finished, since they may use memory that the caller then frees.
func (r *Relay) Resume() {
	if r.first.Load() != nil {
		panic(*r.first.Swap(nil))
	}
}

// Spread does parts 0 to parts-1 of a job on at most the given number of threads, the caller's among them.
func Spread(threads, parts int, do func(part int)) {
	if min(threads, parts) <= 1 {
		for part := range parts {
			do(part)
		}
		return
	}
	var job struct {
		relay             Relay
		claimed, finished atomic.Int64
		unfinished        sync.WaitGroup
	}
	job.unfinished.Add(parts)
	work := func() {
		for part := job.claimed.Add(1); part <= int64(parts); part = job.claimed.Add(1) {
			func() {
				defer job.unfinished.Done()
				defer job.finished.Add(1)
				defer job.relay.Catch()
				do(int(part - 1))
			}()
		}
	}
	for range min(threads, parts) - 1 {
		go work()
	}
	work()
	for polls := 0; polls < mostPolls && job.finished.Load() < int64(parts); {
		polls++
	}
	if job.finished.Load() < int64(parts) {
		job.unfinished.Wait()
	}
	job.relay.Resume()
}

// mostPolls take about a millisecond. The last parts mostly end sooner than a thread that sleeps would wake, above all
// one that has called from C.
const mostPolls = 1 << 21
