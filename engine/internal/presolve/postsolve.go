package presolve

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gpusimplex/gpusimplex/engine/internal/simd"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/internal/memory"
)

// postsolve returns the model's solution, which is not verified.
func (r *Reduced) postsolve(end Ending) model.Solution {
	solution := r.solution(end.Status)
	if end.Direction != nil {
		r.certify(&solution, end.Side, end.Direction)
	}
	if r.substitution != nil {
		solution = r.substitution.undo(solution)
	}
	return solution
}

// solution returns the model's solution at the point, without a certificate.
func (r *Reduced) solution(status model.Status) model.Solution {
	p, out := r.Point, r.Point
	if r.settled = r.Series && status == model.Optimal; r.settled || status != model.Optimal {
		if out = r.results.point(len(p.Piece)); len(r.steps) > 0 || !r.settled {
			p = p.copyTo(out)
		}
	}
	p = r.undone(p)
	pieces := p.Piece
	if status != model.Optimal {
		// Such a point may have a nonbasic line between two breakpoints. Its values come through if all count as basic.
		p = r.Point
		for side, lines := range r.Lines {
			for _, v := range lines {
				value, _ := p.axes(v, side == Rows)
				p.Piece[v] = int32(r.Curve(v).conjugateIf(side == Rows).Holding(true, *value))
			}
		}
		p = r.undone(p)
	}
	if !r.settled {
		r.Point = Point{} // the solution may take its storage
	}
	n := r.A.Cols
	s := model.Solution{
		Status: status, Basis: r.basis(r.results.statuses(len(pieces)), pieces),
		X: out.Input[:n:n], ReducedCosts: out.Output[:n:n], Activities: out.Output[n:], Duals: out.Input[n:],
	}
	p.Piece = pieces
	r.inRuns(n, func(first, end int) { r.finishColumns(&s, &p, first, end) })
	r.inRuns(len(s.Duals), func(first, end int) { r.finishRows(&s, &p, first, end) })
	s.Objective = r.problem.Offset + simd.Dot(r.problem.Cost, s.X) + 0
	return s
}

// finishColumns turns the inputs and outputs of some columns into values and reduced costs. Adding zero turns -0
// into 0.
func (r *Reduced) finishColumns(s *model.Solution, from *Point, first, end int) {
	p, sense, infeasible := r.problem, r.sense, s.Status == model.Infeasible
	feasible := s.Status == model.Optimal || s.Status == model.Unbounded
	values, reducedCosts, costs, kinds := s.X[:end], s.ReducedCosts[:end], p.Cost[:end], r.ends[:end]
	inputs, outputs, pieces := from.Input[:end], from.Output[:end], from.Piece[:end]
	for j := first; j < end; j++ {
		x, d := inputs[j], costs[j]-sense*outputs[j]+0
		if lower, upper := p.ColumnBounds(j); x < lower && feasible {
			x = lower
		} else if x > upper && feasible {
			x = upper
		}
		values[j], reducedCosts[j] = x+0, zeroIf(infeasible || kinds[j].isBasic(pieces[j]), d)
	}
}

// finishRows turns those of some rows into duals and activities.
func (r *Reduced) finishRows(s *model.Solution, from *Point, first, end int) {
	sense, infeasible, n := r.sense, s.Status == model.Infeasible, r.A.Cols
	activities, duals, kinds := s.Activities[:end], s.Duals[:end], r.ends[n:][:end]
	inputs, outputs, pieces := from.Input[n:][:end], from.Output[n:][:end], from.Piece[n:][:end]
	for i := first; i < end; i++ {
		activities[i], duals[i] = outputs[i]+0, zeroIf(infeasible || kinds[i].isBasic(pieces[i]), 0-sense*inputs[i])
	}
}

// zeroIf compiles without a branch, which would be hard to predict.
func zeroIf(zero bool, x float64) float64 {
	bits := math.Float64bits(x)
	if zero {
		bits = 0
	}
	return math.Float64frombits(bits)
}

