package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The kernels of this file are in float32, and take slices whose length is a positive multiple of 16.

func singles() {
	dots32()
	add32()
	narrow()
	measure32()
	addSquares32()
	transpose32()
}

var quartet = []string{"a", "b", "c", "d"}

// loop32 runs body on both halves of each 16 entries of the named slice.
func loop32(name string, body func(at element, half int)) {
	n, i := Load(Param(name).Len(), GP64()), GP64()
	XORQ(i, i)
	Label("loop")
	for half := range 2 {
		body(func(slice reg.Register) Mem { return Mem{Base: slice, Index: i, Scale: 4, Disp: 32 * half} }, half)
	}
	ADDQ(U8(16), i)
	CMPQ(i, n)
	JB(LabelRef("loop"))
}

func dots32() {
	begin("dots32Asm", "func(dots *[4]float32, x, a, b, c, d []float32)")
	x := base("x")
	var lines [4]reg.Register
	var sums [4][2]reg.VecVirtual
	for k, name := range quartet {
		lines[k], sums[k] = base(name), [2]reg.VecVirtual{constant(0), constant(0)}
	}
	loop32("x", func(at element, half int) {
		v := load(at(x))
		for k, line := range lines {
			VFMADD231PS(at(line), v, sums[k][half])
		}
	})
	for _, sum := range sums {
		VADDPS(sum[1], sum[0], sum[0])
	}
	total, upper := sums[0][0], XMM()
	VHADDPS(sums[1][0], total, total)
	VHADDPS(sums[3][0], sums[2][0], sums[2][0])
	VHADDPS(sums[2][0], total, total)
	VEXTRACTF128(U8(1), total, upper)
	VADDPS(upper, total.AsX(), upper)
	VMOVUPS(upper, Mem{Base: Load(Param("dots"), GP64())})
	leave()
}

func add32() {
	begin("add32Asm", "func(dst []float32, weights *[4]float32, a, b, c, d []float32)")
	dst, from := base("dst"), Load(Param("weights"), GP64())
	var lines [4]reg.Register
	var weights [4]reg.VecVirtual
	for k, name := range quartet {
		lines[k], weights[k] = base(name), YMM()
		VBROADCASTSS(Mem{Base: from, Disp: 4 * k}, weights[k])
	}
	loop32("dst", func(at element, _ int) {
		v := load(at(dst))
		for k, line := range lines {
			VFMADD231PS(at(line), weights[k], v)
		}
		VMOVUPS(v, at(dst))
	})
	leave()
}

// narrow takes slices whose length is a positive multiple of 8.
func narrow() {
	begin("narrowAsm", "func(dst []float32, src, scales []float64, factor, floor, least, most float64)")
	dst, src, scales := base("dst"), base("src"), base("scales")
	factor, floor, least, most := broadcast("factor"), broadcast("floor"), broadcast("least"), broadcast("most")
	magnitude, lowest := magnitudeMask(), constant(0)
	VSUBPD(most, lowest, lowest)
	flush := func(v, below reg.VecVirtual) {
		kept := YMM()
		VANDPD(magnitude, v, kept)
		VCMPPD(notLess, below, kept, kept)
		VANDPD(kept, v, v)
	}
	loop("src", func(at element, half int, index reg.Register) {
		v, scale := load(at(src)), YMM()
		flush(v, floor)
		VMULPD(at(scales), factor, scale)
		VMULPD(scale, v, v)
		flush(v, least)
		VMINPD(most, v, v)
		VMAXPD(lowest, v, v)
		VCVTPD2PSY(v, v.AsX())
		VMOVUPS(v.AsX(), Mem{Base: dst, Index: index, Scale: 4, Disp: 16 * half})
	})
	leave()
}

func measure32() {
	begin("measure32Asm", "func(x []float32) (square float32, zeros int32)")
	x, zero, zeros := base("x"), constant(0), constant(0)
	sums := [2]reg.VecVirtual{constant(0), constant(0)}
	magnitude := constant(math.MaxInt32<<32 | math.MaxInt32)
	loop32("x", func(at element, half int) {
		v := YMM()
		VANDPS(at(x), magnitude, v)
		VFMADD231PS(v, v, sums[half])
		VPCMPEQD(zero, v, v)
		VPSUBD(v, zeros, zeros)
	})
	VADDPS(sums[1], sums[0], sums[0])
	square, count, upper, number := sums[0].AsX(), zeros.AsX(), XMM(), GP32()
	VEXTRACTF128(U8(1), sums[0], upper)
	VADDPS(upper, square, square)
	VEXTRACTI128(U8(1), zeros, upper)
	VPADDD(upper, count, count)
	for range 2 {
		VHADDPS(square, square, square)
		VPHADDD(count, count, count)
	}
	VMOVD(count, number)
	VZEROUPPER()
	Store(square, Return("square"))
	Store(number, Return("zeros"))
	RET()
}

func addSquares32() {
	begin("addSquares32Asm", "func(dst, x []float32, factor float32)")
	dst, x, factor := base("dst"), base("x"), YMM()
	parameter, err := Param("factor").Resolve() // see broadcast
	if err != nil {
		panic(err)
	}
	VBROADCASTSS(parameter.Addr, factor)
	loop32("dst", func(at element, _ int) {
		sum, v := load(at(dst)), YMM()
		VMULPS(at(x), factor, v)
		VFMADD231PS(v, v, sum)
		VMOVUPS(sum, at(dst))
	})
	leave()
}

// transpose32 turns 8 vectors of a length that is a positive multiple of 4, four entries of each at a time.
func transpose32() {
	begin("transpose32Asm", "func(dst []float32, stride int, src []float32, length int)")
	dst, src := base("dst"), base("src")
	stride, length, left := Load(Param("stride"), GP64()), Load(Param("length"), GP64()), GP64()
	MOVQ(length, left)
	SHLQ(U8(2), length)
	Label("loop")
	var v, mixed [4]reg.VecVirtual
	from := GP64()
	MOVQ(src, from)
	for k := range v {
		v[k], mixed[k] = YMM(), YMM()
		VMOVUPS(Mem{Base: from}, v[k].AsX())
		VINSERTF128(U8(1), Mem{Base: from, Index: length, Scale: 4}, v[k], v[k])
		ADDQ(length, from)
	}
	for pair := range 2 {
		VUNPCKLPS(v[2*pair+1], v[2*pair], mixed[pair])
		VUNPCKHPS(v[2*pair+1], v[2*pair], mixed[2+pair])
	}
	for pair := range 2 {
		VUNPCKLPD(mixed[2*pair+1], mixed[2*pair], v[2*pair])
		VUNPCKHPD(mixed[2*pair+1], mixed[2*pair], v[2*pair+1])
	}
	for _, turned := range v {
		VMOVUPS(turned, Mem{Base: dst})
		LEAQ(Mem{Base: dst, Index: stride, Scale: 4}, dst)
	}
	ADDQ(U8(16), src)
	SUBQ(U8(4), left)
	JA(LabelRef("loop"))
	leave()
}
