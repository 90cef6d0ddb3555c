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

	// A narrow kernel runs out of instructions before it runs out of arithmetic. It takes four terms in each turn, and
	// finds a in the cache.
	const ahead, unrolled = 16 * panelBytes, 4
	narrow := 8*width < 64
	loop := func(label string, terms int) {
		Label(label)
		for at := 0; at < terms*panelBytes; at += panelBytes {
			for line := 0; line < tall*bytes && !narrow; line += 64 {
				PREFETCHT0(Mem{Base: a, Disp: ahead + at + line})
			}
			if PREFETCHT0(Mem{Base: b, Disp: ahead + at}); !narrow {
				PREFETCHT1(Mem{Base: b, Disp: at + 64}) // the next call's
			}
			multiplyAdd(vector, bytes, sums, Mem{Base: a, Disp: at}, Mem{Base: b, Disp: at})
		}
		ADDQ(U32(terms*panelBytes), a)
		ADDQ(U32(terms*panelBytes), b)
	}
	if narrow {
		JMP(LabelRef("count"))
		loop("several", unrolled)
		Label("count")
		SUBQ(U8(unrolled), depth)
		JGE(LabelRef("several"))
		ADDQ(U8(unrolled), depth)
		JZ(LabelRef("done"))
	}
	loop("terms", 1)
	DECQ(depth)
	JNZ(LabelRef("terms"))
	if narrow {
		Label("done")
	}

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
