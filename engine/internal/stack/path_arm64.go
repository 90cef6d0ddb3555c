//go:build !purego

package stack

// Every arm64 processor that Go supports has NEON.
const hasAsm = true
