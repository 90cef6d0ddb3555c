package main

import (
	"encoding/binary"
	"regexp"
	"strconv"
	"testing"

	"golang.org/x/arch/arm64/arm64asm"
)

func TestEveryWordDisassemblesToItsComment(t *testing.T) {
	word := regexp.MustCompile(`WORD \$(\w+) // (.*)`)
	for folder, kernels := range packages {
		assembly, _ := generate(kernels)
		lines := word.FindAllStringSubmatch(assembly, -1)
		if len(lines) == 0 {
			t.Errorf("%s has no vector instruction", folder)
		}
		for _, line := range lines {
			bits, _ := strconv.ParseUint(line[1], 0, 32)
			decoded, err := arm64asm.Decode(binary.LittleEndian.AppendUint32(nil, uint32(bits)))
			if got := arm64asm.GNUSyntax(decoded); err != nil || got != line[2] {
				t.Errorf("%s is %q (%v), and not %q", line[1], got, err, line[2])
			}
		}
	}
}
