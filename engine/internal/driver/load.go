package driver

import (
	"fmt"
	"math"
	"slices"

	"github.com/gpusimplex/gpusimplex/engine/internal/simd"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/internal/colmajor"
)

// Load gives the engine a valid problem, which must not change until Amend or Load is told. A problem loaded before
// must be this one's leading rows and columns: those keep their scale, and are not sent again.
func (d *Driver) Load(p *model.Problem) (err error) {
	keptRows, keptCols := d.rows, d.cols
	if keptRows == 0 || keptCols == 0 {
		keptRows, keptCols = 0, 0
	}
	d.scale(p, keptRows > 0)
	d.basis = basisState{slack: true}
	d.gramLimit, err = d.engine.Load(d.model, keptRows, keptCols)
	return err
}

// scale derives the model from a problem. With keep set, the rows and columns of the last one keep their factors.
func (d *Driver) scale(p *model.Problem, keep bool) {
	d.problem, d.sense, d.hasLarge = p, 1, false
	if p.Maximize {
		d.sense = -1
	}
	d.rows, d.cols = p.Dims()

	// An engine gets at least one row and one column: a free row and a fixed column stand in for none.
	m := &Model{A: colmajor.Of(p.A, max(d.rows, 1), max(d.cols, 1))}
	switch {
	case d.config.NoScale:
		m.RowScale, m.ColScale = slices.Repeat([]float64{1}, m.A.Rows), slices.Repeat([]float64{1}, m.A.Cols)
	case keep:
		m.RowScale, m.ColScale = extendFactors(m.A, d.model.RowScale, d.model.ColScale)
	default:
		m.RowScale, m.ColScale = scaleFactors(m.A, d.config.Threads)
	}
	count := m.A.Rows + m.A.Cols
	m.Cost, m.Lower, m.Upper = make([]float64, count), make([]float64, count), make([]float64, count)
	d.model = m
	for v := range count {
		d.scaleVariable(v)
	}
}

// Stretched reports whether the factors of the rows, or of the columns, lie very far apart. A line of nothing but tiny
// entries does that, and its bounds or its cost then dwarf all others.
func (d *Driver) Stretched() bool {
	stretched := func(factors []float64) bool { return slices.Max(factors) > mostStretch*slices.Min(factors) }
	return stretched(d.model.RowScale) || stretched(d.model.ColScale)
}

// extendFactors keeps the given factors, and scales the further rows and columns to a largest entry near 1.
func extendFactors(a colmajor.Matrix, rows, cols []float64) (allRows, allCols []float64) {
	newRows, newCols := make([]float64, a.Rows-len(rows)), make([]float64, a.Cols-len(cols))
	for j, factor := range cols {
		for i, x := range a.Col(j)[len(rows):] {
			newRows[i] = max(newRows[i], math.Abs(x)*factor)
		}
	}
	invertToPowers(newRows)
	allRows = slices.Concat(rows, newRows)
	for j := range newCols {
		newCols[j] = simd.Largest(a.Col(len(cols)+j), allRows)
	}
	invertToPowers(newCols)
	return allRows, slices.Concat(cols, newCols)
}

// Amend takes the loaded problem's new costs and bounds for the given columns and rows. It passes over those that the
// engine does not have yet.
func (d *Driver) Amend(columns, rows []int) {
	var variables []int
	for _, j := range columns {
		if j < d.cols {
			variables = append(variables, j)
		}
	}
	for _, i := range rows {
		if i < d.rows {
			variables = append(variables, d.model.A.Cols+i)
		}
	}
	for _, v := range variables {
		d.scaleVariable(v)
	}
	if len(variables) > 0 {
		d.engine.Amend(variables)
	}
}

// scaleVariable derives a variable's scaled cost and bounds. A logical is the negative of its row's activity.
func (d *Driver) scaleVariable(v int) {
	m := d.model
	if i := v - m.A.Cols; i >= 0 {
		lower, upper := d.problem.RowBounds(i)
		m.Lower[v], m.Upper[v] = -upper*m.RowScale[i], -lower*m.RowScale[i]
		d.hasLarge = d.hasLarge || isLarge(-lower) || isLarge(upper)
	} else if v < d.cols {
		lower, upper := d.problem.ColumnBounds(v)
		m.Lower[v], m.Upper[v] = lower/m.ColScale[v], upper/m.ColScale[v]
		d.hasLarge = d.hasLarge || isLarge(-lower) || isLarge(upper)
		m.Cost[v] = d.sense * d.problem.Cost[v] * m.ColScale[v]
	}
}

// SetBasis makes b the basis to start from. It returns a warning for each way in which b had to be repaired.
func (d *Driver) SetBasis(b *model.Basis) (warnings []string, err error) {
	if len(b.Rows) != d.rows || len(b.Columns) != d.cols {
		warnings = append(warnings, fmt.Sprintf("the basis has %d rows and %d columns, and the model %d and %d: "+
			"it was cut or filled to fit", len(b.Rows), len(b.Columns), d.rows, d.cols))
	}
	repaired, err := d.install(d.states(b))
	if repaired > 0 {
		warnings = append(warnings, fmt.Sprintf(
			"the basis is singular or has the wrong number of basic variables: %d were changed", repaired))
	}
	return warnings, err
}

// states translates a basis, cut or filled to fit.
func (d *Driver) states(b *model.Basis) []State {
	m := d.model.A
	states := slices.Concat(slices.Repeat([]State{AtLower}, m.Cols), slices.Repeat([]State{Basic}, m.Rows))
	for j, status := range b.Columns[:min(d.cols, len(b.Columns))] {
		states[j] = stateOf(status, model.AtUpper)
	}
	for i, status := range b.Rows[:min(d.rows, len(b.Rows))] {
		states[m.Cols+i] = stateOf(status, model.AtLower)
	}
	return states
}

func (d *Driver) install(states []State) (repaired int, err error) {
	d.engine.SetBasis(states)
	d.basis = basisState{}
	return d.rebuild()
}

// stateOf translates a status, given the one that means a variable's upper bound: a row's lower is its logical's upper.
func stateOf(status, upper model.BasisStatus) State {
	switch status {
	case model.Basic:
		return Basic
	case upper:
		return AtUpper
	}
	return AtLower
}
