// Command colmajor generates the assembly kernels of internal/colmajor. Run "make asm".
package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func main() {
	ConstraintExpr("!purego")
	transpose()
	rises()
	Generate()
}

const sliceBytes = 24

// transpose copies entries at to at+7 of each row to the 8 columns. The number of rows is a positive multiple of 4.
func transpose() {
	const ahead = 256 // bytes of each row to prefetch, since the processor does not follow so many streams
	TEXT("transposeAsm", NOSPLIT, "func(columns *[8][]float64, rows [][]float64, at int)")
	Pragma("noescape")
	columns, rows := Load(Param("columns"), GP64()), Load(Param("rows").Base(), GP64())
	count, at, i := Load(Param("rows").Len(), GP64()), Load(Param("at"), GP64()), GP64()
	next := GP64() // from entry i of a column to that of the next call's, if they are evenly spaced
	MOVQ(Mem{Base: columns, Disp: sliceBytes}, next)
	SUBQ(Mem{Base: columns}, next)
	SHLQ(U8(3), next)
	XORQ(i, i)
	Label("loop")
	var from [4]Mem
	for k := range from {
		from[k] = Mem{Base: GP64(), Index: at, Scale: 8}
		MOVQ(Mem{Base: rows, Disp: sliceBytes * k}, from[k].Base)
		PREFETCHT0(from[k].Offset(ahead))
	}
	for pair := range 4 {
		var halves [2]reg.VecVirtual // two entries of rows 0 and 2, and of rows 1 and 3
		for k := range halves {
			halves[k] = YMM()
			VMOVUPD(from[k].Offset(16*pair), halves[k].AsX())
			VINSERTF128(U8(1), from[k+2].Offset(16*pair), halves[k], halves[k])
		}
		for k, unpack := range []func(...Op){VUNPCKLPD, VUNPCKHPD} {
			entries, to := YMM(), GP64()
			unpack(halves[1], halves[0], entries)
			MOVQ(Mem{Base: columns, Disp: sliceBytes * (2*pair + k)}, to)
			VMOVUPD(entries, Mem{Base: to, Index: i, Scale: 8})
			PREFETCHT0(Mem{Base: to, Index: next, Scale: 1})
		}
	}
	ADDQ(U8(4*sliceBytes), rows)
	ADDQ(U8(4), i)
	ADDQ(U8(32), next)
	CMPQ(i, count)
	JB(LabelRef("loop"))
	VZEROUPPER()
	RET()
}

// rises reports whether each index is above the one before. Their number is 1 more than a positive multiple of 8.
func rises() {
	TEXT("risesAsm", NOSPLIT, "func(indices []int32) bool")
	Pragma("noescape")
	indices, count, i := Load(Param("indices").Base(), GP64()), Load(Param("indices").Len(), GP64()), GP64()
	all, above := YMM(), YMM()
	MOVQ(U32(1), i)
	VMOVDQU(Mem{Base: indices}, all)
	VPCMPEQD(all, all, all)
	Label("loop")
	VMOVDQU(Mem{Base: indices, Index: i, Scale: 4}, above)
	VPCMPGTD(Mem{Base: indices, Index: i, Scale: 4, Disp: -4}, above, above)
	VPAND(above, all, all)
	ADDQ(U8(8), i)
	CMPQ(i, count)
	JB(LabelRef("loop"))
	mask, result := GP32(), GP8()
	VPMOVMSKB(all, mask)
	VZEROUPPER()
	CMPL(mask, I8(-1))
	SETEQ(result)
	Store(result, ReturnIndex(0))
	RET()
}
