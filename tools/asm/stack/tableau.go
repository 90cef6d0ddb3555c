package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func exchange() {
	function("exchangeAsm", "func(v, row, d []float64, q int, inverse, dq float64)")
	v, row, d := address("v"), address("row"), address("d")
	q, inverse, dq, position := spread("q"), spread("inverse"), spread("dq"), apply(VMOVUPD, positions)
	negated, atPivot := apply(VSUBPD, inverse, zeros()), apply(VSUBPD, ones, inverse)
	across("loop", length("v"), func(at element) {
		here, w := apply(VPCMPEQQ, q, position), apply(VMULPD, at(row), negated)
		VPADDQ(positionStep, position, position)
		VMOVUPD(choose(VBLENDVPD, here, atPivot, w), at(v))
		VMOVUPD(apply(VANDPD, ones, here), at(row))
		cost := apply(VANDNPD, at(d), here)
		VFMADD231PD(choose(VBLENDVPD, here, inverse, w), dq, cost)
		VMOVUPD(cost, at(d))
	})
	finish()
}

// gather joins the lanes of each of four vectors, and returns the four results.
func gather(join func(...Op), v [lanes]reg.VecVirtual) reg.VecVirtual {
	pair := func(a, b reg.VecVirtual) reg.VecVirtual {
		return apply(join, apply(VUNPCKLPD, b, a), apply(VUNPCKHPD, b, a))
	}
	low, high := pair(v[0], v[1]), pair(v[2], v[3])
	return apply(join, choose(VBLENDPD, U8(0b1100), high, low), choose(VPERM2F128, U8(0x21), high, low))
}

// down runs body on each 4 of the rows, which are counted by the named slice. After each it moves the matrices on by 4
// rows, and the vectors by 4 entries.
func down(slice string, width reg.Register, matrices, vectors []reg.Register, body func()) {
	left, stride := length(slice), GP64()
	IMUL3Q(U32(8*lanes), width, stride)
	Label("rows")
	body()
	for _, matrix := range matrices {
		ADDQ(stride, matrix)
	}
	for _, vector := range vectors {
		ADDQ(U8(8*lanes), vector)
	}
	SUBQ(U8(lanes), left)
	JA(LabelRef("rows"))
}

// sweep takes four rows at a time, so that they share the loads of v and x and the joining of their sums.
func sweep(name string, weighRows bool) {
	function(name, "func(t, v, x, value, weight []float64, q int)")
	t, v, x, value, weight := address("t"), address("v"), address("x"), address("value"), address("weight")
	width, q := length("v"), Load(Param("q"), GP64())
	moving := []reg.Register{value}
	if weighRows {
		moving = append(moving, weight)
	} else {
		one := apply(VMOVUPD, ones)
		across("clear", width, func(at element) { VMOVUPD(one, at(weight)) })
	}
	down("value", width, []reg.Register{t}, moving, func() {
		rows := following(t, width, lanes)
		var u, sums, squares [lanes]reg.VecVirtual
		for k, row := range rows {
			u[k], sums[k] = apply(VBROADCASTSD, Mem{Base: row, Index: q, Scale: 8}), zeros()
			if weighRows {
				squares[k] = zeros()
			}
		}
		across("columns", width, func(at element) {
			vj, xj := apply(VMOVUPD, at(v)), apply(VMOVUPD, at(x))
			if !weighRows {
				w := apply(VMOVUPD, at(weight))
				squares = [lanes]reg.VecVirtual{w, w, w, w}
			}
			for k, row := range rows {
				entry := apply(VMOVUPD, at(row))
				VFMADD231PD(u[k], vj, entry)
				VMOVUPD(entry, at(row))
				VFMADD231PD(entry, xj, sums[k])
				VFMADD231PD(entry, entry, squares[k])
			}
			if !weighRows {
				VMOVUPD(squares[0], at(weight))
			}
		})
		VMOVUPD(gather(VADDPD, sums), Mem{Base: value})
		if weighRows {
			VMOVUPD(apply(VADDPD, ones, gather(VADDPD, squares)), Mem{Base: weight})
		}
	})
	finish()
}
