// Package interior finds the optimal partition of a model by a primal-dual interior-point method: which variables end
// strictly inside their bounds, and which on one. That is a start for the simplex method, so it need not be exact. On
// an infeasible or unbounded model it follows a ray for a while, and leaves the proof to that method.
//
// The method is Mehrotra's predictor and corrector (1992), with Gondzio's further correctors (1996), on the regularised
// augmented system. It is written once, over Iterate, which the host and a device implement.
package interior

import (
	"cmp"
	"context"
	"log/slog"

	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/internal/number"
)

// Iterate holds a point strictly inside the bounds, with a direction, and works on them in place. Only scalars pass.
//
// Each finite bound of a variable that is not fixed is a pair of a gap g, the distance to it, and a multiplier z. All
// are in a unit of bounds and one of costs, which begin as the model's. After a failure the results mean nothing, and
// Err reports it.
type Iterate interface {
	// Project moves each variable as near to zero as it can be, and then by the least amount that meets the rows, bounds
	// or not. It gives the rows the prices that leave the least reduced costs. Shift must follow.
	Project() Extent

	// Shift makes each gap and each multiplier positive, by about the given amounts.
	Shift(gap, multiplier float64)

	// Measure computes the residuals, which the directions then remove.
	Measure() Measures

	// Rescale multiplies the units, and so divides all that is counted in them. Measure must follow.
	Rescale(Units)

	// Factor factors the augmented system, with so much added to each of its diagonal entries.
	Factor(regularisation float64)

	// Try computes a direction towards a target, and returns the steps at which it reaches a bound. Keep makes that the
	// direction of the following calls.
	Try(Target) Steps
	Keep()

	// Product returns the mean of g z after some steps.
	Product(Steps) float64

	// Move takes some steps, and counts the pairs that do not show whether their gap or their multiplier will vanish.
	Move(Steps) (unclear int)

	// Partition returns the point in the model's scale, with the state Basic for each variable that ends inside its
	// bounds. The others lie on them. Only those have reduced costs. No step may follow.
	Partition() lp.Point

	Err() error
}

// Device is an engine that can hold the iterate of its loaded model. That takes the place of Y.
type Device interface {
	// Iterate returns nil if there is no room.
	Iterate() Iterate
}

// The numbers that every Iterate works with.
const (
	FirstRegularisation = 1e-6  // of Project
	FreeWeight          = 1e3   // there, of a variable that has no bound to cross, and must have no reduced cost
	LeastWeight         = 1e-40 // of a column whose variables are all fixed
	LeastFall           = 1e-30 // keeps a step finite
	Clearly             = 3     // the ratio by which a step shows which of a pair will vanish
	Decisive            = 1e4   // the ratio of a pair that overrules the last step
)

// Extent describes the pairs of a projected point: their count, and the means of the positive and negative parts.
type Extent struct {
	Pairs                       int
	Gap, Violation              float64
	Multiplier, WrongMultiplier float64
}

// Means turns sums into means.
func (e Extent) Means() Extent {
	n := float64(max(1, e.Pairs))
	return Extent{e.Pairs, e.Gap / n, e.Violation / n, e.Multiplier / n, e.WrongMultiplier / n}
}

// Measures describes a point.
type Measures struct {
	Primal, Dual float64 // the largest residuals
	Product      float64 // the mean of g z
	Objective    float64
	Size         float64 // of the largest value or price
	Value, Price float64 // their mean sizes
}

// Units are factors for the unit of the bounds and that of the costs.
type Units struct{ Bound, Cost float64 }

// Steps are the multiples of a direction's primal and dual parts.
type Steps struct{ Primal, Dual float64 }

// Aim is what a direction does for the products g z.
type Aim int

const (
	// Predict takes them to zero, to first order.
	Predict Aim = iota

	// Correct takes them to Product, and allows for the second-order term of the kept direction.
	Correct

	// Centre does what the kept direction does, and besides brings those that would be outliers after the Steps along it
	// to within a factor Spread of Product.
	Centre
)

