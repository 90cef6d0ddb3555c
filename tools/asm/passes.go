package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The kernels of this file take slices like those of vector.go.

func passes() {
	project()
	raise()
	largest()
	product()
	devex()
}

// significant returns a function that loads a vector with its negligible entries zeroed, and their sizes likewise.
func significant() func(at Mem) (x, size reg.VecVirtual) {
	magnitude, negligible := magnitudeMask(), constant(math.Float64bits(0x1p-500))
	return func(at Mem) (x, size reg.VecVirtual) {
		x, size = load(at), YMM()
		keep := YMM()
		VANDPD(magnitude, x, size)
		VCMPPD(notLess, negligible, size, keep)
		VANDPD(keep, x, x)
		VANDPD(keep, size, size)
		return x, size
	}
}

func project() {
	begin("projectAsm", "func(sums *[3]float64, col, u, v, rowU, rowV, rowSquare []float64, weightU, weightV float64)")
	col, u, v := base("col"), base("u"), base("v")
	rows := []reg.Register{base("rowU"), base("rowV"), base("rowSquare")}
	weightU, weightV, read := broadcast("weightU"), broadcast("weightV"), significant()
	var sums [3][2]reg.VecVirtual
	for k := range sums {
		sums[k] = [2]reg.VecVirtual{constant(0), constant(0)}
	}
	loop("col", func(at element, half int, _ reg.Register) {
		x, _ := read(at(col))
		for k, other := range []Op{at(u), at(v), x} {
			VFMADD231PD(other, x, sums[k][half])
		}
		for k, weight := range []Op{weightU, weightV, x} {
			sum := load(at(rows[k]))
			VFMADD231PD(weight, x, sum)
			VMOVUPD(sum, at(rows[k]))
		}
	})
	out := Load(Param("sums"), GP64())
	for k, sum := range sums {
		VMOVSD(combine(VADDPD, sum), Mem{Base: out, Disp: 8 * k})
	}
	leave()
}

func raise() {
	begin("raiseAsm", "func(largest, x []float64, factor float64)")
	largest, x, factor, read := base("largest"), base("x"), broadcast("factor"), significant()
	loop("largest", func(at element, _ int, _ reg.Register) {
		_, size := read(at(x))
		VMULPD(factor, size, size)
		VMAXPD(at(largest), size, size)
		VMOVUPD(size, at(largest))
	})
	leave()
}

func largest() {
	begin("largestAsm", "func(x, factors []float64) float64")
	x, factors, read := base("x"), base("factors"), significant()
	most := [2]reg.VecVirtual{constant(0), constant(0)}
	loop("x", func(at element, half int, _ reg.Register) {
		_, size := read(at(x))
		VMULPD(at(factors), size, size)
		VMAXPD(most[half], size, most[half])
	})
	reduce(VMAXPD, most)
}

func product() {
	begin("productAsm", "func(dst, x, factors []float64, factor float64)")
	dst, x, factors, factor, read := base("dst"), base("x"), base("factors"), broadcast("factor"), significant()
	loop("dst", func(at element, _ int, _ reg.Register) {
		v, _ := read(at(x))
		VMULPD(at(factors), v, v)
		VMULPD(factor, v, v)
		VMOVUPD(v, at(dst))
	})
	leave()
}

func devex() {
	begin("devexAsm", "func(weight, v []float64, chosen float64)")
	weight, v, chosen := base("weight"), base("v"), broadcast("chosen")
	loop("weight", func(at element, _ int, _ reg.Register) {
		candidate := load(at(v))
		VMULPD(candidate, candidate, candidate)
		VMULPD(chosen, candidate, candidate)
		VMAXPD(at(weight), candidate, candidate)
		VMOVUPD(candidate, at(weight))
	})
	leave()
}
