// Command stack generates the AVX2 kernels of engine/internal/stack, whose Go twins define them. Run "make asm".
//
// Every vector, and every row and column of a matrix, has a positive multiple of 4 entries.
package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const lanes = 4

// The predicates of VCMPPD.
const (
	notLess = U8(0x15)
	greater = U8(0x1e)
)

// Constants in memory, one for each lane.
var positions, positionStep, positionMask, magnitudeMask, ones, noKeys Mem

func main() {
	ConstraintExpr("!purego")
	positions = table("positions", 0, 1, 2, 3)
	positionStep = table("positionStep", lanes)
	positionMask = table("positionMask", 1<<16-1)
	magnitudeMask = table("magnitudeMask", math.MaxInt64)
	ones = table("ones", math.Float64bits(1))
	noKeys = table("noKeys", math.Float64bits(0x1p1000))
	price()
	ratios()
	next()
	exchange()
	sweep("sweepRowsAsm", true)
	sweep("sweepColumnsAsm", false)
	rowMaxima()
	columnMaxima()
	rescale()
	rowSums()
	columnSums()
	Generate()
}

// table repeats the words over the lanes.
func table(name string, words ...uint64) Mem {
	at := GLOBL(name, RODATA|NOPTR)
	for lane := range lanes {
		DATA(8*lane, U64(words[lane%len(words)]))
	}
	return at
}

func function(name, signature string) {
	TEXT(name, NOSPLIT, signature)
	Pragma("noescape")
}

// finish returns from a function that has no result.
func finish() {
	VZEROUPPER()
	RET()
}

func address(slice string) reg.Register { return Load(Param(slice).Base(), GP64()) }
func length(slice string) reg.Register  { return Load(Param(slice).Len(), GP64()) }

// apply returns a new vector that holds the result of an instruction.
func apply(instruction func(...Op), operands ...Op) reg.VecVirtual {
	v := YMM()
	instruction(append(operands, v)...)
	return v
}

// choose is apply for an instruction that takes each lane from a or b.
func choose(instruction func(selector, a, b, dst Op), selector, a, b Op) reg.VecVirtual {
	v := YMM()
	instruction(selector, a, b, v)
	return v
}

func zeros() reg.VecVirtual {
	v := YMM()
	VXORPD(v, v, v)
	return v
}

// spread returns a parameter of 8 bytes in every lane.
func spread(parameter string) reg.VecVirtual {
	component, err := Param(parameter).Resolve()
	if err != nil {
		panic(err)
	}
	return apply(VBROADCASTSD, component.Addr)
}

// element addresses the current vector of a slice.
type element func(slice reg.Register) Mem

// across runs body on each 4 of count entries.
func across(label string, count reg.Register, body func(at element)) {
	k := GP64()
	XORQ(k, k)
	Label(label)
	body(func(slice reg.Register) Mem { return Mem{Base: slice, Index: k, Scale: 8} })
	ADDQ(U8(lanes), k)
	CMPQ(k, count)
	JB(LabelRef(label))
}

// following returns the addresses of count vectors of the given size that lie one after the other.
func following(first, size reg.Register, count int) []reg.Register {
	vectors := []reg.Register{first}
	for k := range count - 1 {
		vectors = append(vectors, GP64())
		LEAQ(Mem{Base: vectors[k], Index: size, Scale: 8}, vectors[k+1])
	}
	return vectors
}
