package memory

import (
	"math"
	"runtime"
	"sync"

	system "github.com/pbnjay/memory"
)

// Limit returns the given limit, or if that is zero most of what the machine and the container allow. Under a limit on
// address space it returns no more than most of what is left now, and fits the runtime's threads and garbage to that.
func Limit(given int64) int64 {
	if given <= 0 {
		given = physical() / 10 * 8
	}
	limit, limited := addressLimit()
	if !limited {
		unfit()
		return given
	}
	startThreads(limit)
	s := measure(limit)
	if s.budget() < given && s.objects > s.capacity()/16 { // much of that may be garbage
		runtime.GC()
		s = measure(limit)
	}
	paceCollector(s)
	return max(1, min(given, s.budget()))
}

// Require returns a *TooLargeError if the address space has no room for so many bytes. What names their use.
func Require(what string, bytes int64) error {
	if limit := Limit(max(bytes, 1)); limit < bytes {
		return &TooLargeError{What: what, Bytes: bytes, Limit: limit, Partial: true}
	}
	return nil
}

var physical = sync.OnceValue(func() int64 {
	total := system.TotalMemory()
	if total == 0 {
		total = 8 << 30 // an unknown system
	}
	return int64(min(total, containerLimit(), math.MaxInt))
})

// raise says how to get more memory.
func raise() string {
	if _, limited := addressLimit(); limited {
		return "raise the limit (ulimit -v, or --max-memory)"
	}
	return "raise the limit (--max-memory)"
}
