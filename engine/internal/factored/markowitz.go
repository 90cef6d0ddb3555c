package factored

import (
	"math"
	"slices"

	"github.com/gpusimplex/gpusimplex/engine/internal/blocked"
)

const (
	// threshold is the least size of a pivot beside the largest entry of its column.
	threshold = 0.1

	// candidates is how many lines the search looks at once it has a pivot (Zlatev).
	candidates = 4

	// The dense kernel takes over what is left once one entry in denseFrom is nonzero.
	denseFrom = 5

	// cancelled is the fraction of its terms below which an updated entry is rounding.
	cancelled = 1e-15
)

// elimination is Gaussian elimination on a sparse matrix of any shape, by Markowitz's rule with a threshold: Suhl and
// Suhl, "Computing sparse LU factorizations for large-scale linear programming bases" (1990). Singletons cost nothing
// by that rule, so they go first.
type elimination struct {
	index   [2][][]int32 // of each line of each side, in the part that is left
	values  [][]float64  // of each column
	outside []float64    // of each column: its largest entry in the rows that were kept out
	lists   [2]countLists
	entries int
	active  [2]int // lines with entries

	least     float64
	bordered  bool // some columns were kept out, so a row with one entry here may have more
	transpose blocked.Sparse
	place     []int32 // by row: where the column under way has it, plus one

	// The result: for each pivot, its lines, its inverse, its column of L and its row of U.
	pivots  [2][]int32
	inverse []float64
	factors [2]blocked.Sparse
	work    int // entries updated
}

// countLists has a list of the lines of each length. A line that is in none is finished, or cannot offer a pivot yet.
type countLists struct {
	head, next, previous []int32
	longest              int
}

const none, unlisted = -1, -2

func (l *countLists) reset(lines, longest int) {
	l.head = filled(l.head, longest+1, none)
	l.next, l.previous = blocked.Resized(l.next, lines), filled(l.previous, lines, unlisted)
	l.longest = 0
}

func filled[T any](s []T, length int, value T) []T {
	s = blocked.Resized(s, length)
	for k := range s {
		s[k] = value
	}
	return s
}

func (l *countLists) add(line int32, count int) {
	if count == 0 {
		return
	}
	first := l.head[count]
	if l.head[count], l.next[line], l.previous[line] = line, first, none; first != none {
		l.previous[first] = line
	}
	l.longest = max(l.longest, count)
}

func (l *countLists) remove(line int32, count int) {
	before, after := l.previous[line], l.next[line]
	if before == unlisted {
		return
	}
	if l.previous[line] = unlisted; before == none {
		l.head[count] = after
	} else {
		l.next[before] = after
	}
	if after != none {
		l.previous[after] = before
	}
}

// start takes a matrix by columns, and works in its storage.
func (e *elimination) start(a *blocked.Sparse, rows int) {
	e.transpose.Transpose(a, rows)
	sizes := [2]int{len(a.Starts) - 1, rows}
	e.values, e.place = blocked.Resized(e.values, sizes[columns]), filled(e.place, rows, 0)
	for side, lines := range [2]*blocked.Sparse{a, &e.transpose} {
		e.index[side], e.active[side] = blocked.Resized(e.index[side], sizes[side]), 0
		e.lists[side].reset(sizes[side], sizes[1-side])
		for k := int32(sizes[side] - 1); k >= 0; k-- {
			index, values := lines.Line(k)
			if e.index[side][k] = slices.Clip(index); side == columns {
				e.values[k] = slices.Clip(values)
			}
			e.lists[side].add(k, len(index))
			e.active[side] += min(1, len(index))
		}
		e.pivots[side] = e.pivots[side][:0]
		e.factors[side].Reset(sizes[columns])
	}
	e.entries, e.inverse, e.work = len(a.Index), e.inverse[:0], 0
}

// run eliminates until no pivot is left, or the rest is dense.
func (e *elimination) run(stopped func() bool) {
	for {
		i, j, cost := e.search()
		if i == none || cost > 1 && denseFrom*e.entries > e.active[rows]*e.active[columns] ||
			len(e.inverse)%1024 == 1023 && stopped() {
			return
		}
		e.eliminate(i, j)
	}
}

// safe returns the least size of a pivot in column j.
func (e *elimination) safe(j int32) float64 {
	largest := threshold * e.outside[j] // those rows are mostly dense, and so scaled to larger entries
	for _, x := range e.values[j] {
		if size := math.Abs(x); size > largest {
			largest = size
		}
	}
	return max(threshold*largest, e.least)
}

