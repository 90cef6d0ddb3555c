package engine

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/internal/colmajor"
)

// Interval is a closed range of numbers. Either end may be infinite.
type Interval struct{ Lower, Upper float64 }

// Ranges tells how far each cost and right-hand side can move, alone, before the optimal basis changes.
type Ranges struct {
	Costs []Interval // for each column

	// RightHandSides has, for each row, the range of the bound at which it rests, or else of its nearer bound. The
	// two bounds of an equality move together.
	RightHandSides []Interval
}

// Ranging returns the ranges of an optimal solution of p. It factors the basis on the host, whichever engine solved.
func Ranging(p *model.Problem, s *model.Solution) (*Ranges, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	rows, cols := p.Dims()
	if s == nil || s.Status != model.Optimal {
		return nil, errors.New("ranging needs an optimal solution")
	}
	if len(s.X) != cols || len(s.ReducedCosts) != cols || len(s.Basis.Columns) != cols ||
		len(s.Activities) != rows || len(s.Duals) != rows || len(s.Basis.Rows) != rows {
		return nil, fmt.Errorf("the solution does not have the model's %d rows and %d columns", rows, cols)
	}
	r := ranger{p: p, s: s, a: colmajor.Of(p.A, rows, cols)}
	r.basic, r.nonbasic = partition(s.Basis.Columns)
	r.slack, r.tight = partition(s.Basis.Rows)
	if len(r.basic) != len(r.tight) {
		return nil, fmt.Errorf("the basis has %d basic variables for %d rows", len(r.basic)+len(r.slack), rows)
	}
	if len(r.basic) > 0 {
		// gonum also calls a badly scaled matrix ill-conditioned, and inverts it all the same.
		err := r.inverse.Inverse(r.block(r.tight, r.basic))
		if condition, ok := errors.AsType[mat.Condition](err); ok && math.IsInf(float64(condition), 0) {
			return nil, errors.New("the basis is singular")
		}
	}
	return &Ranges{r.costs(), r.rightHandSides()}, nil
}

// ranger holds a basis as its square part: the tight rows of the basic columns.
type ranger struct {
	p                             *model.Problem
	s                             *model.Solution
	a                             colmajor.Matrix
	basic, nonbasic, slack, tight []int
	inverse                       mat.Dense
}

func partition(statuses []model.BasisStatus) (basic, nonbasic []int) {
	for k, status := range statuses {
		if status == model.Basic {
			basic = append(basic, k)
		} else {
			nonbasic = append(nonbasic, k)
		}
	}
	return basic, nonbasic
}

func (r *ranger) block(rows, cols []int) *mat.Dense {
	block := mat.NewDense(len(rows), len(cols), nil)
	for b, j := range cols {
		for a, i := range rows {
			block.Set(a, b, r.a.Col(j)[i])
		}
	}
	return block
}

var everything = Interval{math.Inf(-1), math.Inf(1)}

// keep narrows the interval to the steps t for which each value + t rate stays within its limits.
func (v *Interval) keep(rates []float64, limits func(k int) (value float64, within Interval)) {
	const rounding = 1e-12 // of the largest rate
	least := rounding * floats.Norm(rates, math.Inf(1))
	for k, rate := range rates {
		if math.Abs(rate) > least {
			value, within := limits(k)
			down, up := min(within.Lower-value, 0)/rate, max(within.Upper-value, 0)/rate
			v.Lower, v.Upper = max(v.Lower, min(down, up)), min(v.Upper, max(down, up))
		}
	}
}

func (v Interval) around(centre float64) Interval {
	return Interval{centre + v.Lower, centre + v.Upper}
}

// rightSign returns where the multiplier of a nonbasic row or column may lie.
func (r *ranger) rightSign(status model.BasisStatus, lower, upper float64) Interval {
	switch {
	case lower == upper:
		return everything
	case status == model.Free:
		return Interval{}
	case (status == model.AtLower) != r.p.Maximize:
		return Interval{0, math.Inf(1)}
	}
	return Interval{math.Inf(-1), 0}
}

func (r *ranger) costs() []Interval {
	reduced := func(k int) (float64, Interval) {
		j := r.nonbasic[k]
		lower, upper := r.p.ColumnBounds(j)
		return r.s.ReducedCosts[j], r.rightSign(r.s.Basis.Columns[j], lower, upper)
	}
	dual := func(k int) (float64, Interval) {
		i := r.tight[k]
		lower, upper := r.p.RowBounds(i)
		return r.s.Duals[i], r.rightSign(r.s.Basis.Rows[i], lower, upper)
	}
	ranges := make([]Interval, r.a.Cols)
	for k, j := range r.nonbasic {
		steps := everything
		steps.keep([]float64{1}, func(int) (float64, Interval) { return reduced(k) })
		ranges[j] = steps.around(r.p.Cost[j])
	}
	var rates mat.Dense
	if len(r.basic) > 0 && len(r.nonbasic) > 0 {
		rates.Mul(&r.inverse, r.block(r.tight, r.nonbasic))
		rates.Scale(-1, &rates)
	}
	for k, j := range r.basic {
		steps := everything
		if steps.keep(r.inverse.RawRowView(k), dual); !rates.IsEmpty() {
			steps.keep(rates.RawRowView(k), reduced)
		}
		ranges[j] = steps.around(r.p.Cost[j])
	}
	return ranges
}

func (r *ranger) rightHandSides() []Interval {
	value := func(k int) (float64, Interval) {
		lower, upper := r.p.ColumnBounds(r.basic[k])
		return r.s.X[r.basic[k]], Interval{lower, upper}
	}
	activity := func(k int) (float64, Interval) {
		lower, upper := r.p.RowBounds(r.slack[k])
		return r.s.Activities[r.slack[k]], Interval{lower, upper}
	}
	ranges := make([]Interval, r.a.Rows)
	for k, i := range r.slack {
		switch x, bounds := activity(k); {
		case bounds.Lower == bounds.Upper:
			ranges[i] = bounds
		case bounds.Upper-x <= x-bounds.Lower:
			ranges[i] = Interval{x, math.Inf(1)}
		default:
			ranges[i] = Interval{math.Inf(-1), x}
		}
	}
	var rates mat.Dense
	if len(r.basic) > 0 && len(r.slack) > 0 {
		rates.Mul(r.block(r.slack, r.basic), &r.inverse)
	}
	for k, i := range r.tight {
		steps := everything
		if lower, upper := r.p.RowBounds(i); lower < upper && r.s.Basis.Rows[i] == model.AtLower {
			steps.Upper = upper - lower
		} else if lower < upper {
			steps.Lower = lower - upper
		}
		if steps.keep(mat.Col(nil, k, &r.inverse), value); !rates.IsEmpty() {
			steps.keep(mat.Col(nil, k, &rates), activity)
		}
		ranges[i] = steps.around(r.s.Activities[i])
	}
	return ranges
}
