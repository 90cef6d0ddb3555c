//go:build !purego

package simd

import "golang.org/x/sys/cpu"

var (
	hasAsm    = cpu.X86.HasAVX2 && cpu.X86.HasFMA
	hasAVX512 = hasAsm && cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ
)

// folds lists the vector paths, widest first.
var folds = []path{
	path{name: "avx512", height: 24, width: 8, tiles: tilesAVX512, panels: panelsAVX512}.
		checked("the AVX-512 fold", hasAVX512),
	path{name: "avx2", height: 12, width: 4, tiles: tilesAVX2, panels: panelsAVX2}.checked("the AVX2 fold", hasAsm),
}
