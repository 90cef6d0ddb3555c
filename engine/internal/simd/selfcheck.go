package simd

import (
	"math"

	"github.com/gpusimplex/gpusimplex/internal/twin"
)

// checked gives a fold's path its self-check, if the processor has the instructions.
func (p path) checked(title string, present bool) path {
	p.check = &twin.Path{Name: title, Present: present, Kernels: func() []twin.Kernel {
		return []twin.Kernel{
			twin.Of("tiles", p.definition, p.tiles, p.tryTiles), twin.Of("panels", p.panelsDefinition, p.panels, p.tryPanels),
		}
	}}
	return p
}

// definition is the twin of tiles, for any shape of tile.
func (p path) definition(c []float64, columns, tops []int, a, b []float64) {
	for _, top := range tops {
		for k := 0; k < len(b); k, a = k+p.width, a[p.height:] {
			for j, column := range columns {
				subtract1Go(c[column+top:][:p.height], a, -b[k+j])
			}
		}
	}
}

// tryTiles leaves out one tile and one column.
func (p path) tryTiles(tiles func(c []float64, columns, tops []int, a, b []float64), d *twin.Data) {
	stride, depth, columns := 3*p.height, 2*unroll, make([]int, p.width)
	for j := range columns {
		columns[j] = stride * (j + min(j, 1))
	}
	tops := []int{0, 2 * p.height}
	tiles(d.Floats(stride*(p.width+1)), columns, tops, d.Floats(2*p.height*depth), d.Floats(p.width*depth))
}

func (p path) panelsDefinition(c []float64, stride int, a, b []float64, depth int, sign float64) {
	for k := range depth {
		for j := range p.width {
			subtract1Go(c[j*stride:][:p.height], a[k*Align:], -sign*b[k*Align+j])
		}
	}
}

func (p path) tryPanels(panels func([]float64, int, []float64, []float64, int, float64), d *twin.Data) {
	const depth, stride = 3, Align + 5
	panels(d.Floats(stride*p.width), stride, d.Floats(depth*Align), d.Floats(depth*Align), depth, -1)
}

// passes is every kernel but the fold's.
var passes = twin.Path{Name: "the vector passes", Present: hasAsm, Kernels: func() []twin.Kernel {
	return append(doubleKernels(), singleKernels()...)
}}

