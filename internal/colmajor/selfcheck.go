package colmajor

import "github.com/gpusimplex/gpusimplex/internal/twin"

// vectorized says whether the assembly kernels run, or their twins.
var vectorized = twin.Path{Name: "the vector copy of a matrix", Present: hasAsm, Kernels: func() []twin.Kernel {
	return []twin.Kernel{
		twin.Of("transpose", transposeGo, transposeAsm, func(f func(*[8][]float64, [][]float64, int), d *twin.Data) {
			const at = 3
			var columns [8][]float64
			rows := make([][]float64, d.Length(4))
			for i := range rows {
				rows[i] = d.Floats(at + len(columns))
			}
			for k := range columns {
				columns[k] = d.Floats(len(rows))
			}
			f(&columns, rows, at)
		}),
		twin.Of("rises", risesGo, risesAsm, func(f func([]int32) bool, d *twin.Data) {
			indices := d.Ints(17)
			for repeated := range indices { // none at first
				for k := range indices {
					if indices[k] = int32(3 * k); k == repeated && k > 0 {
						indices[k] = indices[k-1]
					}
				}
				if f(indices) {
					d.Keep(1)
				} else {
					d.Keep(0)
				}
			}
		}),
	}
}}

func transposeGo(columns *[8][]float64, rows [][]float64, at int) {
	for i, row := range rows {
		for k, col := range columns {
			col[i] = row[at+k]
		}
	}
}

func risesGo(indices []int32) bool {
	for k := 1; k < len(indices); k++ {
		if indices[k] <= indices[k-1] {
			return false
		}
	}
	return true
}
