//go:build !purego

package proof

import "golang.org/x/sys/cpu"

var hasAsm = cpu.X86.HasAVX2
