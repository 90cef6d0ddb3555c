//go:build !(amd64 || arm64) || purego

package colmajor

const hasAsm = false

var transposeAsm, risesAsm = transposeGo, risesGo
