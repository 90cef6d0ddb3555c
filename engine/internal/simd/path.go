// Package simd holds the CPU engine's vector kernels. Each has a pure-Go twin that defines it, and that runs where the
// processor has neither AVX2 with FMA nor NEON, or fails the self-check.
package simd

import "github.com/gpusimplex/gpusimplex/internal/twin"

// path is one implementation of the fold's micro-kernel, with the shape of its tiles.
type path struct {
	name          string
	height, width int

	// tiles adds a b' to a tile of c at each of tops, in the columns that start at the given offsets. For each term,
	// b holds one row of a tile; a holds, tile after tile, one column of it. The number of terms is a multiple of
	// unroll.
	tiles func(c []float64, columns, tops []int, a, b []float64)

	// panels adds sign times a b' to one tile of c, where a and b are the leading rows of panels with so many columns.
	panels func(c []float64, stride int, a, b []float64, depth int, sign float64)

	check *twin.Path
}

const (
	unroll = 4

	// Align is a multiple of every path's tile height. The columns of a Matrix are padded to it.
	Align = 24
)

var portable = path{name: "portable", height: 4, width: 2, tiles: tilesGo, panels: panelsGo}

// widest returns the path that folds take.
func widest() *path { return firstUsable(folds) }

func firstUsable(paths []path) *path {
	for k := range paths {
		if p := &paths[k]; p.check.Usable() {
			return p
		}
	}
	return &portable
}

// Path names the widest instruction set in use: "avx512", "avx2", "neon" or "portable".
func Path() string { return widest().name }

// head returns how many of n entries the assembly kernels take. Their twins take the rest.
func head(n int) int {
	if passes.Usable() {
		return n &^ 7
	}
	return 0
}

// Padded rounds n up to a multiple of Align.
func Padded(n int) int { return roundUp(n, Align) }

func roundUp(n, unit int) int { return (n + unit - 1) / unit * unit }

func tilesGo(c []float64, columns, tops []int, a, b []float64) {
	for _, top := range tops {
		var s0, s1, s2, s3, t0, t1, t2, t3 float64
		for k := 0; k+1 < len(b); k += 2 {
			left := (*[4]float64)(a)
			s0, s1, s2, s3 = s0+left[0]*b[k], s1+left[1]*b[k], s2+left[2]*b[k], s3+left[3]*b[k]
			t0, t1, t2, t3 = t0+left[0]*b[k+1], t1+left[1]*b[k+1], t2+left[2]*b[k+1], t3+left[3]*b[k+1]
			a = a[4:]
		}
		s, t := (*[4]float64)(c[columns[0]+top:]), (*[4]float64)(c[columns[1]+top:])
		*s = [4]float64{s[0] + s0, s[1] + s1, s[2] + s2, s[3] + s3}
		*t = [4]float64{t[0] + t0, t[1] + t1, t[2] + t2, t[3] + t3}
	}
}
