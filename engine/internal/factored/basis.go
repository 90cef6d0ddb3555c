// Package factored is the algebra of the revised simplex method, for models that are mostly zeros beside their dense
// blocks, and for runs of too few pivots to repay a tableau. It keeps the basis as an LU factorisation, in which a
// block stays dense, and computes each line of Y when it is needed.
package factored

import (
	"slices"

	"github.com/gpusimplex/gpusimplex/engine/internal/blocked"
	"github.com/gpusimplex/gpusimplex/engine/internal/dense"
	"github.com/gpusimplex/gpusimplex/engine/internal/driver"
	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
)

// Basis is a factored basis of a model. Each basic variable has a position, which it keeps until it leaves.
//
// A variable's column is one of the sources: the distinct columns of A, the unit vectors of the rows, and their
// negatives. Only the basic columns of A, in the rows that have no basic unit vector, are factored.
type Basis struct {
	A         *blocked.Matrix
	Variables []int32 // by position
	Sources   []int32 // by variable

	// The results of Column, by position, and of Row, by source. Each is valid until the next call.
	Entering, Leaving *blocked.Vector

	// Drop is the size up to which their entries are taken for rounded zeros.
	Drop float64

	memory  int64
	factors factors
	etas    etas
	sound   bool
	vouched bool

	// Where the factored basis has each thing.
	unitAt   []int32 // by row: the position of its unit vector, or none
	pivotAt  []int32 // by pivot: the position of its column
	sourceAt []int32 // by position

	byRow, byPivot, byPosition, prices *blocked.Vector
	given                              [2][]int32
	columnAt                           []int32
	run                                []float64
}

// NewBasis returns a basis, which Factor must set, whose dense parts may take so many bytes.
func NewBasis(m *lp.Model, a *blocked.Matrix, memory int64) *Basis {
	n, height := int32(a.Size[columns]), a.Size[rows]
	b := &Basis{
		A: a, Drop: driver.Drop, memory: memory, Variables: make([]int32, height), Sources: make([]int32, m.A.Cols+height),
		Entering: blocked.NewVector(height), Leaving: blocked.NewVector(int(n) + 2*height),
		byRow: blocked.NewVector(height), byPivot: blocked.NewVector(height), byPosition: blocked.NewVector(height),
		prices: blocked.NewVector(height), sourceAt: make([]int32, height),
	}
	b.factors.a, b.factors.kernel, b.factors.sieve = a, dense.NewLU(a.Team), dense.NewLU(a.Team)
	for v := range b.Sources {
		source, sign := m.Source(v)
		if sign < 0 {
			source += height
		}
		b.Sources[v] = int32(source)
	}
	return b
}

// takeOver goes on with the factors of another basis, whose model had no copies and lacked only the last columns.
func (b *Basis) takeOver(old *Basis) {
	if !old.sound {
		return
	}
	first, added := int32(old.A.Size[columns]), int32(b.A.Size[columns]-old.A.Size[columns])
	b.factors, b.etas, b.sound, b.vouched = old.factors, old.etas, true, true
	b.Variables, b.sourceAt, b.unitAt, b.pivotAt = old.Variables, old.sourceAt, old.unitAt, old.pivotAt
	for _, numbers := range [][]int32{b.Variables, b.sourceAt} {
		for at, v := range numbers {
			if v >= first {
				numbers[at] += added
			}
		}
	}
	f := &b.factors
	f.a, f.pivotOf[columns] = b.A, append(f.pivotOf[columns], slices.Repeat([]int32{none}, int(added))...)
	f.findPlaces(f.pivotOf)
}

// unit returns the row and the sign of a source that is a unit vector, or none.
func (b *Basis) unit(source int32) (row int32, sign float64) {
	switch row = source - int32(b.A.Size[columns]); {
	case row < 0:
		return none, 0
	case int(row) >= len(b.Variables):
		return row - int32(len(b.Variables)), -1
	}
	return row, 1
}

