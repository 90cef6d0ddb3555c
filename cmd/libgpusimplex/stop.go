package main

import (
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

// watcher cancels the calls whose flags are set. All share one timer, since to start one wakes a thread, which takes as
// long as a small solve.
type watcher struct {
	mutex sync.Mutex
	calls []*call
	due   bool // a look is on its way
}

var stops watcher

func (w *watcher) watch(c *call) {
	c.lookAtStop()
	w.mutex.Lock()
	defer w.mutex.Unlock()
	w.calls = append(w.calls, c)
	w.schedule()
}

// forget ends a call, whose flag is not read again.
func (w *watcher) forget(c *call) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	w.calls = slices.DeleteFunc(w.calls, func(other *call) bool { return other == c })
	c.cancel()
}

func (w *watcher) schedule() {
	const interval = 10 * time.Millisecond
	if !w.due && len(w.calls) > 0 {
		w.due = true
		time.AfterFunc(interval, w.look)
	}
}

func (w *watcher) look() {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	for _, c := range w.calls {
		c.lookAtStop()
	}
	w.due = false
	w.schedule()
}

func (c *call) lookAtStop() {
	if c.cancel != nil && atomic.LoadInt32((*int32)(c.raw.stop)) != 0 {
		c.cancel()
	}
}
