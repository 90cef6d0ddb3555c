package lp

import (
	"context"
	"errors"

	"github.com/gpusimplex/gpusimplex/host/model"
)

// Failure is a reason why an attempt gave no answer that stands. The planner decides what follows each.
type Failure string

func (f Failure) Error() string { return string(f) }

// The user's limits.
const (
	TimeLimit      Failure = "time limit"
	IterationLimit Failure = "iteration limit"
	Interrupted    Failure = "interrupted"
)

// The attempt gave way to another.
const (
	OverBudget Failure = "over budget" // it has cost, or would cost, more than the plan allows
	TooLarge   Failure = "too large"   // it does not fit in memory
	BadStart   Failure = "bad start"   // the start found no basis, or a nearly singular one
	Declined   Failure = "declined"    // the small-model path found no optimum
	NoDevice   Failure = "no device"   // the GPU cannot be used
	NoProgress Failure = "no progress" // the bases are too ill-conditioned to pivot on
)

// The attempt gave a candidate, which does not stand.
const (
	BoundCrossed   Failure = "bound crossed" // it crosses a bound that was left out
	NotFeasible    Failure = "point rejected"
	NotOptimal     Failure = "duals rejected"
	BadFarkas      Failure = "Farkas vector rejected"
	BadRay         Failure = "ray rejected"
	Doubtful       Failure = "in doubt"        // it verifies, but rounding may have decided it
	NearlyFeasible Failure = "nearly feasible" // it proves a conflict that is smaller than the tolerance
)

// Stopped returns the Failure for a context that has ended, and otherwise nil.
func Stopped(ctx context.Context) error {
	switch err := ctx.Err(); {
	case err == nil:
		return nil
	case errors.Is(err, context.DeadlineExceeded):
		return TimeLimit
	}
	return Interrupted
}

// StatusOf returns the status of a solve that ends with a failure.
func StatusOf(failure error) model.Status {
	switch kind, _ := errors.AsType[Failure](failure); kind {
	case TimeLimit:
		return model.TimeLimit
	case IterationLimit:
		return model.IterationLimit
	case Interrupted:
		return model.Interrupted
	}
	return model.NumericalError
}

// FailureOf inverts StatusOf.
func FailureOf(status model.Status) Failure {
	for _, limit := range []Failure{TimeLimit, IterationLimit, Interrupted} {
		if StatusOf(limit) == status {
			return limit
		}
	}
	return NoProgress
}
