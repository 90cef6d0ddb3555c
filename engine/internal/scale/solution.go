package scale

import (
	"iter"
	"math"
	"slices"

	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/internal/memory"
	"github.com/gpusimplex/gpusimplex/internal/proof"
)

// States translates a basis of the core's size.
func (s *Scaled) States(b *model.Basis) []lp.State {
	states := s.SlackBasis()
	for j, status := range b.Columns {
		states[j] = stateOf(status, model.AtUpper)
	}
	for i, status := range b.Rows {
		states[s.A.Cols+i] = stateOf(status, model.AtLower)
	}
	return states
}

// stateOf translates a status, given the one that means a variable's upper bound: a row's lower is its logical's upper.
func stateOf(status, upper model.BasisStatus) lp.State {
	switch status {
	case model.Basic:
		return lp.Basic
	case model.Free:
		return lp.AtZero
	case upper:
		return lp.AtUpper
	}
	return lp.AtLower
}

// Solution returns a point in the core's units and sense, without a certificate. Adding zero turns -0 into 0.
func (s *Scaled) Solution(status model.Status, point lp.Point) model.Solution {
	spare := s.core.Spare
	s.core.Spare = model.Solution{}
	out := model.Solution{
		Status: status, X: zeros(spare.X, s.cols), ReducedCosts: zeros(spare.ReducedCosts, s.cols),
		Activities: zeros(spare.Activities, s.rows), Duals: zeros(spare.Duals, s.rows),
		Basis: s.basisIn(spare.Basis, point),
	}
	var objective proof.Sum
	objective.Add(s.core.Offset, 1)
	feasible := status == model.Optimal || status == model.Unbounded
	for j := range s.cols {
		x := point.Values[j]
		if feasible && point.States[j] == lp.Basic {
			x = min(max(x, s.Lower[j]), s.Upper[j]) // rounding may leave it just outside
		}
		if out.X[j] = x*s.ColScale[j] + 0; x != 0 {
			objective.Add(s.core.Cost[j], out.X[j])
		}
	}
	out.Objective = objective.Value() + 0
	for i := range s.rows {
		out.Activities[i] = 0 - point.Values[s.A.Cols+i]/s.RowScale[i]
	}
	if status == model.Infeasible {
		return out // the point's duals are the certificate
	}
	for j := range s.cols {
		out.ReducedCosts[j] = s.sense*point.Duals[j]/s.ColScale[j] + 0
	}
	for i := range s.rows {
		out.Duals[i] = s.sense*point.Prices[i]*s.RowScale[i] + 0
	}
	return out
}

// zeros returns so many, in some storage if that has room.
func zeros[T any](storage []T, count int) []T {
	storage = memory.Resized(storage, count)
	clear(storage)
	return storage
}

// Basis returns the basis of a point.
func (s *Scaled) Basis(point lp.Point) model.Basis { return s.basisIn(model.Basis{}, point) }

func (s *Scaled) basisIn(spare model.Basis, point lp.Point) model.Basis {
	b := model.Basis{Columns: zeros(spare.Columns, s.cols), Rows: zeros(spare.Rows, s.rows)}
	for j := range b.Columns {
		b.Columns[j] = s.status(&point, j, model.AtLower, model.AtUpper)
	}
	for i := range b.Rows {
		b.Rows[i] = s.status(&point, s.A.Cols+i, model.AtUpper, model.AtLower)
	}
	return b
}

// status names a variable's state. A fixed one is put on the side that its reduced cost calls for, so that the basis
// stays optimal when its bounds move apart.
func (s *Scaled) status(point *lp.Point, v int, lower, upper model.BasisStatus) model.BasisStatus {
	switch state, fixed := point.States[v], s.Lower[v] == s.Upper[v]; {
	case state == lp.Basic:
		return model.Basic
	case fixed && point.Duals[v] < 0, !fixed && state == lp.AtUpper:
		return upper
	case !fixed && state == lp.AtZero:
		return model.Free
	}
	return lower
}

// certificateCuts are fractions of a certificate's largest entry, below which its entries may be rounding.
var certificateCuts = [...]float64{1e-13, 0, 1e-15, 1e-11, 1e-9}

// Answers yields a point as a solution. One that needs a certificate comes several times, with the ray or the prices
// cleaned in different ways, the likeliest first.
func (s *Scaled) Answers(status model.Status, point lp.Point, ray []float64) iter.Seq[model.Solution] {
	return func(yield func(model.Solution) bool) {
		answer := s.Solution(status, point)
		switch status {
		case model.Infeasible:
			for answer.Farkas = range cleaned(point.Prices[:s.rows], s.RowScale, s.hasRowBound) {
				if !yield(answer) {
					return
				}
			}
		case model.Unbounded:
			for answer.Ray = range cleaned(ray[:s.cols], s.ColScale, s.mayMove) {
				if !yield(answer) {
					return
				}
			}
		default:
			yield(answer)
		}
	}
}

func (s *Scaled) hasRowBound(i int, multiplier float64) bool {
	lower, upper := s.core.RowBounds(i)
	return multiplier > 0 && !math.IsInf(lower, 0) || multiplier < 0 && !math.IsInf(upper, 0)
}

func (s *Scaled) mayMove(j int, move float64) bool {
	lower, upper := s.core.ColumnBounds(j)
	return move < 0 && math.IsInf(lower, 0) || move > 0 && math.IsInf(upper, 0)
}

// cleaned yields a certificate in the core's units, with its largest entry near 1. It leaves out the entries whose sign
// is not allowed, and those below one cut after another.
func cleaned(scaled, factors []float64, allowed func(int, float64) bool) iter.Seq[[]float64] {
	return func(yield func([]float64) bool) {
		largest, largestUnscaled := 0.0, 0.0
		for k, x := range scaled {
			largest, largestUnscaled = max(largest, math.Abs(x)), max(largestUnscaled, math.Abs(x*factors[k]))
		}
		unit := power(-math.Log2(largestUnscaled))
		var tried []int
		for _, cut := range certificateCuts {
			certificate, kept := make([]float64, len(scaled)), 0
			for k, x := range scaled {
				if !(math.Abs(x) <= cut*largest) && allowed(k, x) {
					certificate[k] = x * factors[k] * unit
					kept++
				}
			}
			if !slices.Contains(tried, kept) && !yield(certificate) {
				return
			}
			tried = append(tried, kept)
		}
	}
}
