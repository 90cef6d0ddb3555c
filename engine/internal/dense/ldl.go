package dense

import (
	"math"
	"runtime"
	"sync/atomic"

	"github.com/gpusimplex/gpusimplex/engine/internal/simd"
)

// LDL factors a symmetric matrix as L D L' without pivoting, which suits one that is definite or quasi-definite.
//
// Each thread takes a few rows of tiles, and works through them from the left. It waits only when it needs a row that
// another has not finished, which is at its last tiles.
type LDL struct {
	Matrix            // its lower triangle, and after Factor that of L
	Signs   []float64 // that the pivots must have
	Inverse []float64 // of each pivot

	team     *simd.Team
	packed   []float64   // each row of tiles of L as a panel, with the inverse of the diagonal tile in that tile's place
	scaled   [][]float64 // for each member, its rows of L D and then a tile
	group    int         // rows of tiles in each part
	finished atomic.Int32
	stopped  func() bool
}

// NewLDL returns a matrix of zeros, with an entry in each row and column for each sign.
func NewLDL(signs []float64, team *simd.Team) *LDL {
	n := len(signs)
	f := &LDL{Signs: signs, Inverse: make([]float64, simd.Padded(n)), team: team, scaled: make([][]float64, team.Size())}
	f.Reset(n, n)
	f.packed, f.group = simd.Aligned(offset(tiles(n))), min(4, 1+n/600)
	return f
}

// offset returns where a row of tiles begins in the packed triangle.
func offset(row int) int { return row * (row + 1) / 2 * tile * tile }

// A pivot has lost its digits at PivotNoise of the entry that it came from, and is then raised to SafePivot of that.
const PivotNoise, SafePivot = 1e-15, 1e-9

// Pivot returns the pivot to use in place of d, which has come from the entry start and must have a sign. One that has
// lost all of its digits belongs to a row that depends on the earlier ones, and is made large enough to do no harm.
func Pivot(d, start, sign float64) float64 {
	if d*sign > PivotNoise*math.Abs(start) {
		return d
	}
	return sign * max(SafePivot*math.Abs(start), math.Abs(d), 0x1p-300)
}

// Factor factors the matrix. If stopped says so, it leaves nonsense.
func (f *LDL) Factor(stopped func() bool) {
	f.finished.Store(0)
	f.stopped = stopped
	parts := (tiles(f.Rows) + f.group - 1) / f.group
	if f.Rows*f.Rows*f.Rows >= 12*sharedWork {
		f.team.Run(f, parts)
		return
	}
	for part := range parts {
		f.Do(part, 0)
	}
}

// Do factors one group of rows.
func (f *LDL) Do(part, member int) {
	first, end := part*f.group, min((part+1)*f.group, tiles(f.Rows))
	defer func() { // even after a panic, so that no thread waits for ever
		f.await(first)
		f.finished.Store(int32(end))
	}()
	if f.stopped() {
		return
	}
	size := simd.Padded(f.Rows) * tile
	f.scaled[member] = room(f.scaled[member], f.group*size+tile*tile)
	t := (*[tile * tile]float64)(f.scaled[member][f.group*size:])
	scaled := func(i int) []float64 { return f.scaled[member][(i-first)*size:] }
	for k := first * tile; k < min(end*tile, f.Rows); k++ {
		f.Inverse[k] = f.Col(k)[k] // until the pivot has been judged by it
	}
	for left := 0; left < end; {
		// Columns that are ready are taken some at a time, so that each stretch of the rows serves several tiles.
		right := end
		if left < first {
			right = max(left+1, min(left+bandTiles, first-f.group))
		}
		f.await(min(right, first))
		for from := 0; from < left*tile; from += depth {
			to := min(from+depth, left*tile)
			for i := first; i < end; i++ {
				for j := left; j < min(right, i+1); j++ {
					simd.Multiply(f.tile(i, j), f.Stride, tile, scaled(i)[from*tile:to*tile], f.packed[offset(j)+from*tile:], -1)
				}
			}
		}
		for j := left; j < right; j++ {
			for i := max(first, j); i < end; i++ {
				f.factorTile(t, i, j, left, scaled(i))
			}
		}
		left = right
	}
}