// Factor makes a basis of as many of some variables as have pivots of the least size, and prefers the earlier ones.
// Logicals fill the rest. It fails with a *memory.TooLargeError, or if stopped says so with driver.ErrStopped.
func (b *Basis) Factor(variables []int32, least float64, stopped func() bool) error {
	if err := b.factor(variables, limits{least, b.memory, stopped}); err != nil {
		return err
	}
	f, logicals := &b.factors, int32(len(b.Sources)-len(b.Variables))
	positions := b.Variables[:0]
	for i, at := range b.unitAt {
		if at != none {
			positions = append(positions, variables[at])
		} else if pivot := f.pivotOf[rows][i]; pivot != none {
			positions = append(positions, variables[b.columnAt[f.slots[columns][f.lines[columns][pivot]]]])
		} else {
			positions = append(positions, logicals+int32(i))
		}
	}
	b.locate()
	return nil
}

// factor factors some variables, and notes where each unit vector and each column is among them.
func (b *Basis) factor(variables []int32, limit limits) error {
	f := &b.factors
	b.sound, b.unitAt, b.columnAt = false, filled(b.unitAt, len(b.Variables), none), b.columnAt[:0]
	seen, cols, tight := filled(f.pivotOf[columns], b.A.Size[columns], none), b.given[columns][:0], b.given[rows][:0]
	for at, v := range variables {
		source := b.Sources[v]
		if i, _ := b.unit(source); i != none && b.unitAt[i] == none {
			b.unitAt[i] = int32(at)
		} else if i == none && seen[source] == none {
			seen[source], cols, b.columnAt = 0, append(cols, source), append(b.columnAt, int32(at))
		}
	}
	for i, at := range b.unitAt {
		if at == none {
			tight = append(tight, int32(i))
		}
	}
	f.pivotOf[columns], b.given = seen, [2][]int32{cols, tight}
	return f.factor(cols, tight, limit)
}

// locate finds the positions of what has just been factored.
func (b *Basis) locate() {
	b.pivotAt = blocked.Resized(b.pivotAt, len(b.factors.lines[columns]))
	for at, v := range b.Variables {
		b.sourceAt[at] = b.Sources[v]
		if i, _ := b.unit(b.Sources[v]); i != none {
			b.unitAt[i] = int32(at)
		} else {
			b.pivotAt[b.factors.pivotOf[columns][b.Sources[v]]] = int32(at)
		}
	}
	b.etas.reset()
	b.sound = true
}

// Position returns where a variable was when the basis was last factored.
func (b *Basis) Position(variable int32) int {
	if i, _ := b.unit(b.Sources[variable]); i != none {
		return int(b.unitAt[i])
	}
	return int(b.pivotAt[b.factors.pivotOf[columns][b.Sources[variable]]])
}

// Sound reports whether there are factors. Without, Factor must follow.
func (b *Basis) Sound() bool { return b.sound }

// Cost returns the nanoseconds that factoring takes, roughly.
func (b *Basis) Cost() float64 { return b.factors.cost }

// Vouch lets the next refresh keep the factors if few exchanges have followed them. Their errors have not added up yet.
func (b *Basis) Vouch() { b.vouched = len(b.etas.list) <= FewExchanges }

// FewExchanges cost less than to factor again.
const FewExchanges = 16

// Fresh reports whether there are factors that no exchange has followed, or that are vouched for.
func (b *Basis) Fresh() bool { return b.sound && (b.vouched || len(b.etas.list) == 0) }

// Exchange puts a variable, whose Column was the last, at a position. Once the exchanges have cost the solves as much
// as factoring would, it factors again, which may find that the basis is no longer Sound.
func (b *Basis) Exchange(position int, variable int32) {
	const mostEtas = 2000 // their errors add up
	b.etas.add(int32(position), b.Entering)
	b.Variables[position] = variable
	if b.etas.cost < b.factors.cost && len(b.etas.list) < mostEtas && 16*int64(b.etas.dense*len(b.Variables)) < b.memory {
		return
	}
	err := b.factor(b.Variables, limits{driver.Singular, b.memory, func() bool { return false }})
	if f := &b.factors; err == nil && len(f.lines[rows]) == len(f.given[rows]) &&
		len(f.lines[rows]) == len(f.given[columns]) {
		b.locate()
	}
}

