//go:build !(amd64 || arm64) || purego

package simd

const hasAsm = false

var folds []path

var (
	packAsm      = packGo
	subtract1Asm = subtract1Go
	subtract4Asm = subtract4Go
	dotAsm       = dotGo
	scaleAsm     = scaleGo
	scoresAsm    = scoresGo
	ratiosAsm    = ratiosGo
	projectAsm   = projectGo
	raiseAsm     = raiseGo
	largestAsm   = largestGo
	productAsm   = productGo
	devexAsm     = devexGo
	steepenAsm   = steepenGo
	dots32Asm    = dots32Go
	add32Asm     = add32Go
	atMostAsm    = countAtMostGo

	interleaveAsm   = interleaveGo
	narrowAsm       = narrowGo
	measure32Asm    = measure32Go
	addSquares32Asm = addSquares32Go
	transpose32Asm  = transpose32Go
)
