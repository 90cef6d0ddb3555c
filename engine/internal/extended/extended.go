// Package extended has two primal simplex methods for the few models that float64 leaves in doubt: Solve, in
// double-double arithmetic, and SolveExactly, in whole numbers. They run on the host, from an engine's last basis.
package extended

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/host/model"
)

// Options control a solve.
type Options struct {
	Noise               float64 // what is below this fraction of its terms counts as zero
	BoundUnit, CostUnit float64 // and so does a violation, or a gain, below that fraction of these
	Work                int64   // the most entries of the tableau to compute
	Pivots              int
	Trace               func(entering, leaving int, step, score float64) // may be nil
}

// Point has an entry for each variable, and a price for each row. A nonbasic variable may rest between its bounds.
type Point struct {
	Basic                 []bool
	Values, Duals, Prices []float64
}

// Result is where a solve ended. For Infeasible the prices are a Farkas vector.
type Result struct {
	Status model.Status // NumericalError unless it is an answer
	Point
	Objective float64
	Ray       []float64
	Pivots    int
	Work      int64 // what is left
}

// restingValues returns where each variable rests if it is nonbasic.
func restingValues(m *lp.Model, from Point) []float64 {
	resting := make([]float64, len(from.Values))
	for v, x := range from.Values {
		if from.Basic[v] || math.IsNaN(x) {
			x = 0 // in case it proves dependent
		}
		resting[v] = min(max(x, m.Lower[v]), m.Upper[v])
	}
	return resting
}

// limitOf returns the bound that variable v meets at a rate. One that is below its bounds, with violated -1, or above
// them, with 1, stops where it becomes feasible.
func limitOf(m *lp.Model, v int, violated, rate float64) float64 {
	switch {
	case violated != 0 && violated > 0 == (rate > 0):
		return math.Copysign(math.Inf(1), rate)
	case violated < 0, violated == 0 && rate < 0:
		return m.Lower[v]
	default:
		return m.Upper[v]
	}
}

func newPoint(rows, cols int) Point {
	count := rows + cols
	return Point{make([]bool, count), make([]float64, count), make([]float64, count), make([]float64, rows)}
}

// Leaning returns the model with each term of an inequality moved a few roundings towards the bound that is nearer at
// the given values. A point of it, with their signs, still meets m's inequalities when it is rounded to float64.
func Leaning(m *lp.Model, values []float64) *lp.Model {
	const lean = 0x1p-51
	leaning := *m
	leaning.A.Data = slices.Clone(m.A.Data)
	sides := make([]float64, m.A.Rows) // 1 where a larger A x comes nearer to the bound
	for i := range sides {
		v := m.A.Cols + i
		if below, above := values[v]-m.Lower[v], m.Upper[v]-values[v]; m.Lower[v] < m.Upper[v] && below != above {
			sides[i] = math.Copysign(1, above-below)
		}
	}
	for j := range m.A.Cols {
		share, column := lean, leaning.A.Col(j)
		if values[j] < 0 || m.Upper[j] <= 0 {
			share = -lean
		}
		for i, a := range column {
			column[i] += sides[i] * share * math.Abs(a)
		}
	}
	return &leaning
}

// Shrinking returns a model whose points serve an answer of m as well as its own, and whose costs draw the large values
// towards zero. Beside those float64 has no digits left for a proof, and often nothing calls for them.
func Shrinking(m *lp.Model, answer Result) *lp.Model {
	large := 1e-4 * floats.Norm(answer.Values, math.Inf(1))
	face := *m
	face.Cost, face.Lower, face.Upper = make([]float64, len(m.Cost)), slices.Clone(m.Lower), slices.Clone(m.Upper)
	for v, x := range answer.Values {
		switch {
		case answer.Status == model.Optimal && answer.Duals[v] != 0:
			face.Lower[v], face.Upper[v] = x, x
		case x > large:
			if face.Cost[v] = 1; m.Lower[v] < -large {
				face.Lower[v] = 0
			}
		case x < -large:
			if face.Cost[v] = -1; m.Upper[v] > large {
				face.Upper[v] = 0
			}
		}
	}
	return &face
}
