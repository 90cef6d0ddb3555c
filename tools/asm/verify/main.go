// Command verify generates the assembly kernels of internal/proof, which shares none with the engines. Run "make asm".
package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func main() {
	ConstraintExpr("!purego")
	kernel("dotAsm", "func(a, y []float64) (product, size float64)", false)
	kernel("addAndDotAsm", "func(a, y, sums, sizes []float64, x float64) (product, size float64)", true)
	Generate()
}

// kernel sums the terms of a'y and their magnitudes. With add set it also adds those of x a to sums and sizes. The
// length of a is a positive multiple of 8.
func kernel(name, signature string, add bool) {
	TEXT(name, NOSPLIT, signature)
	Pragma("noescape")
	base := func(name string) reg.Register { return Load(Param(name).Base(), GP64()) }
	a, y, n, i := base("a"), base("y"), Load(Param("a").Len(), GP64()), GP64()
	mask, x := YMM(), YMM()
	MOVQ(U64(math.MaxInt64), i)
	VMOVQ(i, mask.AsX())
	VBROADCASTSD(mask.AsX(), mask)
	var sums, sizes reg.Register
	if add {
		sums, sizes = base("sums"), base("sizes")
		// A load into an XMM register would be in the SSE encoding, which is slow beside AVX.
		param, err := Param("x").Resolve()
		if err != nil {
			panic(err)
		}
		VBROADCASTSD(param.Addr, x)
	}
	totals := [2][2]reg.VecVirtual{{YMM(), YMM()}, {YMM(), YMM()}} // by result and half
	for _, halves := range totals {
		for _, total := range halves {
			VXORPD(total, total, total)
		}
	}
	XORQ(i, i)
	Label("loop")
	for half := range 2 {
		at := func(slice reg.Register) Mem { return Mem{Base: slice, Index: i, Scale: 8, Disp: 32 * half} }
		entries, terms := YMM(), YMM()
		VMOVUPD(at(a), entries)
		VMULPD(at(y), entries, terms)
		VADDPD(terms, totals[0][half], totals[0][half])
		VANDPD(mask, terms, terms)
		VADDPD(terms, totals[1][half], totals[1][half])
		if add {
			VMULPD(x, entries, entries)
			VADDPD(at(sums), entries, terms)
			VMOVUPD(terms, at(sums))
			VANDPD(mask, entries, entries)
			VADDPD(at(sizes), entries, terms)
			VMOVUPD(terms, at(sizes))
		}
	}
	ADDQ(U8(8), i)
	CMPQ(i, n)
	JB(LabelRef("loop"))
	for _, halves := range totals {
		low, high := halves[0].AsX(), XMM()
		VADDPD(halves[1], halves[0], halves[0])
		VEXTRACTF128(U8(1), halves[0], high)
		VADDPD(high, low, low)
		VHADDPD(low, low, low)
	}
	VZEROUPPER()
	for result, halves := range totals {
		Store(halves[0].AsX(), ReturnIndex(result))
	}
	RET()
}
