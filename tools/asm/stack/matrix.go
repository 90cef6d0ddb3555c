package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func rowMaxima() {
	function("rowMaximaAsm", "func(dst, a []float64, width int)")
	dst, a, width := address("dst"), address("a"), Load(Param("width"), GP64())
	magnitude := apply(VMOVUPD, magnitudeMask)
	down("dst", width, []reg.Register{a}, []reg.Register{dst}, func() {
		rows, most := following(a, width, lanes), [lanes]reg.VecVirtual{zeros(), zeros(), zeros(), zeros()}
		across("columns", width, func(at element) {
			for k, row := range rows {
				VMAXPD(most[k], apply(VANDPD, at(row), magnitude), most[k])
			}
		})
		VMOVUPD(gather(VMAXPD, most), Mem{Base: dst})
	})
	finish()
}

// scaledRows runs body on each 4 by 4 entries of the first of the named matrices, with those entries times the named
// factors of their rows, and with the addresses of the same rows in the last matrix.
func scaledRows(
	width reg.Register, factors string, names []string, body func(element, []reg.VecVirtual, []reg.Register),
) {
	factor := address(factors)
	var matrices []reg.Register
	for _, name := range names {
		matrices = append(matrices, address(name))
	}
	down(factors, width, matrices, []reg.Register{factor}, func() {
		rows := following(matrices[0], width, lanes)
		last := rows
		if len(matrices) > 1 {
			last = following(matrices[len(matrices)-1], width, lanes)
		}
		var scales, entries [lanes]reg.VecVirtual
		for k := range scales {
			scales[k] = apply(VBROADCASTSD, Mem{Base: factor, Disp: 8 * k})
		}
		across("columns", width, func(at element) {
			for k, row := range rows {
				entries[k] = apply(VMULPD, at(row), scales[k])
			}
			body(at, entries[:], last)
		})
	})
	finish()
}

func columnMaxima() {
	function("columnMaximaAsm", "func(dst, a, rowScale []float64)")
	dst := address("dst")
	scaledRows(length("dst"), "rowScale", []string{"a"}, func(at element, entries []reg.VecVirtual, _ []reg.Register) {
		most := apply(VMOVUPD, at(dst))
		for _, entry := range entries {
			VMAXPD(most, apply(VANDPD, magnitudeMask, entry), most)
		}
		VMOVUPD(most, at(dst))
	})
}

func rescale() {
	function("rescaleAsm", "func(dst, a, rowScale, columnScale []float64, drop float64)")
	columnScale, drop, width := address("columnScale"), spread("drop"), length("columnScale")
	scaledRows(width, "rowScale", []string{"a", "dst"}, func(at element, entries []reg.VecVirtual, dst []reg.Register) {
		for k, entry := range entries {
			VMULPD(at(columnScale), entry, entry)
			kept := apply(VCMPPD, notLess, drop, apply(VANDPD, magnitudeMask, entry))
			VMOVUPD(apply(VANDPD, kept, entry), at(dst[k]))
		}
	})
}

func rowSums() {
	function("rowSumsAsm", "func(sums, sizes, a, x []float64)")
	sums, sizes, a, x, width := address("sums"), address("sizes"), address("a"), address("x"), length("x")
	magnitude := apply(VMOVUPD, magnitudeMask)
	down("sums", width, []reg.Register{a}, []reg.Register{sums, sizes}, func() {
		rows := following(a, width, lanes)
		var sum, size [lanes]reg.VecVirtual
		for k := range rows {
			sum[k], size[k] = zeros(), zeros()
		}
		across("columns", width, func(at element) {
			xj := apply(VMOVUPD, at(x))
			for k, row := range rows {
				term := apply(VMULPD, at(row), xj)
				VADDPD(term, sum[k], sum[k])
				VADDPD(apply(VANDPD, magnitude, term), size[k], size[k])
			}
		})
		VMOVUPD(gather(VADDPD, sum), Mem{Base: sums})
		VMOVUPD(gather(VADDPD, size), Mem{Base: sizes})
	})
	finish()
}

func columnSums() {
	function("columnSumsAsm", "func(sums, sizes, a, y []float64)")
	sums, sizes, magnitude := address("sums"), address("sizes"), apply(VMOVUPD, magnitudeMask)
	scaledRows(length("sums"), "y", []string{"a"}, func(at element, terms []reg.VecVirtual, _ []reg.Register) {
		sum, size := apply(VMOVUPD, at(sums)), apply(VMOVUPD, at(sizes))
		for _, term := range terms {
			VADDPD(term, sum, sum)
			VADDPD(apply(VANDPD, magnitude, term), size, size)
		}
		VMOVUPD(sum, at(sums))
		VMOVUPD(size, at(sizes))
	})
}
