// Package driver is the simplex method's outer loop, written once for every engine: phases, perturbation, refresh and
// limits. It returns a candidate or a typed failure, and verifies nothing.
package driver

import (
	"context"
	"errors"
	"slices"

	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/host/model"
)

// Driver solves the model that its engine holds, each time from the basis that the last solve left.
type Driver struct {
	engine    Engine
	model     *lp.Model
	gramLimit int
	revised   bool
	basis     basisState
}

// basisState is what the driver knows about the engine's basis.
type basisState struct {
	slack     bool
	states    []lp.State // nil unless they are known, and Y is built for them
	built     bool       // Y exists
	age       int        // pivots since Y was built from A
	weighed   pricing    // what the weights were made for, if hasWeight
	hasWeight bool
	weightAge int // pivots since then
}

// New returns a driver of the engine. Load must come next.
func New(engine Engine) *Driver {
	_, revised := engine.(Revised)
	return &Driver{engine: engine, revised: revised}
}

// Load gives the engine a model, at the slack basis. The model must not change until Amend or Load is told.
func (d *Driver) Load(m *lp.Model, kept lp.Kept) (err error) {
	d.model, d.basis = m, basisState{slack: true}
	d.gramLimit, err = d.engine.Load(m, kept)
	return err
}

// Amend takes the model's new costs and bounds for some variables, which are in order.
func (d *Driver) Amend(variables []int) {
	if len(variables) > 0 {
		d.engine.Amend(variables)
	}
}

// Watch lets the end of a context stop the engine's long steps, those of SetBasis included.
func (d *Driver) Watch(ctx context.Context) {
	if engine, ok := d.engine.(Interruptible); ok {
		engine.Watch(func() bool { return ctx.Err() != nil })
	}
}

// Reset returns to the slack basis, and forgets Y, whose memory a start may have borrowed.
func (d *Driver) Reset() {
	if !d.basis.slack {
		d.engine.SetBasis(d.model.SlackBasis())
	}
	d.basis = basisState{slack: true}
}

// SetBasis makes the states the basis to start from, and returns how many had to be changed to make it regular. If the
// same variables are basic already, Y and the weights stay.
func (d *Driver) SetBasis(states []lp.State) (repaired int, err error) {
	if slices.Equal(states, d.basis.states) {
		return 0, nil
	}
	d.engine.SetBasis(states)
	if slices.EqualFunc(states, d.basis.states, func(a, b lp.State) bool { return (a == lp.Basic) == (b == lp.Basic) }) {
		d.basis.states = nil
		return 0, nil
	}
	d.basis = basisState{}
	return d.rebuild()
}

// rebuild has the engine build Y, and notes whether it did.
func (d *Driver) rebuild() (repaired int, err error) {
	repaired, err = d.engine.Refresh()
	if d.basis.built, d.basis.hasWeight, d.basis.age = err == nil, false, 0; errors.Is(err, ErrStopped) {
		return 0, nil
	}
	return repaired, err
}

// Solve pivots until it has a candidate. If it must stop first, the error is an lp.Failure, and the candidate has the
// point that was reached. Any other error is the engine's, and leaves it unusable.
func (d *Driver) Solve(ctx context.Context, config Config) (Candidate, error) {
	return d.run(ctx, config, (*solve).rounds)
}

// Resume is Solve after an optimum and an Amend that has moved no nonbasic variable and changed no cost, so that the
// config's method can go on at once. It computes no value afresh, unless the pivots meet trouble.
func (d *Driver) Resume(ctx context.Context, config Config) (Candidate, error) {
	return d.run(ctx, config, func(s *solve) error {
		d.engine.SetBounds(ModelBounds)
		report, err := s.iterate(phase{config.Method, false})
		if err != nil || report.Stop == Done && s.recoveries == 0 {
			s.Status = model.Optimal
			return err
		}
		return s.rounds()
	})
}

func (d *Driver) run(ctx context.Context, config Config, pivot func(*solve) error) (Candidate, error) {
	d.Watch(ctx)
	s := newSolve(ctx, d, config)
	d.basis.states = nil
	err := pivot(s)
	if _, failed := errors.AsType[lp.Failure](err); failed {
		d.restore(refinements)
		s.Status = ""
	} else if err != nil {
		return Candidate{}, err
	}
	point, fetchErr := d.engine.Fetch()
	if fetchErr != nil {
		return Candidate{}, fetchErr
	}
	if s.Point = point; d.basis.built {
		d.basis.states = point.States
	}
	return s.Candidate, err
}

// restore returns to the model's costs and bounds.
func (d *Driver) restore(rounds int) {
	if d.basis.slack {
		rounds = 1
	}
	d.engine.SetBounds(ModelBounds)
	d.engine.SetCosts(ModelCosts)
	d.engine.Primals(rounds)
	d.engine.Duals(rounds)
}
