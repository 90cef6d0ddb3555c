package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// panelBytes is the size of one column of a panel: simd.Align entries.
const panelBytes = 24 * 8

// panels generates the micro-kernel of the dense factorisations, with the tiles of the fold's.
func panels(name string, vector func() reg.VecVirtual, lanes, width int) {
	begin(name, "func(c []float64, stride int, a, b []float64, depth int, sign float64)")
	c, a, b, column := base("c"), base("a"), base("b"), GP64()
	stride, depth, bytes := Load(Param("stride"), GP64()), Load(Param("depth"), GP64()), 8*lanes
	SHLQ(U8(3), stride)
	MOVQ(c, column)
	sums := make([][tall]reg.VecVirtual, width)
	for j := range sums {
		for at := 0; at < tall*bytes; at += 64 {
			PREFETCHT0(Mem{Base: column, Disp: at})
		}
		ADDQ(stride, column)
		for i := range tall {
			sums[j][i] = vector()
			VXORPD(sums[j][i], sums[j][i], sums[j][i])
		}
	}

	Label("terms")
	const ahead = 16 * panelBytes
	for at := 0; at < tall*bytes; at += 64 {
		PREFETCHT0(Mem{Base: a, Disp: ahead + at})
	}
	PREFETCHT0(Mem{Base: b, Disp: ahead})
	if 8*width == 64 { // a narrower kernel has no load to spare, and finds half of its lines at hand
		PREFETCHT1(Mem{Base: b, Disp: 64}) // the next call's
	}
	multiplyAdd(vector, bytes, sums, Mem{Base: a}, Mem{Base: b})
	ADDQ(U32(panelBytes), a)
	ADDQ(U32(panelBytes), b)
	DECQ(depth)
	JNZ(LabelRef("terms"))

	sign := vector()
	VBROADCASTSD(parameter("sign"), sign)
	for j := range sums {
		for i, sum := range sums[j] {
			at := Mem{Base: c, Disp: i * bytes}
			VFMADD213PD(at, sign, sum)
			VMOVUPD(sum, at)
		}
		ADDQ(stride, c)
	}
	leave()
}

func pack() {
	begin("packAsm", "func(dst []float64, stride int, x []float64, factor float64)")
	dst, x, factor := base("dst"), base("x"), broadcast("factor")
	stride, left := Load(Param("stride"), GP64()), Load(Param("x").Len(), GP64())
	Label("panel")
	for at := 0; at < panelBytes; at += 32 {
		v := YMM()
		VMULPD(Mem{Base: x, Disp: at}, factor, v)
		if VMOVUPD(v, Mem{Base: dst, Disp: at}); at%64 != 0 {
			SUBQ(U8(8), left)
			JZ(LabelRef("done"))
		}
	}
	ADDQ(U32(panelBytes), x)
	LEAQ(Mem{Base: dst, Index: stride, Scale: 8}, dst)
	JMP(LabelRef("panel"))
	Label("done")
	leave()
}
