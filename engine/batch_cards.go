package engine

import (
	"errors"
	"log/slog"
	"sync"

	"github.com/gpusimplex/gpusimplex/engine/internal/pipeline"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/internal/card"
	"github.com/gpusimplex/gpusimplex/internal/memory"
)

// mostFailures is the number of problems in a row that a GPU may fail on, and another solve, before it is retired. A
// problem on which all fail counts against none.
const mostFailures = 3

// cards shares the GPUs of a batch whose engine needs one. A GPU that is broken or full fails fast, and would otherwise
// take most of the jobs.
type cards struct {
	devices []int
	log     *slog.Logger
	alone   []sync.RWMutex // a solve that needs all of a card's memory holds it for writing

	lock     sync.Mutex
	freed    sync.Cond
	running  []int
	failures []int
	retired  []bool // never all: only a card that serves retires another
}

func newCards(devices []int, log *slog.Logger) *cards {
	count := len(devices)
	c := &cards{
		devices: devices, log: log, alone: make([]sync.RWMutex, count),
		running: make([]int, count), failures: make([]int, count), retired: make([]bool, count),
	}
	c.freed.L = &c.lock
	return c
}

// solve runs a solve on a card that has a lane free, and while the device fails, on the others. The error is theirs.
func (c *cards) solve(run func(device int) error) error {
	failed := map[int]error{}
	var all []error
	for range c.devices {
		k := c.take(failed)
		c.alone[k].RLock()
		err := run(c.devices[k])
		if c.alone[k].RUnlock(); errors.Is(err, card.ErrFull) {
			c.alone[k].Lock()
			err = run(c.devices[k])
			c.alone[k].Unlock()
		}
		if c.leave(k); err == nil {
			c.record(k, failed)
		}
		if err == nil || !blamesDevice(err) {
			return err
		}
		failed[k], all = err, append(all, err)
	}
	return errors.Join(all...)
}

// take waits for a lane on the least busy card that has not failed, with those that are retired as a last resort.
func (c *cards) take(failed map[int]error) int {
	c.lock.Lock()
	defer c.lock.Unlock()
	for ; ; c.freed.Wait() {
		best := -1
		for k := range c.devices {
			if failed[k] == nil && (best < 0 || c.retired[best] && !c.retired[k] ||
				c.retired[best] == c.retired[k] && c.running[k] < c.running[best]) {
				best = k
			}
		}
		if c.running[best] < pipeline.Lanes {
			c.running[best]++
			return best
		}
	}
}

func (c *cards) leave(k int) {
	c.lock.Lock()
	defer c.lock.Unlock()
	c.running[k]--
	c.freed.Broadcast()
}

// record notes that a card has solved a problem on which others failed.
func (c *cards) record(solver int, failed map[int]error) {
	c.lock.Lock()
	defer c.lock.Unlock()
	c.failures[solver] = 0
	for k, err := range failed {
		if c.failures[k]++; c.failures[k] >= mostFailures && !c.retired[k] && !c.retired[solver] {
			c.retired[k] = true
			c.log.Warn("retiring a device", "device", c.devices[k], "error", err)
		}
	}
}

func blamesDevice(err error) bool {
	_, tooLarge := errors.AsType[*memory.TooLargeError](err)
	return !tooLarge && !errors.Is(err, model.ErrInvalid) && !errors.Is(err, ErrOptions)
}
