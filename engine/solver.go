package engine

import (
	"context"
	"errors"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/gpusimplex/gpusimplex/engine/internal/pipeline"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/internal/colmajor"
	"github.com/gpusimplex/gpusimplex/internal/memory"
)

// Solver keeps a problem across solves, with its presolved form and its engine, and starts each solve from the basis of
// the last. A GPU is sent only what has changed. A change that returns an error has no effect. A Solver is for one
// goroutine at a time, and must be closed.
type Solver struct {
	session *pipeline.Session // nil once closed
	opts    Options
}

// ErrClosed is returned by the methods of a Solver that is closed, or that NewSolver did not make.
var ErrClosed = errors.New("the solver is closed")

// NewSolver returns a Solver with its own copy of p.
func NewSolver(p *model.Problem, opts *Options) (_ *Solver, err error) {
	defer memory.Recover(&err)
	s, err := newSolver(p, opts)
	if err != nil {
		return nil, err
	}
	s.session.Own()
	return s, nil
}

// Solve solves the problem as it stands, like the function Solve. The limits of the options apply to each call.
func (s *Solver) Solve(ctx context.Context) (*Result, error) {
	if s.session == nil {
		return nil, ErrClosed
	}
	return s.solve(ctx, time.Now())
}

// Ranging is the function Ranging for the problem as it stands, of which solution must be an optimal one.
func (s *Solver) Ranging(solution *model.Solution) (_ *Ranges, err error) {
	if s.session == nil {
		return nil, ErrClosed
	}
	defer memory.Recover(&err)
	return Ranging(s.session.Problem(), solution)
}

// Problem returns the problem as it stands, with every bound filled in. It shares the Solver's storage: it must not be
// written to, and is valid until the next change.
func (s *Solver) Problem() (_ *model.Problem, err error) {
	if s.session == nil {
		return nil, ErrClosed
	}
	defer memory.Recover(&err)
	return s.session.Problem(), nil
}

// Close frees the engine's threads and device memory. Closing twice does no harm.
func (s *Solver) Close() error {
	session := s.session
	if s.session = nil; session == nil {
		return nil
	}
	return session.Close()
}

// SetCost changes the cost of column j.
func (s *Solver) SetCost(j int, cost float64) error {
	if s.session == nil {
		return ErrClosed
	}
	return s.session.SetCost(j, cost)
}

// SetColumnBounds changes the bounds of column j.
func (s *Solver) SetColumnBounds(j int, lower, upper float64) error {
	if s.session == nil {
		return ErrClosed
	}
	return s.session.SetBounds(pipeline.Columns, j, lower, upper)
}

// SetRowBounds changes the bounds of row i, which are its right-hand sides.
func (s *Solver) SetRowBounds(i int, lower, upper float64) error {
	if s.session == nil {
		return ErrClosed
	}
	return s.session.SetBounds(pipeline.Rows, i, lower, upper)
}

// SetRow replaces the coefficients of row i. There is one for each column.
func (s *Solver) SetRow(i int, coefficients []float64) error {
	if s.session == nil {
		return ErrClosed
	}
	return s.session.SetEntries(pipeline.Rows, i, coefficients)
}

// SetColumn replaces the coefficients of column j. There is one for each row.
func (s *Solver) SetColumn(j int, coefficients []float64) error {
	if s.session == nil {
		return ErrClosed
	}
	return s.session.SetEntries(pipeline.Columns, j, coefficients)
}

// AddRow adds a row with one coefficient for each column, and returns its index. The name may be empty.
func (s *Solver) AddRow(name string, coefficients []float64, lower, upper float64) (int, error) {
	return s.add(pipeline.Rows, pipeline.Lines{
		A: column(coefficients).T(), Lower: []float64{lower}, Upper: []float64{upper}, Names: []string{name},
	})
}

// AddColumn adds a column with one coefficient for each row, and returns its index. The name may be empty.
func (s *Solver) AddColumn(name string, cost float64, coefficients []float64, lower, upper float64) (int, error) {
	return s.add(pipeline.Columns, pipeline.Lines{
		A: column(coefficients), Cost: []float64{cost}, Lower: []float64{lower}, Upper: []float64{upper},
		Names: []string{name},
	})
}

// AddRows adds the rows of a, which may be sparse, after the last. The arguments mean what they do in a
// [model.Problem], with the same defaults for nil.
func (s *Solver) AddRows(a mat.Matrix, lower, upper []float64) error {
	_, err := s.add(pipeline.Rows, pipeline.Lines{A: a, Lower: lower, Upper: upper})
	return err
}

// AddColumns adds a column for each cost after the last. The arguments mean what they do in a [model.Problem], with the
// same defaults for nil.
func (s *Solver) AddColumns(cost []float64, a mat.Matrix, lower, upper []float64) error {
	_, err := s.add(pipeline.Columns, pipeline.Lines{A: a, Cost: cost, Lower: lower, Upper: upper})
	return err
}

// DeleteRows deletes some rows, given in any order. The others keep their order and close up.
func (s *Solver) DeleteRows(rows []int) error {
	if s.session == nil {
		return ErrClosed
	}
	return s.session.Delete(pipeline.Rows, rows)
}

// DeleteColumns deletes some columns, given in any order. The others keep their order and close up.
func (s *Solver) DeleteColumns(columns []int) error {
	if s.session == nil {
		return ErrClosed
	}
	return s.session.Delete(pipeline.Columns, columns)
}

func (s *Solver) add(side pipeline.Side, lines pipeline.Lines) (first int, err error) {
	if s.session == nil {
		return 0, ErrClosed
	}
	defer memory.Recover(&err)
	first = s.session.Count(side)
	if err := s.session.Add(side, lines); err != nil {
		return 0, err
	}
	return first, nil
}

// column returns a matrix of one column, which unlike gonum's may be empty.
func column(entries []float64) mat.Matrix {
	return new(colmajor.Matrix{Rows: len(entries), Cols: 1, Data: entries}.Compact())
}
