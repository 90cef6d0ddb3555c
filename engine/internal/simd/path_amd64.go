//go:build !purego

package simd

import "golang.org/x/sys/cpu"

var hasAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasFMA

// paths lists what this processor can run, widest first.
var paths = func() []path {
	all := []path{{"avx512", 24, 8, tilesAVX512}, {"avx2", 12, 4, tilesAVX2}, portable}
	switch {
	case !hasAVX2:
		return all[2:]
	case cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ:
		return all
	}
	return all[1:]
}()

// head returns how many of n entries the assembly kernels take. Their twins take the rest.
func head(n int) int {
	if hasAVX2 {
		return n &^ 7
	}
	return 0
}
