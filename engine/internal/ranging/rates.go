package ranging

import (
	"errors"
	"math"
	"slices"

	"github.com/gpusimplex/gpusimplex/engine/internal/blocked"
	"github.com/gpusimplex/gpusimplex/engine/internal/driver"
	"github.com/gpusimplex/gpusimplex/engine/internal/factored"
	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/engine/internal/scale"
	"github.com/gpusimplex/gpusimplex/engine/internal/simd"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/internal/colmajor"
	"github.com/gpusimplex/gpusimplex/internal/memory"
)

// rates gives the rates at which the basic variables change with the nonbasic ones.
//
// A rate that is only rounding would end a range at once in a degenerate basis, and no threshold tells it from a small
// one in a badly scaled model. So each is computed twice, in two scalings that round differently. Rounding does not
// repeat itself.
type rates struct {
	bases [2]*factored.Basis
	units [2][]float64 // what takes each variable's scaled value to the user's
	basic []bool
}

const (
	// A rate is real if its two values agree to sure, or to fair while it is so large beside its line's largest.
	sure, fair, large = 1e-7, 1e-2, 1e-9

	// singular is the least pivot.
	singular = 1e-14
)

var errSingular = errors.New("the basis is singular")

// probes is the move whose effects are computed in each scaling. With 1 in both, its own rounding would repeat.
var probes = [2]float64{1, math.Sqrt2}

func newRates(p *model.Problem, a colmajor.Compact, basic []int32) (*rates, error) {
	rows, cols, team := a.Rows, a.Cols, simd.NewTeam(1)
	core := &lp.Core{Problem: *p, Rows: rows, Distinct: func(bool) colmajor.Compact { return a }}
	m, r := scale.New(core, scale.Options{Threads: 1}).Model, &rates{basic: make([]bool, cols+rows)}
	for _, v := range basic {
		r.basic[v] = true
	}
	for k := range r.bases {
		r.units[k] = slices.Clone(m.ColScale)
		for _, factor := range m.RowScale {
			r.units[k] = append(r.units[k], -1/factor)
		}
		b := factored.NewBasis(&m, blocked.New(&m, team), memory.Limit(0))
		if err := b.Factor(basic, singular, func() bool { return false }); err != nil {
			return nil, err
		}
		if slices.ContainsFunc(b.Variables, func(v int32) bool { return !r.basic[v] }) {
			return nil, errSingular
		}
		r.bases[k], b.Drop = b, 0
		for side, factors := range [][]float64{m.ColScale, m.RowScale} {
			for at := range factors {
				factors[at] *= driver.Jitter(side, at)
			}
		}
	}
	return r, nil
}

// ofRow visits the rates at which the multipliers of the nonbasic variables change with the cost of basic column j.
func (r *rates) ofRow(j int, visit func(v int, rate float64)) {
	for k, b := range r.bases {
		b.Rows([]int32{int32(b.Position(int32(j)))}, probes[k:])
	}
	row, other := r.bases[0].Leaving, r.bases[1].Leaving
	size := largest(row.X, row.Collect(0))
	for _, v := range row.List {
		if int(v) < len(r.basic) && !r.basic[v] {
			r.offer(j, int(v), [2]float64{row.X[v], other.X[v]}, size, func(rate float64) { visit(int(v), rate) })
		}
	}
}

// ofColumn visits the rates at which the basic variables change with nonbasic variable v.
func (r *rates) ofColumn(v int, visit func(basic int, rate float64)) {
	for k, b := range r.bases {
		b.Columns([]int32{int32(v)}, probes[k:])
	}
	column, other := r.bases[0].Entering, r.bases[1]
	size := largest(column.X, column.List)
	for _, at := range column.List {
		basic := r.bases[0].Variables[at]
		entries := [2]float64{column.X[at], other.Entering.X[other.Position(basic)]}
		r.offer(int(basic), v, entries, size, func(rate float64) { visit(int(basic), rate) })
	}
}

// ofRows visits the changes of the nonbasic multipliers when those of some basic variables are priced out.
func (r *rates) ofRows(basic []int32, multipliers []float64, visit func(v int, change float64)) {
	b, units := r.bases[0], r.units[0]
	positions, weights := make([]int32, len(basic)), make([]float64, len(basic))
	for k, v := range basic {
		positions[k], weights[k] = int32(b.Position(v)), multipliers[k]*units[v]
	}
	b.Rows(positions, weights)
	for v, isBasic := range r.basic {
		if !isBasic {
			visit(v, -b.Leaving.X[v]/units[v])
		}
	}
}

// ofColumns visits the changes of the basic variables when some nonbasic ones move.
func (r *rates) ofColumns(nonbasic []int32, moves []float64, visit func(basic int, change float64)) {
	b, units, weights := r.bases[0], r.units[0], make([]float64, len(nonbasic))
	for k, v := range nonbasic {
		weights[k] = moves[k] / units[v]
	}
	b.Columns(nonbasic, weights)
	for at, v := range b.Variables {
		visit(int(v), -b.Entering.X[at]*units[v])
	}
}

// offer passes on the rate of a basic variable with a nonbasic one, given its entries of both tableaus, if it is real.
func (r *rates) offer(basic, nonbasic int, entries [2]float64, largest float64, take func(rate float64)) {
	var rates [2]float64
	for k, entry := range entries {
		rates[k] = -entry / probes[k] * r.units[k][basic] / r.units[k][nonbasic]
	}
	apart := math.Abs(rates[1]/rates[0] - 1)
	if apart <= sure || apart <= fair && math.Abs(entries[0]) >= large*largest {
		take(rates[0])
	}
}

func largest(x []float64, list []int32) (size float64) {
	for _, k := range list {
		size = max(size, math.Abs(x[k]))
	}
	return size
}
