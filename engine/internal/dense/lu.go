package dense

import (
	"math"

	"github.com/gpusimplex/gpusimplex/engine/internal/simd"
)

// LU factors a matrix of any shape and rank, with partial pivoting. It takes the columns in their order, and passes
// over each that depends on the earlier ones.
type LU struct {
	Matrix // after Factor, its leading rows and columns hold the factors

	// The rows and the columns that were taken, in the order of their pivots.
	TakenRows, TakenCols []int32

	team   *simd.Team
	swaps  []int
	left   []float64
	rights [][]float64 // for each member
}

// panelWidth is the number of columns that are factored before the rest are updated.
const panelWidth = 32

// NewLU returns an LU that works on a team.
func NewLU(team *simd.Team) *LU { return &LU{team: team, rights: make([][]float64, team.Size())} }

// Factor factors the matrix with pivots larger than least. It returns false if stopped said so.
func (f *LU) Factor(least float64, stopped func() bool) bool {
	f.TakenRows, f.TakenCols, f.swaps = f.TakenRows[:0], f.TakenCols[:0], f.swaps[:0]
	for i := range int32(f.Rows) {
		f.TakenRows = append(f.TakenRows, i)
	}
	var panels []int
	for next := 0; next < f.Cols && len(f.swaps) < f.Rows; {
		if stopped() {
			return false
		}
		first := len(f.swaps)
		for ; next < f.Cols && len(f.swaps) < min(f.Rows, first+panelWidth); next++ {
			f.take(next, first, least)
		}
		if panels = append(panels, len(f.swaps)); len(f.swaps) < f.Rows && next < f.Cols {
			f.update(first, next)
		}
	}
	for j := range f.swaps {
		if j == panels[0] {
			panels = panels[1:]
		}
		f.swap(f.Col(j), panels[0])
	}
	f.TakenRows = f.TakenRows[:len(f.swaps)]
	return true
}

// swap makes the exchanges of rows from some pivot on in a column.
func (f *LU) swap(column []float64, first int) {
	for k := first; k < len(f.swaps); k++ {
		column[k], column[f.swaps[k]] = column[f.swaps[k]], column[k]
	}
}

// take brings column j up to date with the panel that begins at first, and makes it the next pivot's if it can be.
func (f *LU) take(j, first int, least float64) {
	rank, column := len(f.swaps), f.Col(j)
	f.swap(column, first)
	sum := simd.Combination{Dst: column[rank:]}
	for k := first; k < rank; k++ {
		simd.Subtract(column[k+1:rank], f.Col(k)[k+1:], column[k])
		sum.Subtract(f.Col(k)[rank:], column[k])
	}
	sum.Flush()
	best := -1
	for i, x := range column[rank:] {
		if size := math.Abs(x); size > least {
			best, least = rank+i, size
		}
	}
	if best < 0 {
		return
	}
	if j != rank {
		copy(f.Col(rank), column)
	}
	for k := first; k <= rank; k++ {
		column = f.Col(k)
		column[rank], column[best] = column[best], column[rank]
	}
	simd.Scale(column[rank+1:], 1/column[rank], 0)
	f.TakenRows[rank], f.TakenRows[best] = f.TakenRows[best], f.TakenRows[rank]
	f.swaps, f.TakenCols = append(f.swaps, best), append(f.TakenCols, int32(j))
}

// update brings the columns from next on up to date with the panel that begins at first, a tile's width at a time.
func (f *LU) update(first, next int) {
	rank := len(f.swaps)
	width, count := rank-first, tiles(f.Rows-rank)
	size := width * tile
	f.left = zeros(f.left, count*size)
	for k := range width {
		simd.Pack(f.left[k*tile:], size, f.Col(first + k)[rank:], 1)
	}
	strip := func(part, member int) {
		j, end := next+part*tile, min(next+(part+1)*tile, f.Cols)
		right := zeros(f.rights[member], size)
		f.rights[member] = right
		for at := range end - j {
			column := f.Col(j + at)
			f.swap(column, first)
			for k, x := range column[first:rank] {
				right[k*tile+at] = x
			}
		}
		for k := range width {
			sum := simd.Combination{Dst: right[k*tile:][:tile]}
			for before := range k {
				sum.Subtract(right[before*tile:], f.Data[(first+before)*f.Stride+first+k])
			}
			sum.Flush()
			for at, x := range sum.Dst[:end-j] {
				f.Data[(j+at)*f.Stride+first+k] = x
			}
		}
		for i := range count {
			simd.Multiply(f.Data[j*f.Stride+rank+i*tile:], f.Stride, end-j, f.left[i*size:][:size], right, -1)
		}
	}
	if parts := tiles(f.Cols - next); (f.Cols-next)*count*size >= sharedWork {
		f.team.Run(job(strip), parts)
	} else {
		for part := range parts {
			strip(part, 0)
		}
	}
}

// Solve replaces x, which has an entry for each taken row, by the solution, which has one for each taken column.
func (f *LU) Solve(x []float64) {
	forward(&f.Matrix, x)
	for end := len(x); end > 0; end -= 4 {
		first := max(0, end-4)
		sum := simd.Combination{Dst: x[:first]}
		for j := end - 1; j >= first; j-- {
			column := f.Col(j)
			x[j] /= column[j]
			for i := first; i < j; i++ {
				x[i] -= x[j] * column[i]
			}
			sum.Subtract(column, x[j])
		}
		sum.Flush()
	}
}

// SolveTransposed is Solve with the sides exchanged.
func (f *LU) SolveTransposed(x []float64) {
	first := 0
	for first < len(x) && x[first] == 0 {
		first++
	}
	for j := first; j < len(x); j++ {
		column := f.Col(j)
		x[j] = (x[j] - simd.Dot(x[first:j], column[first:])) / column[j]
	}
	for j := len(x) - 2; j >= 0; j-- {
		x[j] -= simd.Dot(x[j+1:], f.Col(j)[j+1:])
	}
}
