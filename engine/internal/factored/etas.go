package factored

import (
	"slices"

	"github.com/gpusimplex/gpusimplex/engine/internal/blocked"
	"github.com/gpusimplex/gpusimplex/engine/internal/simd"
)

// etas is the exchanges since the last factorisation, in product form. Beside a dense block nearly every entering
// column is dense, and then a solve runs through it on vector units, or for a row reads only a few of its entries.
type etas struct {
	list   []eta
	sparse blocked.Sparse
	spare  [][]float64
	dense  int
	cost   float64 // the nanoseconds that solves have spent on them, roughly
	places []int32
}

// eta is an entering column, without its pivot.
type eta struct {
	position int32
	inverse  float64   // of the pivot
	x        []float64 // nil if it is the same line of the sparse ones
}

// An eta is stored dense from one nonzero in denseEta.
const denseEta = 8

func (e *etas) reset() {
	for _, old := range e.list {
		if old.x != nil {
			e.spare = append(e.spare, old.x)
		}
	}
	e.list, e.dense, e.cost = e.list[:0], 0, 0
	e.sparse.Reset(0)
}

// add notes that a collected column has entered at a position.
func (e *etas) add(position int32, column *blocked.Vector) {
	added := eta{position: position, inverse: 1 / column.X[position]}
	if denseEta*len(column.List) > len(column.X) {
		if last := len(e.spare) - 1; last >= 0 {
			added.x, e.spare = e.spare[last], e.spare[:last]
		}
		added.x = append(added.x[:0], column.X...)
		added.x[position] = 0
		e.dense++
	} else {
		for _, i := range column.List {
			if i != position {
				e.sparse.Append(i, column.X[i])
			}
		}
	}
	e.sparse.End()
	e.list = append(e.list, added)
}

// forward takes a solution for the factored basis to that for the present one.
func (e *etas) forward(v *blocked.Vector) {
	filled := false
	e.cost += 1.5 * float64(len(e.list))
	for k := range e.list {
		eta := &e.list[k]
		t := v.X[eta.position] * eta.inverse
		if v.X[eta.position] = t; t == 0 {
			continue
		}
		if eta.x != nil {
			simd.Subtract(v.X, eta.x, t)
			filled, e.cost = true, e.cost+0.15*float64(len(v.X))
			continue
		}
		index, values := e.sparse.Line(int32(k))
		v.Subtract(index, values, t)
		e.cost += float64(len(index))
	}
	if filled {
		v.Mark(0, len(v.X))
	}
}

// backward takes a right-hand side for the transpose of the present basis to that for the factored one.
func (e *etas) backward(v *blocked.Vector) {
	if len(e.list) == 0 {
		return
	}
	x := v.X
	e.places = append(e.places[:0], v.Collect(0)...)
	for k := len(e.list) - 1; k >= 0; k-- {
		eta, sum := &e.list[k], 0.0
		if index, values := e.sparse.Line(int32(k)); eta.x == nil {
			for n, i := range index {
				sum += values[n] * x[i]
			}
			e.cost += 3 + 0.6*float64(len(index))
		} else if denseEta*len(e.places) > len(x) {
			sum, e.cost = simd.Dot(eta.x, x), e.cost+0.15*float64(len(x))
		} else {
			for _, i := range e.places {
				sum += eta.x[i] * x[i]
			}
			e.cost += 2 * float64(len(e.places))
		}
		at := eta.position
		if x[at] == 0 && sum == 0 {
			continue
		}
		if x[at] == 0 && !slices.Contains(e.places, at) {
			e.places = append(e.places, at)
			v.Add(at, 0)
		}
		x[at] = (x[at] - sum) * eta.inverse
	}
}
