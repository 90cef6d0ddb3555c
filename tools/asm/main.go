// Command asm generates the assembly kernels of engine/internal/simd. Run "make asm".
package main

import . "github.com/mmcloughlin/avo/build"

func main() {
	ConstraintExpr("!purego")
	tiles("tilesAVX2", YMM, 4, 4)
	tiles("tilesAVX512", ZMM, 8, 8)
	panels("panelsAVX2", YMM, 4, 4)
	panels("panelsAVX512", ZMM, 8, 8)
	pack()
	interleave()
	subtract("subtract1Asm", "a")
	subtract("subtract4Asm", "a", "b", "c", "d")
	dot()
	scale()
	scores()
	ratios()
	atMost()
	steepen()
	passes()
	singles()
	Generate()
}
