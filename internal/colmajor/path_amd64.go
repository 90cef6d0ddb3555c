//go:build !purego

package colmajor

import "golang.org/x/sys/cpu"

var hasAsm = cpu.X86.HasAVX2
