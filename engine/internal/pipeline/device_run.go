package pipeline

import (
	"errors"

	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/engine/internal/plan"
	"github.com/gpusimplex/gpusimplex/internal/card"
)

// besideCPU returns what the plans of a run may use. The blocks of a model are solved side by side on the CPU.
func (r *run) besideCPU() plan.Machine {
	switch o := &r.opts; {
	case o.Engine == plan.CUDA:
		return plan.Machine{Claim: r.namedCard}
	case o.Cards != nil && !o.Block:
		return plan.Machine{Threads: o.Threads, Claim: r.claimCard}
	}
	return plan.Machine{}
}

// namedCard leaves a failure for the engine to report, as it opens.
func (r *run) namedCard(plan.Bid) (card.Peaks, bool) {
	s, err := slotOf(r.opts.Device)
	if err != nil {
		return card.Peaks{}, false
	}
	return s.Peaks, true
}

// claimCard keeps to the card that holds a core already.
func (r *run) claimCard(bid plan.Bid) (card.Peaks, bool) {
	c := r.opts.Cards
	if held := r.machine.device; held != (lp.Device{}) {
		defer func(only []int) { c.Only = only }(c.Only)
		c.Only = []int{held.Index}
	}
	peaks, ok := c.Claim(r.ctx, bid)
	r.opts.Device = c.Index
	return peaks, ok
}

// blameCard makes the error of a card that the planner chose the failure that another plan can answer.
func (r *run) blameCard(p plan.Plan, err error) error {
	if err == nil || p.Engine != plan.CUDA || r.opts.Cards == nil || errors.As(err, new(lp.Failure)) {
		return err
	}
	r.opts.Cards.Fail(err)
	_ = r.release() // the first error says it all
	r.result.Device, r.result.Transfers, r.result.Guess = lp.Device{}, lp.Transfers{}, nil
	return lp.NoDevice
}

// leaveCard ends a run's claim.
func (r *run) leaveCard() {
	if c := r.opts.Cards; c != nil && !r.opts.Block {
		c.Release()
		r.result.Warnings = append(r.result.Warnings, c.Warnings()...)
	}
}
