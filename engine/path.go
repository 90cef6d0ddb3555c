package engine

import (
	"context"
	"iter"

	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/engine/internal/parametric"
	"github.com/gpusimplex/gpusimplex/internal/memory"
)

type (
	// Direction is the rates at which the data of a path move: Cost, with one for each column, or else RowLower and
	// RowUpper, with one for each row. A nil slice does not move, and nor does a bound that is missing.
	Direction parametric.Direction

	// Piece is a part of a path, From one value of the parameter To another, on which the model has one Status. If that
	// is Optimal, Objective, X and Duals have the verified solution at both ends, and it is linear between them.
	Piece lp.Piece
)

// Path yields the optimum of the problem plus t times the direction, for t from 0 to until, as pieces that follow each
// other without a gap. Where the model is infeasible or unbounded, that is a piece's status. So is a limit, which
// applies to the whole path and ends it. A piece is valid until the next, so a long path takes no more memory than a
// short one. The Solver stays as it is, and must not be changed meanwhile. An error is the last thing yielded.
func (s *Solver) Path(ctx context.Context, direction Direction, until float64) iter.Seq2[*Piece, error] {
	return func(yield func(*Piece, error) bool) {
		wanted := true
		err := func() (err error) {
			if s.session == nil {
				return ErrClosed
			}
			defer memory.Recover(&err)
			return s.session.Path(ctx, parametric.Direction(direction), until, func(piece *lp.Piece) bool {
				wanted = yield((*Piece)(piece), nil)
				return wanted
			})
		}()
		if err != nil && wanted {
			yield(nil, err)
		}
	}
}