func doubleKernels() []twin.Kernel {
	type v = []float64
	type project = func(_ *[3]float64, _, _, _, _, _, _ v, _, _ float64)
	const lanes, tiny = 8, Negligible / 2
	inf := math.Inf(1)
	bounded := func(d *twin.Data, n int) (value, lower, upper v) {
		return d.Floats(n), d.Among(n, -inf, -1, 0), d.Among(n, 0, 1, inf)
	}
	entries := func(d *twin.Data, n int) v { return d.Among(n, -3, -1, tiny, 0, 0.5, 2) }
	positive := func(d *twin.Data, n int) v { return d.Among(n, 0.5, 1, 2, 4) }
	return []twin.Kernel{
		twin.Of("subtract1", subtract1Go, subtract1Asm, func(f func(_, _ v, _ float64), d *twin.Data) {
			n := d.Length(lanes)
			f(d.Floats(n), d.Floats(n), 3)
		}),
		twin.Of("subtract4", subtract4Go, subtract4Asm, func(f func(_, _, _, _, _ v, _, _, _, _ float64), d *twin.Data) {
			n := d.Length(lanes)
			f(d.Floats(n), d.Floats(n), d.Floats(n), d.Floats(n), d.Floats(n), 2, -3, 5, 7)
		}),
		twin.Of("pack", packGo, packAsm, func(f func(v, int, v, float64), d *twin.Data) {
			f(d.Floats(6*Align), 2*Align, d.Floats(d.Length(lanes)), 3)
		}),
		twin.Of("interleave", interleaveGo, interleaveAsm, func(f func(v, []v, int, int, float64), d *twin.Data) {
			n := d.Length(2)
			f(d.Floats(3*n+1), []v{d.Floats(n + 3), d.Floats(n + 3), d.Floats(n + 3)}, 3, n, -2)
		}),
		twin.Of("dot", dotGo, dotAsm, func(f func(_, _ v) float64, d *twin.Data) {
			n := d.Length(lanes)
			d.Keep(f(d.Floats(n), d.Floats(n)))
		}),
		twin.Of("scale", scaleGo, scaleAsm, func(f func(_ v, _, _ float64), d *twin.Data) {
			f(d.Floats(d.Length(lanes)), -3, 0.5)
		}),
		twin.Of("scores", scoresGo, scoresAsm, func(f func(_, _, _, _, _ v, _ float64) float64, d *twin.Data) {
			n := d.Length(lanes)
			value, lower, upper := bounded(d, n)
			d.Keep(f(d.Floats(n), value, lower, upper, positive(d, n), 0.25))
		}),
		twin.Of("ratios", ratiosGo, ratiosAsm, func(f func(_, _, _, _, _ v, _, _, _ float64) float64, d *twin.Data) {
			n := d.Length(lanes)
			for _, sign := range (v{1, -1}) {
				value, lower, upper := bounded(d, n)
				d.Keep(f(d.Floats(n), value, lower, upper, d.Among(n, -2, -0.5, 0, 0.25, 1, 4), sign, 0.25, 0.125))
			}
		}),
		twin.Of("atMost", countAtMostGo, atMostAsm, func(f func([]int32, v, float64) int, d *twin.Data) {
			n := d.Length(lanes)
			list := d.Ints(n)
			count := f(list, d.Floats(n), -0.5)
			clear(list[min(count, n):]) // the rest is scratch
			d.Keep(float64(count))
		}),
		twin.Of("steepen", steepenGo, steepenAsm, func(f func(_, _, _ v, _ float64), d *twin.Data) {
			n := d.Length(lanes)
			f(positive(d, n), d.Floats(n), d.Floats(n), 0.75)
		}),
		twin.Of("devex", devexGo, devexAsm, func(f func(_, _ v, _ float64), d *twin.Data) {
			n := d.Length(lanes)
			f(positive(d, n), d.Floats(n), 3)
		}),
		twin.Of("project", projectGo, projectAsm, func(f project, d *twin.Data) {
			var sums [3]float64
			n := d.Length(lanes)
			f(&sums, entries(d, n), d.Floats(n), d.Floats(n), d.Floats(n), d.Floats(n), d.Floats(n), 2, 3)
			d.Keep(sums[:]...)
		}),
		twin.Of("raise", raiseGo, raiseAsm, func(f func(_, _ v, _ float64), d *twin.Data) {
			n := d.Length(lanes)
			f(d.Among(n, 0, 2, 5), entries(d, n), 3)
		}),
		twin.Of("largest", largestGo, largestAsm, func(f func(_, _ v) float64, d *twin.Data) {
			n := d.Length(lanes)
			d.Keep(f(entries(d, n), positive(d, n)))
		}),
		twin.Of("product", productGo, productAsm, func(f func(_, _, _ v, _ float64), d *twin.Data) {
			n := d.Length(lanes)
			f(d.Floats(n), entries(d, n), positive(d, n), 3)
		}),
		twin.Of("narrow", narrowGo, narrowAsm, func(f func(_ []float32, _, _ v, _, _, _, _ float64), d *twin.Data) {
			n := d.Length(lanes)
			f(d.Singles(n), d.Floats(n), positive(d, n), -2, 0.5, 1, 8)
		}),
	}
}

func singleKernels() []twin.Kernel {
	type v = []float32
	return []twin.Kernel{
		twin.Of("dots32", dots32Go, dots32Asm, func(f func(_ *[4]float32, _, _, _, _, _ v), d *twin.Data) {
			n := d.Length(Lanes32)
			f((*[4]float32)(d.Singles(4)), d.Singles(n), d.Singles(n), d.Singles(n), d.Singles(n), d.Singles(n))
		}),
		twin.Of("add32", add32Go, add32Asm, func(f func(_ v, _ *[4]float32, _, _, _, _ v), d *twin.Data) {
			n := d.Length(Lanes32)
			f(d.Singles(n), &[4]float32{2, -3, 5, 7}, d.Singles(n), d.Singles(n), d.Singles(n), d.Singles(n))
		}),
		twin.Of("measure32", measure32Go, measure32Asm, func(f func(v) (float32, int32), d *twin.Data) {
			square, zeros := f(d.Singles(d.Length(Lanes32)))
			d.Keep(float64(square), float64(zeros))
		}),
		twin.Of("addSquares32", addSquares32Go, addSquares32Asm, func(f func(_, _ v, _ float32), d *twin.Data) {
			n := d.Length(Lanes32)
			f(d.Singles(n), d.Singles(n), 3)
		}),
		twin.Of("transpose32", transpose32Go, transpose32Asm, func(f func(v, int, v, int), d *twin.Data) {
			const stride = 11
			n := d.Length(4)
			f(d.Singles(n*stride), stride, d.Singles(8*n), n)
		}),
	}
}

func countAtMostGo(dst []int32, x []float64, limit float64) int {
	return len(atMostGo(dst[:0], x, 0, limit))
}
