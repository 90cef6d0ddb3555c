package engine

import (
	"context"

	"github.com/gpusimplex/gpusimplex/engine/internal/plan"
)

// onAnyDevice gives a stack of small LPs to a GPU if Auto finds one on which that pays. It leaves unfinished what none
// has solved.
func (r *stackRun) onAnyDevice(ctx context.Context) {
	cards := r.opts.claimant()
	if cards == nil {
		return
	}
	defer func() {
		cards.Release()
		r.result.Warnings = cards.Warnings()
	}()
	r.opts.cards = nil // for the LPs that the kernel leaves
	s := r.lps
	bid := plan.StackBid(s.Count, s.Rows, s.Cols, s.SharesA(), r.opts.Threads)
	for {
		if _, ok := cards.Claim(ctx, bid); !ok {
			return
		}
		r.opts.Device = cards.Index
		err := r.onDevice(ctx)
		if err == nil {
			return
		}
		cards.Fail(err)
	}
}

// ranOn tells the result of the first device that has solved an LP.
func (r *stackRun) ranOn(device Device) {
	r.device.Do(func() {
		if r.result.Device = device; r.result.Engine == CPU {
			r.result.Engine = CUDA
		}
	})
}