// Spread is how far from their target Centre lets the products lie.
const Spread = 10

// Target says which direction to compute.
type Target struct {
	Aim     Aim
	Product float64
	Steps
}

// Options control Solve.
type Options struct {
	lp.Effort
	Log *slog.Logger

	// Step, unless nil, is told the objective and the rows' largest residual at each step, in the model's units.
	Step func(objective, infeasibility float64)
}

// Regularisation keeps the factors of free columns and dependent rows finite, and grows where they have overflowed or
// lost their digits. It acts as a proximal term, and so does not move the optimum.
const leastRegularisation, mostRegularisation, growth = 1e-9, 1e-6, 100

// Solve moves the iterate until its partition is clear, and returns how many steps that took. It fails with lp.BadStart
// if the steps stall far from any answer.
func Solve(ctx context.Context, it Iterate, opts Options) (steps int, err error) {
	w, regularisation := newWatch(begin(it), opts.Effort), leastRegularisation
	for unclear := w.pairs; ; steps++ {
		m := it.Measure()
		if change := w.refit(m); change != (Units{1, 1}) {
			it.Rescale(change)
			m = it.Measure()
		}
		if err := cmp.Or(it.Err(), lp.Stopped(ctx)); err != nil {
			return steps, err
		}
		objective := m.Objective * w.units.Bound * w.units.Cost
		opts.Log.DebugContext(ctx, "interior", "step", steps, "objective", objective, "gap", w.gap(m), "primal", m.Primal,
			"dual", m.Dual, "size", m.Size, "unclear", unclear)
		if opts.Step != nil {
			opts.Step(objective, m.Primal*w.units.Bound)
		}
		switch w.judge(m, unclear, regularisation) {
		case lost:
			return steps, lp.BadStart
		case arrived:
			return steps, nil
		case inexact:
			regularisation = min(growth*regularisation, mostRegularisation)
		}
		for ; ; regularisation *= growth {
			it.Factor(regularisation)
			move, finite := direct(it, m.Product, opts.Correctors)
			if finite || regularisation >= mostRegularisation || lp.Stopped(ctx) != nil {
				unclear = it.Move(move)
				break
			}
		}
	}
}

// begin makes the first point, whose gaps and multipliers are about as large as what they must correct.
func begin(it Iterate) (pairs int) {
	const least = 1e-2
	e := it.Project()
	it.Shift(max(least, e.Gap/2+4*e.Violation), max(least, e.Multiplier/2+4*e.WrongMultiplier))
	return e.Pairs
}

// direct leaves the iterate with the direction of one step, and returns how far to go. The direction is not finite if
// the factors have overflowed.
func direct(it Iterate, product float64, correctors int) (_ Steps, finite bool) {
	whole := func(s Steps) Steps { return Steps{min(s.Primal, 1), min(s.Dual, 1)} }
	steps := it.Try(Target{Aim: Predict})
	if it.Keep(); product == 0 {
		return whole(steps), true // there are no bounds
	}
	fall := it.Product(whole(steps)) / product
	target := Target{Aim: Correct, Product: product * min(max(fall*fall*fall, 1e-6), 0.9)}
	steps = it.Try(target)
	it.Keep()
	for range correctors {
		const enough, ambition, gain = 0.85, 0.3, 1.03
		now := whole(steps)
		if min(now.Primal, now.Dual) >= enough {
			break
		}
		target.Aim, target.Steps = Centre, whole(Steps{now.Primal + ambition, now.Dual + ambition})
		tried := it.Try(target)
		if then := whole(tried); then.Primal*then.Dual < gain*now.Primal*now.Dual {
			break
		}
		it.Keep()
		steps = tried
	}
	share := max(0.995, min(1-fall, 0.9999))
	return whole(Steps{share * steps.Primal, share * steps.Dual}), number.Finite(fall)
}
