//go:build !(amd64 || arm64) || purego

package proof

const hasAsm = false

var dotAsm, addAndDotAsm = dotGo, addAndDotGo
