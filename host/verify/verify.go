// Package verify checks an answer against the original model, without solving it and without trusting the solver.
package verify

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/internal/colmajor"
)

// ErrRejected is wrapped by the error for an answer that does not hold.
var ErrRejected = errors.New("answer rejected")

// Tolerances bounds the Residuals of an acceptable answer. A zero field means 1e-7.
type Tolerances struct {
	Feasibility float64 // for Primal
	Optimality  float64 // for Dual and Gap
}

// Residuals measures an answer. Those that do not apply to its status are zero.
type Residuals struct {
	Primal float64 // the worst violation of a bound, relative to max(1, |bound|)
	Dual   float64 // the worst multiplier on a bound that does not exist, relative to max(1, |cost|)
	Gap    float64 // between the primal and the dual objective, relative to max(1, |objective|)
}

const (
	defaultTolerance = 1e-7

	// rounding is the error allowed in a sum, relative to the sum of its terms' magnitudes: no float64 point does
	// better on a row whose terms cancel.
	rounding = 1e-14

	// cancellation is how nearly a sum in a certificate must vanish, relative to its terms. The certificate is then
	// exact for a matrix whose entries differ from the model's by no more than this fraction.
	cancellation = 1e-9

	// significance is how clearly a certificate's strict inequality must hold, relative to its terms.
	significance = 1e-12
)

// Solution checks that s proves its status for p: by a feasible point and duals that close the gap for Optimal, by a
// Farkas vector for Infeasible, and by a feasible point and a ray for Unbounded. The objective, and the activities and
// reduced costs if present, must agree with the point and the duals. The error names the worst row or column.
func Solution(p *model.Problem, s *model.Solution, tol Tolerances) (Residuals, error) {
	if err := p.Validate(); err != nil {
		return Residuals{}, err
	}
	if s == nil {
		return Residuals{}, rejected("there is no solution")
	}
	rows, cols := p.Dims()
	c := checker{
		p: p, s: s, a: colmajor.Of(p.A, rows, cols), sense: 1,
		feasibility: cmp.Or(tol.Feasibility, defaultTolerance),
		optimality:  cmp.Or(tol.Optimality, defaultTolerance),
	}
	if p.Maximize {
		c.sense = -1
	}
	var err error
	switch s.Status {
	case model.Optimal:
		if err = c.point(); err == nil {
			err = c.duals()
		}
	case model.Unbounded:
		if err = c.point(); err == nil {
			err = c.ray()
		}
	case model.Infeasible:
		err = c.farkas()
	default:
		err = rejected("status %q is not an answer", s.Status)
	}
	return c.residuals, err
}

// checker numbers the variables as the solver does: columns first, then rows.
type checker struct {
	p                       *model.Problem
	s                       *model.Solution
	a                       colmajor.Matrix
	sense                   float64 // 1 to minimise, -1 to maximise
	feasibility, optimality float64

	values    []sum // of every variable at the point
	objective sum
	residuals Residuals
}

func (c *checker) bounds(k int) (lower, upper float64) {
	if k < c.a.Cols {
		return c.p.ColumnBounds(k)
	}
	return c.p.RowBounds(k - c.a.Cols)
}

func (c *checker) name(k int) string {
	if k < c.a.Cols {
		return fmt.Sprintf("column %q", c.p.ColumnName(k))
	}
	return fmt.Sprintf("row %q", c.p.RowName(k-c.a.Cols))
}

// active returns the bound that a multiplier acts on: the lower if it is positive.
func (c *checker) active(k int, multiplier float64) float64 {
	lower, upper := c.bounds(k)
	if multiplier > 0 {
		return lower
	}
	return upper
}

// vector checks that v holds a finite number for each of the variables first to first+count-1.
func (c *checker) vector(what string, v []float64, first, count int) error {
	if len(v) != count {
		return rejected("%d entries for the %s, where the model needs %d", len(v), what, count)
	}
	for k, x := range v {
		if math.IsNaN(x) || math.IsInf(x, 0) {
			return rejected("%s has %v for its %s", c.name(first+k), x, what)
		}
	}
	return nil
}

func rejected(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrRejected, fmt.Sprintf(format, args...))
}
