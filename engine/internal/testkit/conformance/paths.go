package conformance

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/floats"

	"github.com/gpusimplex/gpusimplex/engine"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/host/verify"
)

// Path returns copies of all the pieces of a path, and checks that they cover it.
func Path(t testing.TB, p *model.Problem, opts engine.Options, d engine.Direction, until float64) (all []engine.Piece) {
	t.Helper()
	solver, err := engine.NewSolver(p, &opts)
	require.NoError(t, err)
	defer func() { require.NoError(t, solver.Close()) }()
	end := 0.0
	for piece, err := range solver.Path(t.Context(), d, until) {
		require.NoError(t, err)
		require.Equal(t, end, piece.From)
		own := *piece
		for k := range own.X {
			own.X[k], own.Duals[k] = slices.Clone(own.X[k]), slices.Clone(own.Duals[k])
		}
		all, end = append(all, own), piece.To
	}
	require.Equal(t, until, end)
	return all
}

// RandomDirection has small whole rates, many of them zero. The bounds of a row mostly move together.
func RandomDirection(r *rand.Rand, p *model.Problem, byCost bool) (d engine.Direction) {
	rates := func(count int) []float64 {
		x := make([]float64, count)
		for k := range x {
			x[k] = float64(r.IntN(2) * (r.IntN(5) - 2))
		}
		return x
	}
	rows, cols := p.Dims()
	if byCost {
		return engine.Direction{Cost: rates(cols)}
	}
	if d.RowLower = rates(rows); r.IntN(4) == 0 {
		d.RowUpper = rates(rows)
	} else {
		d.RowUpper = d.RowLower
	}
	return d
}

// RequirePath compares a path with cold solves, inside each piece and at the ends of the optimal ones. There the
// piece's own solution must verify, too. It returns the pieces.
func RequirePath(t testing.TB, p *model.Problem, opts engine.Options, d engine.Direction, until float64, about any,
) []engine.Piece {
	t.Helper()
	moved := func(values, rates []float64, by float64) []float64 {
		if len(values) == 0 || rates == nil {
			return values
		}
		return floats.AddScaledTo(make([]float64, len(values)), values, by, rates)
	}
	pieces := Path(t, p, opts, d, until)
	for _, piece := range pieces {
		require.True(t, piece.Status.Answered(), "%v: %v", about, piece)
		for _, share := range []float64{0, 0.3, 1} {
			if piece.Status != model.Optimal && (share != 0.3 || piece.To-piece.From < 1e-6) {
				continue
			}
			at, q := piece.From+share*(piece.To-piece.From), *p
			q.Cost = moved(p.Cost, d.Cost, at)
			q.RowLower, q.RowUpper = moved(p.RowLower, d.RowLower, at), moved(p.RowUpper, d.RowUpper, at)
			between := func(ends [2][]float64) []float64 {
				return moved(ends[0], floats.SubTo(slices.Clone(ends[0]), ends[1], ends[0]), share)
			}
			own := model.Solution{
				Status: piece.Status, Objective: piece.Objective[0] + share*(piece.Objective[1]-piece.Objective[0]),
				X: between(piece.X), Duals: between(piece.Duals),
			}
			cold := Solve(t, &q, engine.Options{Engine: engine.CPU, Threads: 1})
			if share != 0.3 && cold.Status != model.Optimal || piece.To == piece.From {
				continue // rounding may have put an end just beyond the last optimum
			}
			RequireAnswer(t, own.Status, own.Objective, cold, about, at, piece)
			if own.Status == model.Optimal {
				_, err := verify.Solution(&q, &own, verify.Tolerances{})
				require.NoError(t, err, "%v at %v", about, at)
			}
		}
	}
	return pieces
}

func (s suite) paths(t *testing.T) {
	seen := map[[2]model.Status]bool{}
	for seed := range uint64(Share(60, 4000)) {
		p := SmallModel(seed)
		direction := RandomDirection(rand.New(rand.NewPCG(seed, 9)), p, seed%2 == 0)
		pieces := RequirePath(t, p, s.options(engine.Options{}), direction, 7, seed)
		for k, piece := range pieces[1:] {
			seen[[2]model.Status{pieces[k].Status, piece.Status}] = true
		}
	}
	require.GreaterOrEqual(t, len(seen), 3)
}
