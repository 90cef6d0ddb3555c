package presolve

import (
	"cmp"
	"math"
	"slices"

	"github.com/gpusimplex/gpusimplex/engine/internal/simd"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/internal/colmajor"
)

// A window that rolls, or a sample that grows, gains and loses observations with their own slacks and penalties. The
// reductions of all other lines stay as they are, so only the new lines need to be read.

// Follow takes a problem, with the matrix a, that has lost some lines and gained others after the last of their sides.
// It is given the new number of each old line, or a negative one. Update must come next. If the edit touches a
// reduction, or the model has changed so much that a search may find others, it returns false, and r is of no further
// use.
func (r *Reduced) Follow(p *model.Problem, a colmajor.Compact, places []int32) bool {
	runs, old, ok := runsOf(places, r.A.Cols, a.Cols)
	r.unread -= a.Cols + a.Rows - old[Columns] - old[Rows]
	if !ok || r.unread < 0 || r.substitution != nil || r.Lengths == nil || !r.keepsSteps(places) {
		return false
	}
	for side, lines := range r.Lines {
		kept := lines[:0]
		for _, v := range lines {
			if place := places[v]; place >= 0 {
				kept = append(kept, place)
			} else {
				r.resize(v, -1)
			}
		}
		r.Lines[side] = kept
	}
	count := a.Cols + a.Rows
	r.dropped += len(places) - old[Columns] - old[Rows]
	r.curves, r.ends = moved(r.curves, runs, count), moved(r.ends, runs, count)
	r.removed, r.Lengths = moved(r.removed, runs, count), moved(r.Lengths, runs, count)
	if r.records != nil && r.dropped < count {
		r.records = moved(r.records, runs, count)
	} else {
		r.records = nil // so that Update stores all levels anew
	}
	if r.settled {
		r.Point = Point{moved(r.Input, runs, count), moved(r.Output, runs, count), moved(r.Piece, runs, count)}
	}
	r.A, r.problem, r.byRows, r.pricings, r.partners = a, p, nil, 0, nil
	if !r.readNewRows(old) || !r.readNewColumns(old) {
		return false
	}
	r.takeIn(old)
	return true
}

// run is some consecutive lines that stay so.
type run struct{ from, to, length int }

// runsOf returns the runs of the lines that stay, and how many each side has. It reports whether they come first there.
func runsOf(places []int32, oldCols, cols int) (runs []run, old [2]int, first bool) {
	for side, v := range [2]int{Columns: 0, Rows: oldCols} {
		for end := [2]int{Columns: oldCols, Rows: len(places)}[side]; v < end; v++ {
			if places[v] < 0 {
				continue
			}
			from, to := v, side*cols+old[side]
			if int(places[v]) != to {
				return nil, old, false
			}
			for v+1 < end && places[v+1] == places[v]+1 {
				v++
			}
			runs, old[side] = append(runs, run{from, to, v + 1 - from}), old[side]+v+1-from
		}
	}
	return runs, old, true
}

// moved returns what a slice has for each line, in the new order of so many. The new lines have zeros.
func moved[T any](s []T, runs []run, count int) []T {
	if count > cap(s) {
		s = slices.Grow(s, count) // a sample that grows will do so again
	}
	s = s[:max(count, len(s))]
	for _, r := range runs {
		if r.to < r.from {
			copy(s[r.to:], s[r.from:][:r.length])
		}
	}
	end := count
	for _, r := range slices.Backward(runs) {
		if r.to > r.from {
			copy(s[r.to:], s[r.from:][:r.length])
		}
		clear(s[r.to+r.length : end])
		end = r.to
	}
	clear(s[:end])
	return s[:count]
}

// resize adds a line that is left to the size of the whole core, or takes it away.
func (r *Reduced) resize(v int32, sign int) {
	var storage [mostLevels / 2]segment
	along := r.Side(v) != r.across
	if r.whole.width += sign * len(r.Curve(v).conjugateIf(along).segments(storage[:0])); along {
		r.whole.width, r.whole.height = r.whole.width-sign, r.whole.height+sign
	}
}

// keepsSteps renumbers the lines of the steps, and reports whether they all hold without those that have gone.
func (r *Reduced) keepsSteps(places []int32) bool {
	for _, step := range r.steps {
		switch step := step.(type) {
		case *epigraphs:
			return false
		case *fixed:
			if !step.renumber(r, places) {
				return false
			}
		}
	}
	return !slices.ContainsFunc(r.allMerges(), func(s *merges) bool { return !s.renumber(places) })
}

// renumber reports false unless the step's lines owe nothing to those across them, and give them nothing.
func (f *fixed) renumber(r *Reduced, places []int32) bool {
	count := 0
	for k, v := range f.lines {
		if f.dominated && f.side == Columns && slices.ContainsFunc(r.A.Col(int(v)).Value, isNonzero) {
			return false
		}
		if places[v] >= 0 {
			f.lines[count], f.inputs[count], count = places[v], f.inputs[k], count+1
		}
	}
	f.lines, f.inputs = f.lines[:count], f.inputs[:count]
	return len(f.shifted) == 0
}

func isNonzero(x float64) bool { return x != 0 }

// renumber drops the merges whose lines have both gone, and reports false if only one has.
func (s *merges) renumber(places []int32) bool {
	count, used := 0, 0
	for k := range s.list {
		m := &s.list[k]
		if m.kept, m.gone = places[m.kept], places[m.gone]; m.kept^m.gone < 0 {
			return false
		}
		if m.kept < 0 {
			continue
		}
		parts := s.partsOf(k)
		if count < k {
			copy(s.parts[used:], parts)
			s.list[count] = *m
			s.list[count].parts = uint32(used)
		}
		count, used = count+1, used+len(parts)
	}
	s.list, s.parts = s.list[:count], s.parts[:used]
	return true
}

