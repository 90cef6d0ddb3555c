// Package crash guesses the optimal basis of a dense model with a first-order method in float32.
//
// One of its steps costs less than a pivot, and a few hundred tell most of the basic variables from the others, where
// the simplex method from the slack basis takes several pivots for each. A wrong guess costs only time.
package crash

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/gpusimplex/gpusimplex/engine/internal/simd"
	"github.com/gpusimplex/gpusimplex/internal/colmajor"
)

// Model has the fields of driver.Model.
type Model struct {
	A                  colmajor.Matrix
	RowScale, ColScale []float64
	Cost, Lower, Upper []float64
}

// Guess says of each variable whether it is basic, and otherwise whether it rests at its upper bound.
type Guess struct {
	Basic, Upper []bool
	Steps        int
}

const (
	period = 16 // steps between two looks at the guess

	// A period is quiet if it changes fewer variables than it does sweeps' worth of work. After some in a row, the
	// simplex method mends the rest more cheaply.
	quietPeriods = 2

	// progress is the fraction of its peak to which the residual must fall before a quiet period counts.
	progress = 0.05
)

// Pays reports whether a model is large enough for a guess to save time.
func Pays(rows, cols int) bool { return rows*cols >= 300_000 && min(rows, cols) >= 16 }

// Basis returns a guess, or nil if it finds none worth starting from.
func Basis(ctx context.Context, m *Model, threads int) *Guess {
	team := simd.NewTeam(threads)
	defer team.Close()
	s := newSaddle(load(m, team))
	budget := 200 + float64(min(m.A.Rows, m.A.Cols))/2
	inside, peak, quiet := make([]bool, len(m.Cost)), 0.0, 0
	for s.work < budget && ctx.Err() == nil {
		before := s.work
		s.run(period)
		depths, upper := s.depths()
		changed, count := classify(inside, depths)
		residual := s.residual()
		if peak, quiet = max(peak, residual), quiet+1; float64(changed) > s.work-before {
			quiet = 0
		}
		settled := quiet >= quietPeriods && residual <= progress*peak
		switch {
		case math.IsNaN(residual):
			return nil
		case settled && 2*count < m.A.Rows:
			return nil // the optimum is so degenerate that it says little about a basis
		case settled:
			return &Guess{deepest(depths, m.A.Rows), upper, s.steps}
		}
		s.rest()
		s.adapt(residual)
	}
	return nil
}

// classify marks the variables that lie inside their bounds. It returns how many marks changed, and how many are set.
func classify(inside []bool, depths []float64) (changed, count int) {
	for v, depth := range depths {
		if inside[v] != (depth > 0) {
			changed++
		}
		if inside[v] = depth > 0; inside[v] {
			count++
		}
	}
	return changed, count
}

// load states the model as a saddle problem, with the longer of its sides as the outer one.
func load(m *Model, team *simd.Team) (k *matrix, outer, inner side) {
	rows, cols := m.A.Rows, m.A.Cols
	tall := rows > cols
	k = newMatrix(team, max(rows, cols)+1, min(rows, cols)+1, func(at int, dst []float32) {
		if tall {
			row, factor := m.A.Data[at:], m.RowScale[at]
			for j, scale := range m.ColScale[:len(dst)] {
				dst[j] = float32(row[j*rows] * scale * factor)
			}
			return
		}
		col, factor := m.A.Col(at)[:len(dst)], -m.ColScale[at]
		for i, scale := range m.RowScale[:len(dst)] {
			dst[i] = float32(col[i] * scale * factor)
		}
	})
	colFactors, rowFactors := k.equilibrate()
	if tall {
		colFactors, rowFactors = rowFactors, colFactors
	}
	free := variable{lower: math.Inf(-1), upper: math.Inf(1)}
	columns := side{variables: slices.Repeat([]variable{free}, cols+1)}
	prices := side{variables: slices.Repeat([]variable{free}, rows+1), isPrices: true}
	for j, f := range colFactors[:cols] {
		v := &columns.variables[j]
		v.lower, v.upper, v.down, v.up = m.Lower[j]/f, m.Upper[j]/f, m.Cost[j]*f, m.Cost[j]*f
		v.next = clamp(0, v.lower, v.upper)
	}
	for i, f := range rowFactors[:rows] {
		prices.variables[i].down, prices.variables[i].up = m.Lower[cols+i]*f, m.Upper[cols+i]*f
	}
	if tall {
		return k, prices, columns
	}
	return k, columns, prices
}

// depths returns how clearly each variable is basic, in units that suit both sides, and which bound is nearer.
func (s *saddle) depths() (depths []float64, upper []bool) {
	sides := []*side{&s.outer, &s.inner}
	if s.outer.isPrices {
		slices.Reverse(sides)
	}
	count := len(s.outer.variables) + len(s.inner.variables)
	depths, upper = make([]float64, 0, count), make([]bool, 0, count)
	for _, side := range sides {
		unit := 1 / math.Sqrt(side.size)
		for k := range side.variables[:len(side.variables)-1] {
			depth, nearUpper := side.variables[k].depth(side.size, side.isPrices)
			depths, upper = append(depths, depth*unit), append(upper, nearUpper)
		}
	}
	return depths, upper
}

// deepest marks the given number of variables with the greatest depths.
func deepest(depths []float64, count int) []bool {
	order, marked := make([]int, len(depths)), make([]bool, len(depths))
	for v := range order {
		order[v] = v
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(cmp.Compare(depths[b], depths[a]), a-b) })
	for _, v := range order[:count] {
		marked[v] = true
	}
	return marked
}
