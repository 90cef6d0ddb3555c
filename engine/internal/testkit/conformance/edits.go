package conformance

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/gpusimplex/gpusimplex/engine"
	"github.com/gpusimplex/gpusimplex/host/model"
)

// mirror makes each edit to a Solver, and to a plain copy of its problem.
type mirror struct {
	*engine.Solver
	r    *rand.Rand
	p    model.Problem
	rows [][]float64
	size int // about which each side stays
}

// line returns small whole entries. Many are a singleton or a multiple of another, so that presolve has work.
func (m *mirror) line(length int, others func(k int) []float64, count int) []float64 {
	x := make([]float64, length)
	switch kind := m.r.IntN(5); {
	case kind == 0 && length > 0:
		x[m.r.IntN(length)] = float64(1 - 2*m.r.IntN(2))
	case kind == 1 && count > 0:
		for k, entry := range others(m.r.IntN(count)) {
			x[k] = -entry
		}
	default:
		for k := range x {
			x[k] = float64(m.r.IntN(2) * (m.r.IntN(7) - 3))
		}
	}
	return x
}

func (m *mirror) column(j int) (x []float64) {
	for _, row := range m.rows {
		x = append(x, row[j])
	}
	return x
}

func (m *mirror) newRow() []float64 {
	return m.line(len(m.p.Cost), func(i int) []float64 { return m.rows[i] }, len(m.rows))
}

func (m *mirror) newColumn() []float64 { return m.line(len(m.rows), m.column, len(m.p.Cost)) }

func (m *mirror) bounds() (lower, upper float64) {
	lower, upper = float64(-m.r.IntN(6)), float64(m.r.IntN(6))
	switch m.r.IntN(16) {
	case 0, 1, 2:
		return -inf, upper
	case 3, 4, 5:
		return lower, inf
	case 6:
		return -inf, inf
	case 7:
		return upper, upper
	}
	return lower, upper
}

func (m *mirror) cost() float64 { return float64(m.r.IntN(9) - 4) }

// edit makes one edit of any kind.
func (m *mirror) edit() error {
	p, r, rows, cols := &m.p, m.r, len(m.rows), len(m.p.Cost)
	i, j := r.IntN(rows), r.IntN(cols)
	switch r.IntN(9) {
	case 0, 1:
		p.Cost[j] = m.cost()
		return m.SetCost(j, p.Cost[j])
	case 2:
		p.Lower[j], p.Upper[j] = m.bounds()
		return m.SetColumnBounds(j, p.Lower[j], p.Upper[j])
	case 3, 4:
		p.RowLower[i], p.RowUpper[i] = m.bounds()
		return m.SetRowBounds(i, p.RowLower[i], p.RowUpper[i])
	case 5:
		m.rows[i] = m.newRow()
		return m.SetRow(i, m.rows[i])
	case 6:
		column := m.newColumn()
		for i, x := range column {
			m.rows[i][j] = x
		}
		return m.SetColumn(j, column)
	case 7:
		if rows < m.size {
			return m.addRows()
		}
		gone := []int{rows - 1, i / 2, i / 2}
		for _, i := range gone[:2] {
			m.rows = slices.Delete(m.rows, i, i+1)
			p.RowLower, p.RowUpper = slices.Delete(p.RowLower, i, i+1), slices.Delete(p.RowUpper, i, i+1)
		}
		return m.DeleteRows(gone)
	}
	if cols < m.size {
		return m.addColumns()
	}
	for _, list := range append([]*[]float64{&p.Cost, &p.Lower, &p.Upper}, pointers(m.rows)...) {
		*list = slices.Delete(*list, j, j+1)
	}
	return m.DeleteColumns([]int{j})
}

func pointers(rows [][]float64) (all []*[]float64) {
	for i := range rows {
		all = append(all, &rows[i])
	}
	return all
}

func (m *mirror) addRows() error {
	p, first := &m.p, len(m.rows)
	a := mat.NewDense(1+m.r.IntN(3), len(p.Cost), nil)
	for i := range a.RawMatrix().Rows {
		lower, upper := m.bounds()
		m.rows, p.RowLower, p.RowUpper = append(m.rows, m.newRow()), append(p.RowLower, lower), append(p.RowUpper, upper)
		a.SetRow(i, m.rows[first+i])
	}
	return m.AddRows(a, p.RowLower[first:], p.RowUpper[first:])
}

func (m *mirror) addColumns() error {
	p, first := &m.p, len(m.p.Cost)
	a := mat.NewDense(len(m.rows), 1+m.r.IntN(3), nil)
	for j := range a.RawMatrix().Cols {
		lower, upper := m.bounds()
		a.SetCol(j, m.newColumn())
		p.Cost, p.Lower, p.Upper = append(p.Cost, m.cost()), append(p.Lower, lower), append(p.Upper, upper)
		for i := range m.rows {
			m.rows[i] = append(m.rows[i], a.At(i, j))
		}
	}
	return m.AddColumns(p.Cost[first:], a, p.Lower[first:], p.Upper[first:])
}

// editChains compares a Solver with cold solves after every few seeded edits, whatever status they lead to.
func (s suite) editChains(t *testing.T) {
	statuses := map[model.Status]int{}
	for seed := range uint64(Share(s.share(12, 3), 300)) {
		size := [...]int{5, 14, 23, 70}[seed%4] // the last is large enough for a tableau to be carried over
		m := &mirror{r: rand.New(rand.NewPCG(seed, 11)), size: size, rows: [][]float64{{1}}, p: model.Problem{
			Maximize: seed%2 == 1, Cost: v{1}, Lower: v{0}, Upper: v{1}, RowLower: v{0}, RowUpper: v{1},
			A: mat.NewDense(1, 1, v{1}),
		}}
		var err error
		m.Solver, err = engine.NewSolver(&m.p, new(s.options(engine.Options{})))
		require.NoError(t, err)
		for step := range 40 {
			for len(m.rows) < m.size-3 {
				require.NoError(t, m.addRows())
				require.NoError(t, m.addColumns())
			}
			for range 1 + m.r.IntN(3) {
				require.NoError(t, m.edit())
			}
			got, err := m.Solve(t.Context())
			require.NoError(t, err)
			m.p.A = mat.NewDense(len(m.rows), len(m.p.Cost), slices.Concat(m.rows...))
			want := Solve(t, &m.p, engine.Options{Engine: engine.CPU, NoPresolve: true, Threads: 1})
			RequireAnswer(t, want.Status, want.Objective, got, seed, step, got.Plans)
			require.Empty(t, got.Warnings)
			statuses[got.Status]++
		}
		require.NoError(t, m.Close())
	}
	require.Len(t, statuses, 3)
}
