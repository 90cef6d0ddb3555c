package lp

import (
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/internal/colmajor"
)

// Core is a linear program for an engine, before it is scaled: the user's model, what presolve leaves of that, or a
// working set. Its matrix is built only if the engine does not hold it already.
type Core struct {
	model.Problem // without A
	Rows          int
	Dual          bool // it is the dual of what it stands for

	// Distinct returns the leading columns, and Copies names the others. If dense is set, it may store them with their
	// zeros, with room for the copies, and in the storage of the last core.
	Distinct func(dense bool) colmajor.Compact
	Copies   []Copy

	Basis *model.Basis // nil for the slack basis

	// Spare is an earlier solution of no further use. This core's may take its vectors, up to their capacity.
	Spare model.Solution

	// Cores of one Source have the same entry where the same two lines cross. A line is a column of the source, or a
	// row, numbered after the columns.
	Source                any
	RowLines, ColumnLines []int32

	// Done is for a working set: the share of the violations outside that the earlier ones have removed.
	Done float64

	// Objective translates the core's objective into the user's.
	Objective func(float64) float64
}

// CoreSolver solves a core. After a Failure the solution is where it stopped, or empty if it reached no basis worth
// going on from. After any other error it is empty.
type CoreSolver func(*Core) (model.Solution, error)

// BasicColumns counts those of the basis to start from, without the copies of rows.
func (c *Core) BasicColumns() (count int) {
	if c.Basis == nil {
		return 0
	}
	distinct := len(c.Cost) - len(c.Copies)
	for j, status := range c.Basis.Columns {
		if status == model.Basic && (j < distinct || c.Copies[j-distinct] >= 0) {
			count++
		}
	}
	return count
}

// Whole returns the core as a problem with its matrix.
func (c *Core) Whole() *model.Problem {
	p, a := c.Problem, c.Distinct(false)
	if len(c.Copies) > 0 {
		distinct := a
		a = colmajor.Collect(c.Rows, len(p.Cost), func(add func(i, j int, value float64)) {
			distinct.DoNonZero(add)
			for k, copied := range c.Copies {
				source, isRow := copied.Source()
				if isRow {
					add(source, distinct.Cols+k, -1)
					continue
				}
				for i, x := range distinct.Col(source).All() {
					add(i, distinct.Cols+k, x)
				}
			}
		})
	}
	p.A = a.Gonum()
	return &p
}