// below returns the entries of a column from some row on, and their rows unless it is dense.
func below(a *colmajor.Compact, j int32, top int) (index []int32, values []float64) {
	if index, values = a.Line(int(j)); index == nil {
		return nil, values[min(top, len(values)):]
	}
	from := len(index)
	for from > 0 && int(index[from-1]) >= top {
		from--
	}
	return index[from:], values[from:]
}

// readNewRows reports whether their entries in the old columns leave the reductions as they are.
func (r *Reduced) readNewRows(old [2]int) bool {
	top := old[Rows]
	if top == r.A.Rows {
		return true
	}
	parallel, room := make([]bool, old[Columns]), make([]float64, 2*(r.A.Rows-top))
	for _, s := range r.allMerges() {
		for k := 0; s.parallel && k < len(s.list) && r.Side(s.list[k].gone) == Columns; k++ {
			m := &s.list[k]
			if parallel[m.gone] = true; !r.staysParallel(m, top, room) {
				return false
			}
		}
	}
	const stretch = 64
	squares := r.Lengths[r.A.Cols:]
	for j := int32(0); int(j) < old[Columns]; j++ {
		rows, _ := r.A.Singletons(int(j), min(int(j)+stretch, old[Columns]))
		if len(rows) > 0 && int(slices.Max(rows)) < top { // as the old observations' slacks are
			j += int32(len(rows) - 1)
			continue
		}
		index, values := below(&r.A, j, top)
		switch {
		case len(values) == 0 || parallel[j]:
		case !r.removed[j]:
			r.Lengths[j] = math.Hypot(r.Lengths[j], math.Sqrt(simd.Dot(values, values)))
			for k, x := range values {
				if index == nil {
					squares[top+k] += x * x
				} else {
					squares[index[k]] += x * x
				}
			}
		case slices.ContainsFunc(values, isNonzero):
			return false
		}
	}
	return true
}

// staysParallel reports whether two merged columns are so from some row on. It has room for those rows of both.
func (r *Reduced) staysParallel(m *merge, top int, room []float64) bool {
	clear(room)
	both := [2][]float64{room[:len(room)/2], room[len(room)/2:]}
	for side, j := range [2]int32{m.kept, m.gone} {
		index, values := below(&r.A, j, top)
		if index == nil {
			copy(both[side], values)
		}
		for k, i := range index {
			both[side][int(i)-top] = values[k]
		}
	}
	p := pair{factor: m.factor}
	return slices.EqualFunc(both[0], both[1], p.agrees)
}

// readNewColumns reports whether they have no entries in the rows that are removed, or that others are parallel to.
func (r *Reduced) readNewColumns(old [2]int) bool {
	closed := slices.Clone(r.removed[r.A.Cols:])
	for _, s := range r.allMerges() {
		for k := 0; s.parallel && k < len(s.list) && r.Side(s.list[k].kept) == Rows; k++ {
			closed[int(s.list[k].kept)-r.A.Cols] = true
		}
	}
	for j := old[Columns]; j < r.A.Cols; j++ {
		for i := range r.A.Col(j).All() {
			if closed[i] {
				return false
			}
		}
	}
	return true
}

// takeIn gives the new lines their curves and lengths, and merges the columns that have their only entry in a new row.
// In a settled point they rest.
func (r *Reduced) takeIn(old [2]int) {
	cols, newRows := int32(r.A.Cols), int32(r.A.Cols+old[Rows])
	added := [2][2]int32{Columns: {int32(old[Columns]), cols}, Rows: {newRows, int32(len(r.curves))}}
	for side, lines := range added {
		for v := lines[0]; v < lines[1]; v++ {
			var storage [ownLevels]float64
			d := r.datum(int(v))
			r.curves[v] = r.store(linear(storage[:0], d.lower, d.cost, d.upper).conjugateIf(side == Rows))
			if r.ends[v] = endsOf(d.lower, d.upper); r.records != nil {
				r.records[v] = record{datum: d, own: r.curves[v].start, merged: true}
			}
			if r.settled {
				r.Piece[v] = int32(r.Curve(v).nearest(false, 0, 0))
			}
		}
	}
	tail := cmp.Or(r.tail, &merges{})
	earlier := len(tail.list)
	for j := added[Columns][0]; j < cols; j++ {
		count, row, entry := 0, int32(0), 0.0
		for i, x := range r.A.Col(int(j)).All() {
			count, row, entry = count+1, cols+int32(i), x
		}
		if count == 1 && row >= newRows && tail.add(r, row, j, -entry) {
			continue
		}
		for i, x := range r.A.Col(int(j)).All() {
			if r.Lengths[j] += x * x; i >= old[Rows] {
				r.Lengths[r.A.Cols+i] += x * x
			}
		}
	}
	if r.tail == nil && len(tail.list) > 0 {
		r.tail, r.steps = tail, append(r.steps, tail)
	}
	if r.settled {
		tail.redoFrom(r, r.Piece, earlier)
	}
	for side, lines := range added {
		for v := lines[0]; v < lines[1]; v++ {
			if !r.removed[v] {
				r.Lines[side], r.Lengths[v] = append(r.Lines[side], v), math.Sqrt(r.Lengths[v])+leastLength
				if r.resize(v, 1); r.settled {
					r.rest(v)
				}
			}
		}
	}
}
