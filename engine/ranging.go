package engine

import (
	"github.com/gpusimplex/gpusimplex/engine/internal/ranging"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/internal/memory"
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

// Ranging returns the ranges of an optimal solution of p. It factors the basis on the host, whichever engine solved,
// and takes memory by the nonzeros.
func Ranging(p *model.Problem, s *model.Solution) (_ *Ranges, err error) {
	defer memory.Recover(&err)
	found, err := ranging.Of(p, s)
	if err != nil {
		return nil, err
	}
	intervals := make([]Interval, len(found))
	for k, interval := range found {
		intervals[k] = Interval(interval)
	}
	cols := len(p.Cost)
	return &Ranges{Costs: intervals[:cols:cols], RightHandSides: intervals[cols:]}, nil
}
