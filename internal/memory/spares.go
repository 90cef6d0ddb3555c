package memory

import (
	"context"
	"slices"
	"sync"
	"time"
	"unsafe"
)

// Spares passes slices that are of no further use on to whoever next needs their like. Between the solves of a series
// the runtime returns its free pages to the system, and to get them back costs more than most passes over them. The
// zero value is empty, and so is one that has been given nothing for a second.
type Spares[T any] struct {
	mutex sync.Mutex
	kept  [][]T // the oldest first
	bytes int
	timer *time.Timer
}

const (
	leastSpare, mostSpares = 16 << 10, 16 << 20 // bytes: of one slice, and of all
	spareTime              = time.Second
)

func bytesOf[T any](n int) int { return n * int(unsafe.Sizeof(*new(T))) }

// Take is Make, but the contents may be anything. It leaves room for a series whose models grow.
func (s *Spares[T]) Take(n int) []T {
	x, _ := s.provide(n)
	return x
}

// Zeros is Take with the contents of Make.
func (s *Spares[T]) Zeros(n int) []T {
	x, used := s.provide(n)
	if used {
		clear(x)
	}
	return x
}

func (s *Spares[T]) provide(n int) (_ []T, used bool) {
	if bytes := bytesOf[T](n); bytes < leastSpare || bytes > mostSpares/2 {
		return Make[T](n), false
	}
	if x := s.take(n); x != nil {
		return x, true
	}
	return Make[T](n + n/8)[:n], false
}

func (s *Spares[T]) take(n int) []T {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	for k, x := range slices.Backward(s.kept) {
		if n <= cap(x) && cap(x) <= n+n/2 {
			s.remove(k)
			return x[:n]
		}
	}
	return nil
}

func (s *Spares[T]) remove(k int) {
	s.bytes -= bytesOf[T](cap(s.kept[k]))
	s.kept = slices.Delete(s.kept, k, k+1)
}

// Give takes the storage of some slices, which nothing else may share, and sets them to nil.
func (s *Spares[T]) Give(given ...*[]T) {
	for _, x := range given {
		if bytes := bytesOf[T](cap(*x)); leastSpare <= bytes && bytes <= mostSpares {
			s.keep(*x, bytes)
		}
		*x = nil
	}
}

func (s *Spares[T]) keep(x []T, bytes int) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	for s.kept, s.bytes = append(s.kept, x), s.bytes+bytes; s.bytes > mostSpares; {
		s.remove(0)
	}
	if s.timer == nil {
		s.timer = time.AfterFunc(spareTime, s.drop)
	}
	s.timer.Reset(spareTime)
}

func (s *Spares[T]) drop() {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.kept, s.bytes = nil, 0
}

// Floats has the spare vectors of all packages.
var Floats Spares[float64]

type overwriting struct{}

// Overwriting returns a context for a solve whose caller has no more use for the slices of the Solver's last result.
func Overwriting(ctx context.Context) context.Context {
	return context.WithValue(ctx, overwriting{}, true)
}

// MayOverwrite reports whether a context comes from Overwriting.
func MayOverwrite(ctx context.Context) bool { return ctx.Value(overwriting{}) != nil }
