package crossover

import (
	"github.com/gpusimplex/gpusimplex/engine/internal/blocked"
	"github.com/gpusimplex/gpusimplex/engine/internal/simd"
)

// rowEtas is the pivot rows of the dual pushes since the basis was factored. A later row follows from that of the
// factored basis by elimination with them. So a dual push needs no column, which may be dense where the rows are not.
type rowEtas struct {
	pivots  []pivot
	inverse []float64
	sparse  blocked.Sparse
	dense   [][]float64 // nil for a row that is sparse
	spare   [][]float64
	cost    float64 // the nanoseconds spent on them, roughly
}

// pivot is two variables, and the source of the one that entered.
type pivot struct{ leaving, entering, source int32 }

func (e *rowEtas) reset() {
	for _, row := range e.dense {
		if row != nil {
			e.spare = append(e.spare, row)
		}
	}
	e.pivots, e.inverse, e.dense, e.cost = e.pivots[:0], e.inverse[:0], e.dense[:0], 0
	e.sparse.Reset(0)
}

// add notes a pivot on a collected row.
func (e *rowEtas) add(p pivot, row *blocked.Vector) {
	const denseFrom = 8
	var whole []float64
	if denseFrom*len(row.List) > len(row.X) {
		if last := len(e.spare) - 1; last >= 0 {
			whole, e.spare = e.spare[last], e.spare[:last]
		}
		whole = append(whole[:0], row.X...)
	} else {
		for _, k := range row.List {
			e.sparse.Append(k, row.X[k])
		}
	}
	e.sparse.End()
	e.pivots, e.inverse, e.dense = append(e.pivots, p), append(e.inverse, 1/row.X[p.source]), append(e.dense, whole)
}

func (e *rowEtas) apply(row *blocked.Vector) {
	filled := false
	e.cost += float64(len(e.pivots))
	for k, p := range e.pivots {
		source := p.source
		if row.X[source] == 0 {
			continue
		}
		weight := row.X[source] * e.inverse[k]
		if index, values := e.sparse.Line(int32(k)); e.dense[k] == nil {
			row.Subtract(index, values, weight)
			e.cost += float64(len(index))
		} else {
			simd.Subtract(row.X, e.dense[k], weight)
			filled, e.cost = true, e.cost+0.15*float64(len(row.X))
		}
		row.X[source] = 0
	}
	if filled {
		row.Mark(0, len(row.X))
	}
}
