//go:build !purego

package simd

// Every arm64 processor that Go supports has NEON.
const hasAsm = true

var folds = []path{
	path{name: "neon", height: 6, width: 8, tiles: tilesNEON, panels: panelsNEON}.checked("the NEON fold", hasAsm),
}
