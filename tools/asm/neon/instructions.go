package main

import (
	"fmt"
	"strings"
)

// instruction is a vector instruction with all its registers zero. Go's assembler knows few of these, so they are
// written as numbers, with Arm's syntax beside them.
type instruction struct {
	syntax string
	bits   uint32
}

var (
	// On two float64. A comparison sets all bits of a lane where it holds, and none where there is a NaN.
	fadd   = instruction{"fadd v%d.2d, v%d.2d, v%d.2d", 0x4e60d400}
	fsub   = instruction{"fsub v%d.2d, v%d.2d, v%d.2d", 0x4ee0d400}
	fmul   = instruction{"fmul v%d.2d, v%d.2d, v%d.2d", 0x6e60dc00}
	fdiv   = instruction{"fdiv v%d.2d, v%d.2d, v%d.2d", 0x6e60fc00}
	fmla   = instruction{"fmla v%d.2d, v%d.2d, v%d.2d", 0x4e60cc00} // adds the product
	fmls   = instruction{"fmls v%d.2d, v%d.2d, v%d.2d", 0x4ee0cc00} // subtracts it
	fmax   = instruction{"fmax v%d.2d, v%d.2d, v%d.2d", 0x4e60f400} // keeps a NaN, as Go's max does
	fmin   = instruction{"fmin v%d.2d, v%d.2d, v%d.2d", 0x4ee0f400}
	fmaxnm = instruction{"fmaxnm v%d.2d, v%d.2d, v%d.2d", 0x4e60c400} // passes over a NaN
	fminnm = instruction{"fminnm v%d.2d, v%d.2d, v%d.2d", 0x4ee0c400}
	fcmgt  = instruction{"fcmgt v%d.2d, v%d.2d, v%d.2d", 0x6ee0e400}
	fcmge  = instruction{"fcmge v%d.2d, v%d.2d, v%d.2d", 0x6e60e400}
	facgt  = instruction{"facgt v%d.2d, v%d.2d, v%d.2d", 0x6ee0ec00} // compares magnitudes
	facge  = instruction{"facge v%d.2d, v%d.2d, v%d.2d", 0x6e60ec00}
	fabs   = instruction{"fabs v%d.2d, v%d.2d", 0x4ee0f800}
	fneg   = instruction{"fneg v%d.2d, v%d.2d", 0x6ee0f800}
	fcvtn  = instruction{"fcvtn v%d.2s, v%d.2d", 0x0e616800} // to float32, in the lower half

	// fmlaBy adds a vector times one lane of another.
	fmlaBy = [2]instruction{
		{"fmla v%d.2d, v%d.2d, v%d.d[0]", 0x4fc01000},
		{"fmla v%d.2d, v%d.2d, v%d.d[1]", 0x4fc01800},
	}

	// These join neighbouring lanes: those of the first operand, and then those of the second.
	faddp   = instruction{"faddp v%d.2d, v%d.2d, v%d.2d", 0x6e60d400}
	fmaxp   = instruction{"fmaxp v%d.2d, v%d.2d, v%d.2d", 0x6e60f400}
	fminp   = instruction{"fminp v%d.2d, v%d.2d, v%d.2d", 0x6ee0f400}
	faddp32 = instruction{"faddp v%d.4s, v%d.4s, v%d.4s", 0x6e20d400}

	// On four float32.
	fadd32  = instruction{"fadd v%d.4s, v%d.4s, v%d.4s", 0x4e20d400}
	fmul32  = instruction{"fmul v%d.4s, v%d.4s, v%d.4s", 0x6e20dc00}
	fmla32  = instruction{"fmla v%d.4s, v%d.4s, v%d.4s", 0x4e20cc00}
	fcmeq32 = instruction{"fcmeq v%d.4s, v%d.4s, v%d.4s", 0x4e20e400}

	// On bits and integers.
	and     = instruction{"and v%d.16b, v%d.16b, v%d.16b", 0x4e201c00}
	andNot  = instruction{"bic v%d.16b, v%d.16b, v%d.16b", 0x4e601c00}
	or      = instruction{"orr v%d.16b, v%d.16b, v%d.16b", 0x4ea01c00}
	bsl     = instruction{"bsl v%d.16b, v%d.16b, v%d.16b", 0x6e601c00}
	zero    = instruction{"movi v%d.2d, #0x0", 0x6f00e400}
	add64   = instruction{"add v%d.2d, v%d.2d, v%d.2d", 0x4ee08400}
	sub32   = instruction{"sub v%d.4s, v%d.4s, v%d.4s", 0x6ea08400}
	cmgt32  = instruction{"cmgt v%d.4s, v%d.4s, v%d.4s", 0x4ea03400}
	addv32  = instruction{"addv s%d, v%d.4s", 0x4eb1b800}
	uminv32 = instruction{"uminv s%d, v%d.4s", 0x6eb1a800}
	umaxp32 = instruction{"umaxp v%d.4s, v%d.4s, v%d.4s", 0x6ea0a400}

	// These interleave the even lanes of two vectors, or the odd ones.
	trn = [2]instruction{
		{"trn1 v%d.2d, v%d.2d, v%d.2d", 0x4ec02800},
		{"trn2 v%d.2d, v%d.2d, v%d.2d", 0x4ec06800},
	}
	trn32 = [2]instruction{
		{"trn1 v%d.4s, v%d.4s, v%d.4s", 0x4e802800},
		{"trn2 v%d.4s, v%d.4s, v%d.4s", 0x4e806800},
	}
)

// into emits the instruction with the given destination, and returns that.
func (in instruction) into(dst vector, sources ...vector) vector {
	if strings.Count(in.syntax, "%") != 1+len(sources) {
		panic("wrong number of operands: " + in.syntax)
	}
	bits, numbers := in.bits|uint32(dst), []any{dst}
	for k, source := range sources {
		bits, numbers = bits|uint32(source)<<[]int{5, 16}[k], append(numbers, source)
	}
	emit("WORD $%#08x // %s", bits, fmt.Sprintf(in.syntax, numbers...))
	return dst
}

// of returns the result in a new register.
func (in instruction) of(sources ...vector) vector { return in.into(newVector(), sources...) }

// update makes a register both the first operand and the destination.
func (in instruction) update(dst, other vector) vector { return in.into(dst, dst, other) }

// choose turns a mask into one value where it is set, and another elsewhere.
func choose(mask, set, elsewhere vector) vector { return bsl.into(mask, set, elsewhere) }

// joined combines some vectors into the first, whose number is a power of two.
func joined(op instruction, parts []vector) vector {
	if half := len(parts) / 2; half > 0 {
		return op.update(joined(op, parts[:half]), joined(op, parts[half:]))
	}
	return parts[0]
}

// reduced combines all lanes of some vectors, by an operation and its form for neighbouring lanes.
func reduced(op, pairwise instruction, parts []vector) vector {
	v := joined(op, parts)
	return pairwise.update(v, v)
}