func (p *Point) clone() Point {
	return Point{slices.Clone(p.Input), slices.Clone(p.Output), slices.Clone(p.Piece)}
}

func (p *Point) copyTo(to Point) Point {
	copy(to.Input, p.Input)
	copy(to.Output, p.Output)
	copy(to.Piece, p.Piece)
	return to
}

func (r *Reduced) undone(p Point) Point {
	for _, step := range slices.Backward(r.steps) {
		step.undo(r, &p)
	}
	return p
}

// certify completes a direction of the inputs of one side, and adds it to a solution as its ray or Farkas vector.
func (r *Reduced) certify(s *model.Solution, side int, direction []float64) {
	r.Multiply(direction, direction, 1-side, r.Lines[1-side])
	for _, step := range slices.Backward(r.steps) {
		step.undoCertificate(r, side, direction)
	}
	first, end := 0, r.A.Cols
	if side == Rows {
		first, end = end, len(direction)
	}
	var storage [3]float64
	dust := 0x1p-51 * floats.Norm(direction[first:end], infinity)
	for v := first; v < end; v++ {
		d := r.datum(v)
		lower, upper := linear(storage[:0], d.lower, d.cost, d.upper).conjugateIf(side == Rows).Domain()
		if move := direction[v]; move < 0 && lower > -infinity || move > 0 && upper < infinity || math.Abs(move) < dust {
			direction[v] = 0 // it is rounding
		}
		if side == Rows {
			direction[v] = 0 - direction[v]
		}
	}
	if side == Rows {
		s.Farkas = direction[first:end]
	} else {
		s.Ray = direction[first:end:end]
	}
}

// basis names the pieces of the model's own curves.
func (r *Reduced) basis(named []model.BasisStatus, pieces []int32) model.Basis {
	r.inRuns(len(pieces), func(first, end int) {
		named, kinds := named[first:end], r.ends[first:end]
		for k, piece := range pieces[first:end] {
			named[k] = statuses[kinds[k]&3][piece&3]
		}
	})
	return model.Basis{Columns: named[:r.A.Cols:r.A.Cols], Rows: named[r.A.Cols:]}
}

// Holds reports whether a basis of the model comes back from presolve as it is. Presolve keeps an optimal basis, but
// not every one: it may fix what a degenerate basis has basic. It moves the point.
func (r *Reduced) Holds(b *model.Basis) bool {
	if s := r.substitution; s != nil {
		for _, d := range s.definitions {
			if b.Columns[d.column] != model.Basic || b.Rows[d.row] == model.Basic {
				return false
			}
		}
		b = s.redo(b)
	}
	r.start(b)
	back := r.basis(make([]model.BasisStatus, len(r.Piece)), r.undone(r.Point).Piece)
	given := slices.Concat(b.Columns, b.Rows)
	for v, status := range slices.Concat(back.Columns, back.Rows) {
		if d := r.datum(v); status != given[v] && (d.lower < d.upper || status == model.Basic || given[v] == model.Basic) {
			return false
		}
	}
	return true
}

// start puts the lines where a basis of the model has them. Without one they rest, as near to zero as they can.
func (r *Reduced) start(b *model.Basis) {
	memory.Floats.Give(&r.Input, &r.Output)
	r.Point = Point{zeros(len(r.curves)), zeros(len(r.curves)), make([]int32, len(r.curves))}
	r.Warm, r.settled = b != nil, false
	if b != nil {
		for j, status := range b.Columns {
			r.Piece[j] = r.ends[j].piece(status)
		}
		for i, status := range b.Rows {
			r.Piece[r.A.Cols+i] = r.ends[r.A.Cols+i].piece(status)
		}
		for _, step := range r.steps {
			step.redo(r, r.Piece)
		}
	}
	for _, lines := range r.Lines {
		r.inRuns(len(lines), func(first, end int) {
			for _, v := range lines[first:end] {
				if b == nil {
					r.Piece[v] = int32(r.Curve(v).nearest(false, 0, 0))
				}
				r.rest(v)
			}
		})
	}
}
