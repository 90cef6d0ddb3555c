package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// tall is the height of a tile in vectors. Three by four fills the 16 AVX2 registers, and three by eight nearly fills
// the 32 of AVX-512.
const tall = 3

// tiles generates the fold's micro-kernel for vectors of the given number of lanes and tiles of the given width.
func tiles(name string, vector func() reg.VecVirtual, lanes, width int) {
	TEXT(name, NOSPLIT, "func(c []float64, columns, tops []int, a, b []float64)")
	Pragma("noescape")
	c, columns, tops, a := base("c"), base("columns"), base("tops"), base("a")
	remaining := Load(Param("tops").Len(), GP64())
	firstB, endB := base("b"), Load(Param("b").Len(), GP64())
	LEAQ(Mem{Base: firstB, Index: endB, Scale: 8}, endB)
	bytes := 8 * lanes

	Label("tile")
	top, b := GP64(), GP64()
	MOVQ(Mem{Base: tops}, top)
	LEAQ(Mem{Base: c, Index: top, Scale: 8}, top)
	MOVQ(firstB, b)
	column := func(j int) Mem {
		offset := GP64()
		MOVQ(Mem{Base: columns, Disp: 8 * j}, offset)
		return Mem{Base: top, Index: offset, Scale: 8}
	}
	sums := make([][tall]reg.VecVirtual, width)
	for j := range sums {
		// The tile below is the next one, unless it is skipped.
		below := column(j).Offset(tall * bytes)
		for at := 0; at < tall*bytes; at += 64 {
			PREFETCHT0(below.Offset(at + 56))
		}
		for i := range tall {
			sums[j][i] = vector()
			VXORPD(sums[j][i], sums[j][i], sums[j][i])
		}
	}

	Label("terms")
	const unroll = 4
	for k := range unroll {
		multiplyAdd(vector, bytes, sums, Mem{Base: a, Disp: k * tall * bytes}, Mem{Base: b, Disp: 8 * k * width})
	}
	ADDQ(U32(unroll*tall*bytes), a)
	ADDQ(U32(unroll*width*8), b)
	CMPQ(b, endB)
	JB(LabelRef("terms"))

	for j := range sums {
		at := column(j)
		for i, sum := range sums[j] {
			VADDPD(at.Offset(i*bytes), sum, sum)
			VMOVUPD(sum, at.Offset(i*bytes))
		}
	}
	ADDQ(U8(8), tops)
	DECQ(remaining)
	JNZ(LabelRef("tile"))
	leave()
}

// multiplyAdd adds to a tile the product of a column at a with a row at b.
func multiplyAdd(vector func() reg.VecVirtual, bytes int, sums [][tall]reg.VecVirtual, a, b Mem) {
	var left [tall]reg.VecVirtual
	for i := range left {
		left[i] = vector()
		VMOVUPD(a.Offset(i*bytes), left[i])
	}
	for j := range sums {
		right := vector()
		VBROADCASTSD(b.Offset(8*j), right)
		for i := range left {
			VFMADD231PD(left[i], right, sums[j][i])
		}
	}
}

// interleave takes at least one vector, and a positive even count.
func interleave() {
	const sliceBytes = 24
	begin("interleaveAsm", "func(dst []float64, vectors [][]float64, first, count int, factor float64)")
	dst, vectors, left := base("dst"), base("vectors"), Load(Param("vectors").Len(), GP64())
	first, count, factor := Load(Param("first"), GP64()), Load(Param("count"), GP64()), broadcast("factor")
	Label("vector")
	x, rest, v := GP64(), GP64(), YMM()
	MOVQ(Mem{Base: vectors}, x)
	LEAQ(Mem{Base: x, Index: first, Scale: 8}, x)
	MOVQ(count, rest)
	move := func(v, factor Op, lanes int) {
		VMULPD(Mem{Base: x}, factor, v)
		VMOVUPD(v, Mem{Base: dst})
		ADDQ(U8(8*lanes), x)
		ADDQ(U8(8*lanes), dst)
		SUBQ(U8(lanes), rest)
	}
	TESTQ(U32(2), rest)
	JZ(LabelRef("four"))
	move(v.AsX(), factor.AsX(), 2)
	JZ(LabelRef("next"))
	Label("four")
	move(v, factor, 4)
	JNZ(LabelRef("four"))
	Label("next")
	ADDQ(U8(sliceBytes), vectors)
	DECQ(left)
	JNZ(LabelRef("vector"))
	leave()
}
