package pipeline

import (
	"fmt"

	"github.com/gpusimplex/gpusimplex/engine/internal/blocked"
	"github.com/gpusimplex/gpusimplex/engine/internal/crash"
	"github.com/gpusimplex/gpusimplex/engine/internal/crossover"
	"github.com/gpusimplex/gpusimplex/engine/internal/factored"
	"github.com/gpusimplex/gpusimplex/engine/internal/interior"
	"github.com/gpusimplex/gpusimplex/engine/internal/kkt"
	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/engine/internal/plan"
	"github.com/gpusimplex/gpusimplex/engine/internal/simd"
)

// start finds a nearly optimal basis of the loaded model. It fails with lp.BadStart if it has none to offer.
type start interface {
	basis(*run, plan.Plan) ([]lp.State, error)
}

var starts = map[plan.Start]start{plan.Guess: guess{}, plan.Interior: interiorStart{}}

// start gives the driver its first basis, and reports whether a start found it.
func (r *run) start(p plan.Plan, core *lp.Core) (started bool, err error) {
	m := &r.machine
	m.driver.Watch(r.ctx)
	if core.Basis != nil {
		repaired, err := m.driver.SetBasis(m.scaled.States(core.Basis))
		r.warnOfRepairs(repaired)
		r.usersBasis = false
		return false, err
	}
	m.driver.Reset()
	if starts[p.Start] == nil || core.Rows == 0 || len(core.Cost) == 0 {
		return false, nil
	}
	states, err := starts[p.Start].basis(r, p)
	if err != nil {
		if stopped := lp.Stopped(r.ctx); stopped != nil {
			err = stopped
		}
		return false, err
	}
	_, err = m.driver.SetBasis(states)
	return true, err
}

// warnOfRepairs tells once that so many variables of the user's basis had to change.
func (r *run) warnOfRepairs(count int) {
	if count > 0 && r.usersBasis {
		r.result.Warnings = append(r.result.Warnings, fmt.Sprintf(
			"the basis is singular or has the wrong number of basic variables: %d were changed", count))
		r.usersBasis = false
	}
}

// guess is the start by a first-order method, on the engine's device if it has one.
type guess struct{}

func (guess) basis(r *run, _ plan.Plan) ([]lp.State, error) {
	m := &r.machine.scaled.Model
	var saddle crash.Saddle
	var release func()
	if device, ok := r.machine.engine.(crash.Device); ok {
		saddle, release = device.Saddle()
	}
	onDevice := saddle != nil
	if !onDevice {
		m.Densify()
		host := crash.NewHost(r.ctx, m, r.opts.Threads)
		saddle, release = host, host.Close
	}
	defer release()
	states, steps, err := crash.Basis(r.ctx, m, saddle)
	r.opts.Log.DebugContext(r.ctx, "guess", "steps", steps, "settled", states != nil)
	if err != nil {
		return nil, err
	}
	if states == nil {
		return nil, lp.BadStart
	}
	r.result.Guess = &lp.Guess{Steps: steps, OnDevice: onDevice}
	return states, nil
}

// interiorStart is the start by an interior-point method and a crossover.
type interiorStart struct{}

func (interiorStart) basis(r *run, p plan.Plan) ([]lp.State, error) {
	m := &r.machine.scaled.Model
	var basis *factored.Basis
	if engine, ok := r.machine.engine.(*factored.Engine); ok {
		basis = engine.Basis()
	} else {
		team := simd.NewTeam(r.opts.Threads)
		defer team.Close()
		basis = factored.NewBasis(m, blocked.New(m, team), r.opts.Memory)
	}
	it, effort, err := r.iterate(p, basis.A)
	if err != nil {
		return nil, err
	}
	opts := interior.Options{Effort: effort, Log: r.opts.Log, Step: r.stepped}
	if _, err := interior.Solve(r.ctx, it, opts); err != nil {
		return nil, err
	}
	partition := it.Partition()
	if err := it.Err(); err != nil {
		return nil, err
	}
	states, counts, err := crossover.Run(r.ctx, m, basis, partition)
	r.opts.Log.DebugContext(r.ctx, "crossover", "dual_pushes", counts.DualPushes, "primal_pushes", counts.PrimalPushes,
		"pivots", counts.Pivots)
	return states, err
}

// iterate returns the interior start's iterate: on the engine's device if it has one, and otherwise on the host.
func (r *run) iterate(p plan.Plan, a *blocked.Matrix) (_ interior.Iterate, effort lp.Effort, _ error) {
	if device, ok := r.machine.engine.(interior.Device); ok {
		if it := device.Iterate(); it != nil {
			return it, plan.EffortOnCard, nil
		}
	}
	system := kkt.Analyse(a, r.opts.Memory/32, func() bool { return r.ctx.Err() != nil })
	if system == nil || system.Bytes > r.opts.Memory/2 {
		return nil, effort, lp.TooLarge
	}
	r.attempt.factors = plan.Factors{Dense: system.Dense, Sparse: system.Sparse, Entries: system.Entries}
	effort, worth := p.Effort(r.attempt.factors)
	if !worth {
		return nil, effort, lp.OverBudget
	}
	system.Allocate()
	return interior.NewHost(&r.machine.scaled.Model, a, system), effort, nil
}

// stepped reports the progress of a start.
func (r *run) stepped(objective, infeasibility float64) {
	if r.reportIsDue() {
		m := r.machine.scaled
		r.report(r.result.Iterations, r.attempt.core.Objective(m.Objective(objective*m.CostUnit*m.BoundUnit)), infeasibility)
	}
}
