package cpu

import "github.com/gpusimplex/gpusimplex/engine/internal/simd"

// gram holds the products of the edges with each other, below the diagonal, less the delayed terms v w' + w v'. The
// factors v are those of Y's terms along the priced side.
type gram struct {
	stored      simd.Matrix
	folder      *simd.Folder
	room        simd.Matrix // for some lines of Y; its leading columns are w
	w           [][]float64
	left, right [][]float64 // scratch for the fold's lists of factors
}

// buildGram computes the products from Y, which has no delayed terms, as the sum of its lines' outer products.
func (e *Engine) buildGram() {
	g, along, size := &e.gram, e.priced.name, len(e.priced.variable)
	if depth := max(2*e.window, 64); g.stored.Rows == size {
		clear(g.stored.Data)
	} else {
		*g = gram{
			stored: e.arena.Matrix(size, size), folder: e.tableau.folder,
			room: e.arena.Matrix(size, depth), left: make([][]float64, depth), right: make([][]float64, depth),
		}
		g.folder.Reserve(size, size, depth)
		for k := range e.window {
			g.w = append(g.w, g.room.Col(k))
		}
	}
	count := e.stored.length(e.limited.name)
	for first := 0; first < count && !e.stopped(); first += g.room.Cols {
		lines := g.left[:min(g.room.Cols, count-first)]
		e.stored.lines(lines, along, first, &g.room)
		g.folder.Fold(&g.stored, 1, simd.Terms{Left: lines, Right: lines}, true)
	}
}

// take returns the products with one edge, as the next w, and erases them.
func (g *gram) take(at int, v [][]float64) []float64 {
	m, products := &g.stored, g.w[len(v)]
	for k := range at {
		entry := &m.Data[k*m.Stride+at]
		products[k], *entry = *entry, 0
	}
	below := m.Col(at)[at:]
	copy(products[at:], below)
	clear(below)
	sum := simd.Combination{Dst: products}
	for k, w := range g.w[:len(v)] {
		sum.Subtract(v[k], w[at])
		sum.Subtract(w, v[k][at])
	}
	sum.Flush()
	for _, w := range g.w[:len(v)] {
		w[at] = 0
	}
	return products
}

func (g *gram) fold(v [][]float64) {
	w := g.w[:len(v)]
	terms := simd.Terms{Left: append(append(g.left[:0], v...), w...), Right: append(append(g.right[:0], w...), v...)}
	g.folder.Fold(&g.stored, -1, terms, true)
}
