package main

import (
	"math"
	"strings"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The kernels of this file wait for memory, not for arithmetic, so AVX2 serves AVX-512 processors too. Each takes
// slices whose length is a positive multiple of 8.

// The predicates of VCMPPD.
const (
	lessOrEqual = U8(0x12)
	notLess     = U8(0x15)
	greater     = U8(0x1e)
)

func begin(name, signature string) {
	TEXT(name, NOSPLIT, signature)
	Pragma("noescape")
}

func leave() {
	VZEROUPPER()
	RET()
}

func base(name string) reg.Register { return Load(Param(name).Base(), GP64()) }

// broadcast returns a float64 parameter in every lane. It reads it from the stack, as Load would use an SSE
// instruction, and one of those among AVX ones costs some processors a hundred cycles or more.
func broadcast(name string) reg.VecVirtual {
	v := YMM()
	VBROADCASTSD(parameter(name), v)
	return v
}

func parameter(name string) Mem {
	resolved, err := Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	return resolved.Addr
}

func constant(bits uint64) reg.VecVirtual {
	r, v := GP64(), YMM()
	MOVQ(U64(bits), r)
	VMOVQ(r, v.AsX())
	VBROADCASTSD(v.AsX(), v)
	return v
}

func magnitudeMask() reg.VecVirtual { return constant(math.MaxInt64) }

// element addresses the current vector of a slice.
type element func(slice reg.Register) Mem

// loop runs body on both halves of each 8 entries of the named slice, and returns the index register to it.
func loop(name string, body func(at element, half int, index reg.Register)) {
	n, i := Load(Param(name).Len(), GP64()), GP64()
	XORQ(i, i)
	Label("loop")
	for half := range 2 {
		body(func(slice reg.Register) Mem { return Mem{Base: slice, Index: i, Scale: 8, Disp: 32 * half} }, half, i)
	}
	ADDQ(U8(8), i)
	CMPQ(i, n)
	JB(LabelRef("loop"))
}

func load(at Mem) reg.VecVirtual {
	v := YMM()
	VMOVUPD(at, v)
	return v
}

// combine joins the lanes of both vectors with op.
func combine(op func(...Op), v [2]reg.VecVirtual) reg.Register {
	x, other := v[0].AsX(), XMM()
	op(v[1], v[0], v[0])
	VEXTRACTF128(U8(1), v[0], other)
	op(other, x, x)
	VUNPCKHPD(x, x, other)
	op(other, x, x)
	return x
}

// reduce returns from the function what combine gives.
func reduce(op func(...Op), v [2]reg.VecVirtual) {
	x := combine(op, v)
	VZEROUPPER()
	Store(x, ReturnIndex(0))
	RET()
}

func subtract(name string, sources ...string) {
	list := strings.Join(sources, ", ")
	begin(name, "func(dst, "+list+" []float64, w"+strings.Join(sources, ", w")+" float64)")
	dst := base("dst")
	var slices []reg.Register
	var weights []reg.VecVirtual
	for _, s := range sources {
		slices, weights = append(slices, base(s)), append(weights, broadcast("w"+s))
	}
	loop("dst", func(at element, _ int, _ reg.Register) {
		v := load(at(dst))
		for k, s := range slices {
			VFNMADD231PD(at(s), weights[k], v)
		}
		VMOVUPD(v, at(dst))
	})
	leave()
}

func dot() {
	begin("dotAsm", "func(a, b []float64) float64")
	a, b := base("a"), base("b")
	sums, spare := [2]reg.VecVirtual{constant(0), constant(0)}, [2]reg.VecVirtual{constant(0), constant(0)}
	loop("a", func(at element, half int, _ reg.Register) {
		// Two sums take turns, so that an addition need not wait for the last. The moves cost nothing.
		next := YMM()
		VMOVAPD(spare[half], next)
		VFMADD231PD(at(b), load(at(a)), next)
		VMOVAPD(sums[half], spare[half])
		VMOVAPD(next, sums[half])
	})
	for half := range sums {
		VADDPD(spare[half], sums[half], sums[half])
	}
	reduce(VADDPD, sums)
}

func scale() {
	begin("scaleAsm", "func(x []float64, factor, drop float64)")
	x, factor, drop, magnitude := base("x"), broadcast("factor"), broadcast("drop"), magnitudeMask()
	loop("x", func(at element, _ int, _ reg.Register) {
		v, keep := load(at(x)), YMM()
		VANDPD(magnitude, v, keep)
		VCMPPD(notLess, drop, keep, keep)
		VANDPD(keep, v, v)
		VMULPD(factor, v, v)
		VMOVUPD(v, at(x))
	})
	leave()
}

func scores() {
	begin("scoresAsm", "func(dst, value, lower, upper, weight []float64, tolerance float64) float64")
	dst, value, lower, upper, weight := base("dst"), base("value"), base("lower"), base("upper"), base("weight")
	tolerance, zero := broadcast("tolerance"), constant(0)
	least := [2]reg.VecVirtual{constant(0), constant(0)}
	loop("dst", func(at element, half int, _ reg.Register) {
		v, score, violated := load(at(value)), load(at(lower)), YMM()
		VSUBPD(v, score, score)
		VSUBPD(at(upper), v, v)
		VMAXPD(v, score, score)
		VCMPPD(greater, tolerance, score, violated)
		VANDPD(violated, score, score)
		VMULPD(score, score, score)
		VDIVPD(at(weight), score, score)
		VSUBPD(score, zero, score)
		VMOVUPD(score, at(dst))
		VMINPD(least[half], score, least[half])
	})
	reduce(VMINPD, least)
}

func ratios() {
	begin("ratiosAsm", "func(dst, value, lower, upper, line []float64, sign, pivot, tolerance float64) float64")
	dst, value, lower, upper, line := base("dst"), base("value"), base("lower"), base("upper"), base("line")
	sign, pivot, tolerance := broadcast("sign"), broadcast("pivot"), broadcast("tolerance")
	magnitude, zero, one := magnitudeMask(), constant(0), constant(math.Float64bits(1))
	infinity := constant(math.Float64bits(math.Inf(1)))
	least := [2]reg.VecVirtual{constant(math.Float64bits(math.Inf(1))), constant(math.Float64bits(math.Inf(1)))}
	loop("dst", func(at element, half int, _ reg.Register) {
		rate, room, above, usable := YMM(), load(at(value)), load(at(upper)), YMM()
		VMULPD(at(line), sign, rate)
		VSUBPD(room, above, above)
		VSUBPD(at(lower), room, room)
		VBLENDVPD(rate, above, room, room)
		VMAXPD(zero, room, room)
		VANDPD(magnitude, rate, rate)
		VCMPPD(greater, pivot, rate, usable)
		VBLENDVPD(usable, room, infinity, room)
		VBLENDVPD(usable, rate, one, rate)
		VDIVPD(rate, one, rate)
		VMULPD(rate, room, room)
		VMOVUPD(room, at(dst))
		VFMADD231PD(rate, tolerance, room)
		VMINPD(least[half], room, least[half])
	})
	reduce(VMINPD, least)
}

// atMost passes over eight entries if it finds none. Otherwise it looks up the lanes that were found among each four,
// writes four indices, and counts only those, so that no further branch depends on the data.
func atMost() {
	table := GLOBL("foundLanes", RODATA|NOPTR)
	for found := range 16 {
		var lanes []int
		for lane := range 4 {
			if found>>lane&1 != 0 {
				lanes = append(lanes, lane)
			}
		}
		for k, lane := range append(lanes, 0, 0, 0, 0)[:4] {
			DATA(16*found+4*k, U32(lane))
		}
	}
	begin("atMostAsm", "func(dst []int32, x []float64, limit float64) int")
	dst, x, limit, count, lanes := base("dst"), base("x"), broadcast("limit"), GP64(), GP64()
	four := constant(4<<32 | 4).AsX()
	LEAQ(table, lanes)
	XORQ(count, count)
	var found [2]reg.GPVirtual
	loop("x", func(at element, half int, index reg.Register) {
		v := load(at(x))
		found[half] = GP64()
		VCMPPD(lessOrEqual, limit, v, v)
		if VMOVMSKPD(v, found[half].As32()); half == 0 {
			return
		}
		either, first := GP64(), XMM()
		MOVQ(found[0], either)
		ORQ(found[1], either)
		JZ(LabelRef("none"))
		VMOVQ(index, first)
		VPBROADCASTD(first, first)
		for _, bits := range found {
			indices := XMM()
			ADDQ(bits, bits)
			VPADDD(Mem{Base: lanes, Index: bits, Scale: 8}, first, indices)
			VMOVDQU(indices, Mem{Base: dst, Index: count, Scale: 4})
			POPCNTQ(bits, bits)
			ADDQ(bits, count)
			VPADDD(four, first, first)
		}
		Label("none")
	})
	Store(count, ReturnIndex(0))
	leave()
}

func steepen() {
	begin("steepenAsm", "func(weight, w, v []float64, half float64)")
	weight, w, v := base("weight"), base("w"), base("v")
	half, one := broadcast("half"), constant(math.Float64bits(1))
	loop("weight", func(at element, _ int, _ reg.Register) {
		vj, wj, updated := load(at(v)), load(at(w)), load(at(weight))
		VFNMADD231PD(vj, half, wj)
		VMOVUPD(wj, at(w))
		VADDPD(wj, wj, wj)
		VFNMADD231PD(vj, wj, updated)
		VFMADD213PD(one, vj, vj)
		VMAXPD(vj, updated, updated)
		VMOVUPD(updated, at(weight))
	})
	leave()
}
