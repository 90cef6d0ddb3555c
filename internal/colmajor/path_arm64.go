//go:build !purego

package colmajor

// Every arm64 processor that Go supports has NEON.
const hasAsm = true
