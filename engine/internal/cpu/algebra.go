package cpu

import (
	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/engine/internal/simd"
)

// The sides of Y.
const (
	Columns = 0
	Rows    = 1
)

// Positions has the variable at each column of Y, and at each row.
type Positions [2][]int32

// slack gives the variables the positions of the slack basis.
func (p *Positions) slack() {
	for side, first := range [2]int{Columns: 0, Rows: len(p[Columns])} {
		for k := range p[side] {
			p[side][k] = int32(first + k)
		}
	}
}

func (p *Positions) swap(r, q int) { p[Rows][r], p[Columns][q] = p[Columns][q], p[Rows][r] }

// Algebra gives the lines of Y. A line runs along one side, at a position on the other: a column runs along the rows.
type Algebra interface {
	// Load takes a model, and returns how many pivots make a window. Refresh must follow. Nothing is kept unless Y is
	// that of the last model.
	Load(*lp.Model, lp.Kept, Positions) (window int)

	// Refresh makes Y that of the basic variables, and gives all their positions. It changes the states of those that
	// must enter or leave, and counts them. If stopped says so, it may fail with driver.ErrStopped.
	Refresh(states []lp.State, stopped func() bool) (repaired int, err error)

	// Line returns a line, without its entries below driver.Drop. It is valid until the next along the same side.
	Line(along, at int) []float64

	// SubtractLines takes from dst the lines along a side, each times its weight. The list holds the positions whose
	// weight is not zero.
	SubtractLines(dst []float64, along int, weights []float64, list []int32)

	// Exchange pivots on row r and column q, which were the last lines, and leaves the positions to its caller. It
	// returns the line along the given side over the pivot p, with 1/p for a row's own entry and -1/p for a column's.
	Exchange(r, q, divided int) []float64

	// Fold ends a window.
	Fold()

	// Residual sets dst to -(A x + s), and SubtractPrices takes A'y from dst, both on the scaled model.
	Residual(dst, values []float64)
	SubtractPrices(dst, prices []float64)
}

// stored is an Algebra that has all of Y, from which a Gram matrix can be kept.
type stored interface {
	Algebra

	// length returns how many positions of a side have stored lines. Only those count in the length of an edge.
	length(side int) int

	// lines sets dst to those along a side, from the first on. It may write them to room.
	lines(dst [][]float64, along, first int, room *simd.Matrix)

	// last returns the stored entries of the last Line along a side.
	last(along int) []float64

	// terms returns the delayed terms' factors along the side that Exchange divides.
	terms(along int) [][]float64
}

// Revised is an Algebra that has the inverse of the basis, and so the usual dual steepest edge: that whose weights are
// the squared lengths of the inverse's rows.
type Revised interface {
	Algebra

	// RowWeight returns the weight of the last row.
	RowWeight() float64

	// UpdateWeights comes before an exchange in row r, whose weight is exact.
	UpdateWeights(weights []float64, r int)

	// Sound is false if the last exchange has left no inverse. Refresh must then follow.
	Sound() bool
}
