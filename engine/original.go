package engine

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"maps"
	"slices"

	"github.com/gpusimplex/gpusimplex/engine/internal/driver"
	"github.com/gpusimplex/gpusimplex/engine/internal/presolve"
	"github.com/gpusimplex/gpusimplex/host/model"
)

// original is the form that is the problem itself. It stays in the engine from one solve to the next.
type original struct {
	*Solver
	task   presolve.Task
	failed error // why a scaled solve has failed, if this one is unscaled for that reason
}

func (o *original) cores(context.Context) iter.Seq[*presolve.Task] {
	return slices.Values([]*presolve.Task{&o.task})
}

// scale sends the engine only what has changed, if it has the problem already.
func (o *original) scale(ctx context.Context, _ *presolve.Task, result *Result) (*driver.Driver, error) {
	if o.driver == nil || o.grown {
		if err := o.fits(0, 0); err != nil {
			return nil, err
		}
	}
	if err := o.open(ctx, 8*int64(o.a.Rows*o.a.Cols)); err != nil {
		return nil, err
	}
	config := o.config(result.Iterations)
	config.NoScale = config.NoScale || o.failed != nil
	if o.driver == nil {
		o.driver, o.grown = driver.New(o.engine, config), true
	} else {
		o.driver.Reconfigure(config)
		o.driver.Amend(slices.Sorted(maps.Keys(o.changedCols)), slices.Sorted(maps.Keys(o.changedRows)))
	}
	clear(o.changedCols)
	clear(o.changedRows)
	if !o.grown {
		return o.driver, nil
	}
	o.grown = false
	return o.driver, o.load(o.driver, o.problem, o.basis, result)
}

func (o *original) postsolve(result *Result) error {
	result.Solution = *o.task.Solution
	return nil
}

// verify records the driver's verdict, which was on the problem itself. If that failed on a model that scaling has
// stretched, it starts again in the model's own units.
func (o *original) verify(_ context.Context, last *driver.Outcome, result *Result) *attempt {
	if result.Status == model.NumericalError && o.driver.Stretched() {
		o.driver, o.basis = nil, nil
		return &attempt{asItIs: true, failed: cmp.Or(last.Failure, errors.New("no answer verified"))}
	}
	if o.failed != nil {
		o.driver = nil // the next solve scales again
	}
	result.judge(last.Residuals, cmp.Or(o.failed, last.Failure))
	return nil
}
