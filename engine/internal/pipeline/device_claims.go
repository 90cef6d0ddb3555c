package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"

	"golang.org/x/sync/semaphore"

	"github.com/gpusimplex/gpusimplex/engine/internal/plan"
	"github.com/gpusimplex/gpusimplex/internal/card"
)

// Lanes is how many solves a card takes at once. One leaves it mostly idle, since a pivot waits on latency.
const Lanes = 4

// slot is a card, and the solves that have chosen it.
type slot struct {
	card.Peaks
	lanes  *semaphore.Weighted
	claims int // that run or wait
}

// cards is this process's use of GPUs.
var cards = struct {
	sync.Mutex
	forgone float64 // the seconds that a card would have saved so far
	slots   map[int]*slot
}{slots: map[int]*slot{}}

// worthStarting reports whether the process uses a GPU already, or should now. It starts once that would have saved as
// much as it costs. So a process never loses more than one start-up, and one with only small solves loads nothing.
func worthStarting(saving float64) bool {
	cards.Lock()
	defer cards.Unlock()
	cards.forgone += saving
	return cards.forgone >= card.StartUp || card.Spent().Launches > 0
}

func slotOf(index int) (*slot, error) {
	cards.Lock()
	defer cards.Unlock()
	if cards.slots[index] == nil {
		peaks, err := peaksOf(index)
		if err != nil {
			return nil, fmt.Errorf("device %d: %w", index, err)
		}
		cards.slots[index] = &slot{Peaks: peaks, lanes: semaphore.NewWeighted(Lanes)}
	}
	return cards.slots[index], nil
}

// Claimant finds a card for the work of one caller, where that pays.
type Claimant struct {
	Only   []int  // the cards that it may take; all if there are none
	Claims func() // is told of each card that it gets; may be nil

	Index    int     // of the card that it holds
	failed   []int   // the cards that it does not try again
	failures []error // since the last Warnings
	release  func()
}

// Claim takes a lane of the card with the fewest claims on which the bid pays, even after those. It may wait for one.
func (c *Claimant) Claim(ctx context.Context, bid plan.Bid) (_ card.Peaks, ok bool) {
	c.Release()
	if saving := bid.OnCPU - bid.OnCard(card.H100); !(saving > 0) || !worthStarting(saving) {
		return card.Peaks{}, false
	}
	devices, slots := c.usable()
	cards.Lock()
	slices.SortStableFunc(devices, func(a, b card.Device) int { return slots[a.Index].claims - slots[b.Index].claims })
	k := slices.IndexFunc(devices, func(d card.Device) bool {
		return float64(1+slots[d.Index].claims)*bid.OnCard(slots[d.Index].Peaks) < bid.OnCPU
	})
	if k < 0 {
		cards.Unlock()
		return card.Peaks{}, false
	}
	s := slots[devices[k].Index]
	s.claims++
	cards.Unlock()

	// A model that needs much of the memory takes as many lanes. Half is left to others.
	lanes := int64(min(max(math.Ceil(2*Lanes*bid.Bytes/float64(devices[k].Memory)), 1), Lanes))
	ok = s.lanes.Acquire(ctx, lanes) == nil
	c.Index, c.release = devices[k].Index, func() {
		if ok {
			s.lanes.Release(lanes)
		}
		cards.Lock()
		defer cards.Unlock()
		s.claims--
	}
	if ok && c.Claims != nil {
		c.Claims()
	}
	return s.Peaks, ok
}

// usable loads the driver. That the machine has no GPU is no failure.
func (c *Claimant) usable() (devices []card.Device, slots map[int]*slot) {
	const all = -1
	if slices.Contains(c.failed, all) {
		return nil, nil
	}
	listed, err := Devices()
	if err != nil && !errors.Is(err, card.ErrAbsent) {
		c.fail(all, err)
	}
	for _, index := range c.Only {
		if err == nil && index >= len(listed) && !slices.Contains(c.failed, index) {
			c.fail(index, fmt.Errorf("there is no device %d: the machine has %d, numbered from 0", index, len(listed)))
		}
	}
	slots = map[int]*slot{}
	for _, d := range listed {
		if slices.Contains(c.failed, d.Index) || len(c.Only) > 0 && !slices.Contains(c.Only, d.Index) {
			continue
		}
		if slots[d.Index], err = slotOf(d.Index); err != nil || d.Memory == 0 {
			c.fail(d.Index, cmp.Or(err, fmt.Errorf("device %d is %s", d.Index, d.Name)))
		} else {
			devices = append(devices, d)
		}
	}
	return devices, slots
}

func (c *Claimant) fail(index int, err error) {
	c.failed, c.failures = append(c.failed, index), append(c.failures, err)
}

// Fail gives up the card that it holds, for good.
func (c *Claimant) Fail(err error) {
	c.Release()
	c.fail(c.Index, err)
}

// Release gives its lanes back.
func (c *Claimant) Release() {
	if c.release != nil {
		c.release()
		c.release = nil
	}
}

// Warnings returns one warning for all the cards that have failed since the last call, if any has.
func (c *Claimant) Warnings() []string {
	if len(c.failures) == 0 {
		return nil
	}
	var causes []string
	for _, err := range c.failures {
		cause, _, _ := strings.Cut(err.Error(), "\n")
		causes = append(causes, cause)
	}
	c.failures = nil
	return []string{"a GPU could not be used, so the solve went on without it: " + strings.Join(causes, "; ")}
}