func (f *LDL) tile(i, j int) []float64 { return f.Data[j*tile*f.Stride+i*tile:] }

func (f *LDL) await(rows int) {
	for spins := 1; int(f.finished.Load()) < rows; spins++ {
		if spins%4096 == 0 {
			runtime.Gosched()
		}
	}
}

// factorTile finishes the tile in row i and column j, given that row of L D. It lacks the terms from column left on.
// The work is done in t.
func (f *LDL) factorTile(t *[tile * tile]float64, i, j, left int, scaled []float64) {
	const entries = tile * tile
	height, width := min(tile, f.Rows-i*tile), min(tile, f.Rows-j*tile)
	if height < tile {
		clear(t[:])
	}
	c := f.tile(i, j)
	for k := range width {
		if height == tile {
			*(*[tile]float64)(t[k*tile:]) = [tile]float64(c[k*f.Stride:]) // which needs no call
		} else {
			copy(t[k*tile:], c[k*f.Stride:][:height])
		}
	}
	right, l := f.packed[offset(j):], f.packed[offset(i)+j*entries:][:entries]
	simd.Multiply(t[:], tile, width, scaled[left*entries:j*entries], right[left*entries:], -1)
	if i == j {
		f.factorDiagonal(t, j*tile, width, l)
		return
	}
	u := scaled[j*entries:][:entries]
	clear(u)
	for k := 0; k < tile; k += 8 {
		simd.Multiply(u[k*tile:], tile, 8, t[:(k+8)*tile], right[j*entries+k:], 1) // that inverse is triangular
	}
	for k, inverse := range f.Inverse[j*tile:][:tile] {
		simd.Pack(l[k*tile:], 0, u[k*tile:][:tile], inverse)
		*(*[tile]float64)(c[k*f.Stride:]) = [tile]float64(l[k*tile:])
	}
}

// factorDiagonal factors the updated tile t, which begins at some row, and sets inverse to that of its L.
func (f *LDL) factorDiagonal(t *[tile * tile]float64, first, size int, inverse []float64) {
	var l [tile][tile]float64 // by columns, with zeros from the diagonal up
	for k := range size {
		column, stored := t[k*tile:][:tile], f.Col(first + k)[first:]
		f.Inverse[first+k] = 1 / Pivot(column[k], f.Inverse[first+k], f.Signs[first+k])
		for i := k + 1; i < size; i++ {
			l[k][i] = column[i] * f.Inverse[first+k]
		}
		copy(stored[k+1:size], l[k][k+1:])
		for j := k + 1; j < size; j++ {
			simd.Subtract(t[j*tile:][:tile], l[k][:], column[j])
		}
	}
	clear(inverse)
	for k := size - 1; k >= 0; k-- {
		sum := simd.Combination{Dst: inverse[k*tile:][:tile]}
		sum.Dst[k] = 1
		for j := k + 1; j < size; j++ {
			sum.Subtract(inverse[j*tile:], l[k][j])
		}
		sum.Flush()
	}
}

// Solve replaces x by the matrix's inverse times x.
func (f *LDL) Solve(x []float64) {
	forward(&f.Matrix, x)
	for j := len(x) - 1; j >= 0; j-- {
		x[j] = x[j]*f.Inverse[j] - simd.Dot(x[j+1:], f.Col(j)[j+1:])
	}
}

// forward solves with the unit lower triangle of the leading rows and columns, four columns in each pass over x.
func forward(l *Matrix, x []float64) {
	for first := 0; first < len(x); first += 4 {
		end := min(first+4, len(x))
		sum := simd.Combination{Dst: x[end:]}
		for j := first; j < end; j++ {
			column := l.Col(j)
			for i := j + 1; i < end; i++ {
				x[i] -= x[j] * column[i]
			}
			sum.Subtract(column[end:], x[j])
		}
		sum.Flush()
	}
}
