package memory

import (
	"math"
	"runtime"
	"runtime/debug"
	"sync"
	"sync/atomic"
)

// fitted is what has been done to the runtime for a limit on address space.
var fitted struct {
	sync.Mutex
	limit       atomic.Int64 // for which the threads were started, or zero
	processors  int          // GOMAXPROCS before it was lowered, or zero
	ours, their int64        // the collector's limit as it was last set here, and as the program set it
}

// startThreads starts the threads that the runtime may want, since it ends the process if it cannot start one later.
// In a program with C, each takes a stack and perhaps an arena of malloc. If they would take more than a quarter of the
// address space that is left, it lowers GOMAXPROCS.
func startThreads(limit int64) {
	const spare = 3 // for goroutines in system calls
	fitted.Lock()
	defer fitted.Unlock()
	if fitted.limit.Load() == limit {
		return
	}
	now := runtime.GOMAXPROCS(0)
	wanted, started := max(now, fitted.processors), 0
	held, release := make(chan struct{}), make(chan struct{})
	var ended sync.WaitGroup
	for floor := max(margin, (limit-addressesUsed())/4*3); started < wanted+spare && limit-addressesUsed() > floor; {
		ended.Go(func() { // the runtime keeps a thread that falls idle
			runtime.LockOSThread()
			defer runtime.UnlockOSThread()
			held <- struct{}{}
			<-release
		})
		<-held
		started++
	}
	close(release)
	ended.Wait()
	if possible := max(1, started-spare); possible != now {
		runtime.GOMAXPROCS(possible)
		fitted.processors = wanted
	}
	fitted.limit.Store(limit)
}

// paceCollector has garbage collected before it fills the heap's capacity. A lower limit of the program's own stands.
func paceCollector(s space) {
	const least = 16 << 20 // below this the collector would never rest
	fitted.Lock()
	defer fitted.Unlock()
	if now := debug.SetMemoryLimit(-1); now != fitted.ours {
		fitted.their = now
	}
	fitted.ours = min(fitted.their, max(least, s.capacity()/4*3))
	debug.SetMemoryLimit(fitted.ours)
}

// pauseCollector lets no collection start until resume is called.
func pauseCollector() (resume func()) {
	fitted.Lock()
	limit, percent := debug.SetMemoryLimit(math.MaxInt64), debug.SetGCPercent(-1)
	return func() {
		debug.SetGCPercent(percent)
		debug.SetMemoryLimit(limit)
		fitted.Unlock()
	}
}

// unfit gives the runtime its settings back, if a limit has been lifted.
func unfit() {
	if fitted.limit.Load() == 0 {
		return
	}
	fitted.Lock()
	defer fitted.Unlock()
	if debug.SetMemoryLimit(-1) == fitted.ours {
		debug.SetMemoryLimit(fitted.their)
	}
	runtime.GOMAXPROCS(fitted.processors) // zero changes nothing
	fitted.processors = 0
	fitted.limit.Store(0)
}