// search returns the pivot of least cost among the shortest lines, or none.
func (e *elimination) search() (row, col int32, cost int) {
	row, cost = none, math.MaxInt
	looked, size := 0, 0.0
	offer := func(i, j int32, x float64) {
		if c := (len(e.index[rows][i]) - 1) * (len(e.index[columns][j]) - 1); c < cost || c == cost && x > size {
			row, col, cost, size = i, j, c, x
		}
	}
	for count := 1; count <= max(e.lists[columns].longest, e.lists[rows].longest); count++ {
		for side := range e.lists {
			list := &e.lists[side]
			if count > list.longest {
				continue
			}
			for line := list.head[count]; line != none; {
				next, offered := list.next[line], false
				if side == columns {
					safe := e.safe(line)
					for k, i := range e.index[columns][line] {
						if x := math.Abs(e.values[line][k]); x >= safe {
							offer(i, line, x)
							offered = true
						}
					}
				} else {
					for _, j := range e.index[rows][line] {
						x := math.Abs(e.values[j][slices.Index(e.index[columns][j], line)])
						if count == 1 && !e.bordered && x > e.least || x >= e.safe(j) {
							offer(line, j, x)
							offered = true
						}
					}
				}
				if !offered {
					list.remove(line, count)
				} else if looked++; looked >= candidates || cost <= (count-1)*(count-1) {
					return row, col, cost
				}
				line = next
			}
		}
	}
	return row, col, cost
}

// eliminate pivots on row r and column c.
func (e *elimination) eliminate(r, c int32) {
	l, u := &e.factors[columns], &e.factors[rows]
	column, row := e.index[columns][c], e.index[rows][r]
	inverse := 1 / e.values[c][slices.Index(column, r)]
	for k, i := range column {
		e.lists[rows].remove(i, len(e.index[rows][i]))
		if i != r {
			l.Append(i, e.values[c][k]*inverse)
			e.unlink(i, c)
		}
	}
	l.End()
	below, multipliers := l.Line(int32(len(e.inverse)))
	for _, j := range row {
		index, values := e.index[columns][j], e.values[j]
		if e.lists[columns].remove(j, len(index)); j == c {
			continue
		}
		at, last := slices.Index(index, r), len(index)-1
		x := values[at]
		u.Append(j, x)
		index[at], values[at] = index[last], values[last]
		if e.index[columns][j], e.values[j] = index[:last], values[:last]; len(below) > 0 {
			e.update(j, x, below, multipliers)
		}
		e.relist(columns, j)
	}
	u.End()
	for _, i := range below {
		e.relist(rows, i)
	}
	e.entries -= len(column) + len(row) - 1
	e.index[columns][c], e.values[c], e.index[rows][r] = column[:0], e.values[c][:0], row[:0]
	e.pivots[columns], e.pivots[rows] = append(e.pivots[columns], c), append(e.pivots[rows], r)
	e.inverse = append(e.inverse, inverse)
	e.active[columns]--
	e.active[rows]--
}

func (e *elimination) relist(side int, line int32) {
	count := len(e.index[side][line])
	if e.lists[side].add(line, count); count == 0 {
		e.active[side]--
	}
}

// unlink takes column j out of the pattern of row i.
func (e *elimination) unlink(i, j int32) {
	row := e.index[rows][i]
	row[slices.Index(row, j)] = row[len(row)-1]
	e.index[rows][i] = row[:len(row)-1]
}

// update takes x times the multipliers from column j.
func (e *elimination) update(j int32, x float64, below []int32, multipliers []float64) {
	index, values := e.index[columns][j], e.values[j]
	before, cancels := len(index), false
	for k, i := range index {
		e.place[i] = int32(k + 1)
	}
	for k, i := range below {
		term := x * multipliers[k]
		if at := e.place[i] - 1; at < 0 {
			index, values, e.index[rows][i] = append(index, i), append(values, -term), append(e.index[rows][i], j)
		} else if values[at] -= term; math.Abs(values[at]) <= cancelled*math.Abs(term) {
			values[at], cancels = 0, true
		}
	}
	for _, i := range index[:before] {
		e.place[i] = 0
	}
	for k := len(index) - 1; cancels && k >= 0; k-- {
		if last := len(index) - 1; values[k] == 0 && slices.Contains(below, index[k]) {
			e.unlink(index[k], j)
			index[k], values[k] = index[last], values[last]
			index, values = index[:last], values[:last]
		}
	}
	e.index[columns][j], e.values[j] = index, values
	e.entries, e.work = e.entries+len(index)-before, e.work+before+len(below)
}
