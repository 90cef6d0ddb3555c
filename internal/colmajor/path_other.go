//go:build !amd64 || purego

package colmajor

const hasAVX2 = false

var (
	transposeAVX2 func(columns *[8][]float64, rows [][]float64, at int)
	risesAVX2     func(indices []int32) bool
)
