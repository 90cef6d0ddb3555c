//go:build !purego

package proof

// Every arm64 processor that Go supports has NEON.
const hasAsm = true