// Column sets Entering to a variable's column of Y, and collects it.
func (b *Basis) Column(variable int32) {
	b.subtractSource(b.Sources[variable], -1)
	b.solve(b.Entering, b.Drop)
}

// subtractSource takes a multiple of a source from the right-hand side of the next solve. Each may come once.
func (b *Basis) subtractSource(source int32, weight float64) {
	if i, sign := b.unit(source); i != none {
		b.byRow.Add(i, -sign*weight)
	} else {
		b.A.Begin(b.byRow, columns, source, weight)
	}
}

// solve sets x, which is by position, to the inverse of the basis times the right-hand side. It collects the entries
// above drop.
func (b *Basis) solve(x *blocked.Vector, drop float64) {
	f, t, side := &b.factors, b.byPivot, b.byRow
	b.A.Finish(side, columns)
	x.Clear()
	for _, i := range side.Collect(0) {
		if pivot := f.pivotOf[rows][i]; pivot != none {
			t.Add(pivot, side.X[i])
		}
	}
	f.solve(t, columns, drop)
	hasUnits := len(b.pivotAt) < len(b.Variables)
	for _, k := range t.Collect(drop) {
		if x.Add(b.pivotAt[k], t.X[k]); hasUnits {
			b.A.Begin(side, columns, f.lines[columns][k], t.X[k])
		}
	}
	if hasUnits {
		b.A.Finish(side, columns)
		negated := int32(b.A.Size[columns] + len(b.Variables))
		for _, i := range side.Collect(drop) {
			if at := b.unitAt[i]; at != none && b.sourceAt[at] < negated {
				x.Add(at, side.X[i])
			} else if at != none {
				x.Add(at, -side.X[i])
			}
		}
	}
	t.Clear()
	side.Clear()
	b.etas.forward(x)
	x.Collect(drop)
}

// Row sets Leaving to a position's row of the inverse times each source. It is marked, but not collected.
func (b *Basis) Row(position int) {
	b.byPosition.Add(int32(position), 1)
	b.price(b.Leaving, b.Drop)
}

// price solves the transposed basis for the right-hand side by position, and sets dst to the products with the sources.
func (b *Basis) price(dst *blocked.Vector, drop float64) {
	f, t, side, y := &b.factors, b.byPivot, b.byPosition, b.prices
	y.Clear()
	b.etas.backward(side)
	for _, at := range side.Collect(drop) {
		if i, sign := b.unit(b.sourceAt[at]); i == none {
			t.Add(f.pivotOf[columns][b.sourceAt[at]], side.X[at])
		} else {
			y.Add(i, sign*side.X[at])
			b.subtractRow(t, i, sign*side.X[at])
		}
	}
	f.solve(t, rows, drop)
	for _, k := range t.Collect(drop) {
		y.Add(f.lines[rows][k], t.X[k])
	}
	t.Clear()
	side.Clear()
	dst.Clear()
	n, height := int32(b.A.Size[columns]), int32(len(b.Variables))
	b.A.AddLines(dst, rows, y.Collect(0), y.X)
	for _, i := range y.List {
		dst.Add(n+i, y.X[i])
		dst.Add(n+height+i, -y.X[i])
	}
}

// subtractRow takes a multiple of a row's entries in the factored columns from t, which is by pivot.
func (b *Basis) subtractRow(t *blocked.Vector, i int32, weight float64) {
	f := &b.factors
	index, values := b.A.Rest[rows].Line(i)
	for k, j := range index {
		if pivot := f.pivotOf[columns][j]; pivot != none {
			t.Add(pivot, -weight*values[k])
		}
	}
	for _, member := range b.A.Members(rows, i) {
		in := &f.places[columns][member.Block]
		b.run = blocked.Resized(b.run, len(in.places))
		b.A.Blocks[member.Block].Gather(b.run, rows, member.Place, in.places)
		t.Subtract(in.pivots, b.run, weight)
	}
}
