package simd

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestPackedPanelsMultiply(t *testing.T) {
	r := rand.New(rand.NewPCG(7, 8))
	for rows := 1; rows < 3*Align; rows += 5 {
		depth, cols, stride := 1+rows%7, 1+rows%Align, Padded(rows)+3
		left, right := randomPanel(r, rows, depth, false), randomPanel(r, cols, depth, false)
		size := depth * Align
		a, b := make([]float64, 1+Padded(rows)*depth)[1:], make([]float64, 1+size)[1:] // off a vector's alignment
		c := randomPanel(r, stride*Align, 1, false)[0]
		want := slices.Clone(c)
		for k := range depth {
			Pack(a[k*Align:], size, left[k][:rows], 3)
			Pack(b[k*Align:], size, right[k][:cols], 1)
			for j := range cols {
				subtract1Go(want[j*stride:][:rows], left[k], 3*right[k][j])
			}
		}
		for top := 0; top < rows; top += Align {
			Multiply(c[top:], stride, cols, a[top*depth:][:size], b, -1)
		}
		requireClose(t, want, c, fmt.Sprint(rows, cols, depth))
	}
}
