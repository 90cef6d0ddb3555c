package colmajor

import (
	"math"

	"github.com/gpusimplex/gpusimplex/internal/workers"
)

// WastesZeros reports whether c is not small, and stored with its zeros although a sample shows little else.
func (c *Compact) WastesZeros() bool {
	const least, samples = 1 << 12, 256
	if !c.IsDense() || len(c.values) < least {
		return false
	}
	nonzeros := 0
	for k := range uint64(samples) {
		if c.values[(k+1)*0x9e3779b97f4a7c15>>16%uint64(len(c.values))] != 0 {
			nonzeros++
		}
	}
	return 4*nonzeros < samples
}

// Compressed returns a copy of a dense matrix in which the sparse columns are compressed. It reads most entries once.
func (c *Compact) Compressed(threads int) Compact {
	each := func(do func(j int)) {
		workers.Spread(threads, threads, func(part int) {
			for j := part * c.Cols / threads; j < (part+1)*c.Cols/threads; j++ {
				do(j)
			}
		})
	}
	rows, counts := make([][]int32, c.Cols), make([]int, c.Cols)
	each(func(j int) {
		if rows[j], counts[j] = nonzeroRows(c.Col(j).Value), c.Rows; 3*len(rows[j]) < c.Rows {
			counts[j] = len(rows[j])
		} else {
			rows[j] = nil
		}
	})
	out := Shape(c.Rows, counts)
	each(func(j int) {
		from, to := c.Col(j).Value, out.Col(j)
		if to.Index == nil {
			copy(to.Value, from)
		}
		for k, i := range rows[j] {
			to.Index[k], to.Value[k] = i, from[i]
		}
	})
	return out
}

// nonzeroRows lists the rows of the nonzeros, but stops once they are a third of all.
func nonzeroRows(col []float64) (rows []int32) {
	for top := 0; top < len(col) && 3*len(rows) < len(col); top += 8 {
		if top+8 <= len(col) {
			x, bits := (*[8]float64)(col[top:]), math.Float64bits
			if (bits(x[0])|bits(x[1])|bits(x[2])|bits(x[3])|bits(x[4])|bits(x[5])|bits(x[6])|bits(x[7]))<<1 == 0 {
				continue
			}
		}
		for i := top; i < min(top+8, len(col)); i++ {
			if col[i] != 0 {
				rows = append(rows, int32(i))
			}
		}
	}
	return rows
}
