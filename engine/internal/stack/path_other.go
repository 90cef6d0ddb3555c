//go:build !(amd64 || arm64) || purego

package stack

const hasAsm = false

var (
	priceAsm        = priceGo
	ratiosAsm       = ratiosGo
	nextAsm         = nextGo
	exchangeAsm     = exchangeGo
	sweepRowsAsm    = sweepRowsGo
	sweepColumnsAsm = sweepColumnsGo
	rowMaximaAsm    = rowMaximaGo
	columnMaximaAsm = columnMaximaGo
	rescaleAsm      = rescaleGo
	rowSumsAsm      = rowSumsGo
	columnSumsAsm   = columnSumsGo
)
