package simd

import (
	"runtime"
	"sync/atomic"
	"time"

	"github.com/gpusimplex/gpusimplex/internal/workers"
)

// Job is work in numbered parts that do not depend on each other.
type Job interface {
	// Do does one part. No two calls that overlap in time have the same member.
	Do(part, member int)
}

// Team shares jobs between its caller, who is member 0, and helper goroutines. Running a job allocates nothing.
type Team struct {
	job        Job
	parts      int32
	unclaimed  atomic.Int32
	unfinished atomic.Int32
	resting    atomic.Bool
	closed     bool
	first      time.Time // of the first job since the last Rest
	brief      bool      // the jobs before that ended too soon to repay a helper
	wake       []chan struct{}
	relay      workers.Relay
}

// patience is how long a helper polls for the next job before it sleeps. Waking a thread takes as long as a small job.
const patience = 2 * time.Millisecond

// NewTeam starts a team with the given number of members. Close stops it.
func NewTeam(members int) *Team {
	t := &Team{wake: make([]chan struct{}, members-1)}
	for k := range t.wake {
		t.wake[k] = make(chan struct{}, 1)
		go t.help(k + 1)
	}
	return t
}

// Size returns the number of members.
func (t *Team) Size() int { return len(t.wake) + 1 }

// Run does parts 0 to parts-1 of the job, starting them in that order, and returns when all are done. If a part
// panics, so does Run.
func (t *Team) Run(job Job, parts int) {
	t.offer(job, parts, parts-1)
	t.finish()
}

// offer lets some helpers begin a job.
func (t *Team) offer(job Job, parts, helpers int) {
	t.job, t.parts = job, int32(parts)
	t.unfinished.Store(t.parts)
	t.unclaimed.Store(t.parts)
	if helpers > 0 {
		t.rouse(helpers)
	}
}

// finish does what is left of the job, and waits for the rest.
func (t *Team) finish() {
	t.work(0)
	for !poll(func() bool { return t.unfinished.Load() == 0 }) {
		runtime.Gosched()
	}
	t.relay.Resume()
}

// rouse wakes so many helpers, unless this run of jobs may prove as brief as the last.
func (t *Team) rouse(helpers int) {
	if t.first.IsZero() {
		t.first = time.Now()
	}
	if t.brief = t.brief && time.Since(t.first) < patience/2; t.brief {
		return
	}
	t.resting.Store(false)
	for _, wake := range t.wake[:min(len(t.wake), helpers)] {
		select {
		case wake <- struct{}{}:
		default:
		}
	}
}

// Rest ends a run of jobs. The helpers stop polling, and leave their cores to the caller's own work.
func (t *Team) Rest() {
	t.brief, t.first = t.first.IsZero() || time.Since(t.first) < patience/2, time.Time{}
	t.resting.Store(true)
}

// poll reports whether a condition comes true within some microseconds, without a visit to the scheduler, which might
// move the goroutine away from its core's cache.
func poll(condition func() bool) bool {
	for range 50_000 {
		if condition() {
			return true
		}
	}
	return false
}

// work does parts until none is unclaimed.
func (t *Team) work(member int) {
	for left := t.unclaimed.Load(); left > 0; left = t.unclaimed.Load() {
		if t.unclaimed.CompareAndSwap(left, left-1) {
			t.do(int(t.parts-left), member)
		}
	}
}

func (t *Team) do(part, member int) {
	defer t.unfinished.Add(-1)
	defer t.relay.Catch()
	t.job.Do(part, member)
}

func (t *Team) help(member int) {
	for range t.wake[member-1] {
		for last := time.Now(); time.Since(last) < patience && !t.resting.Load(); {
			if poll(func() bool { return t.unclaimed.Load() > 0 }) {
				t.work(member)
				last = time.Now()
			} else {
				runtime.Gosched()
			}
		}
	}
}

// Close stops the helpers.
func (t *Team) Close() {
	if t.closed {
		return
	}
	t.closed = true
	t.Rest()
	for _, wake := range t.wake {
		close(wake)
	}
}

// Each runs do on about equal spans of 0 to count-1, one for each part. Unlike Run, it allocates.
func (t *Team) Each(count, parts int, do func(part, first, end int)) {
	t.Run(jobFunc(func(part int) { do(part, part*count/parts, (part+1)*count/parts) }), parts)
}

type jobFunc func(part int)

func (f jobFunc) Do(part, _ int) { f(part) }

// Both does two things, at once if a helper is ready. The first always runs on the caller's goroutine. However that
// ends, the second is done before Both returns.
func (t *Team) Both(first, second func()) {
	t.offer(jobFunc(func(int) { second() }), 1, 1)
	defer t.finish()
	first()
}
