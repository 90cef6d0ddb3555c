// Package split finds the parts of a model that share no row or column, and joins their solutions.
package split

import "github.com/gpusimplex/gpusimplex/internal/colmajor"

// Part is some columns and rows, in order.
type Part struct{ Cols, Rows []int32 }

// leastLines is the size up to which parts are gathered into one: a smaller solve is all overhead.
const leastLines = 100

// forest is a union-find structure of rows.
type forest []int32

func (f forest) root(i int32) int32 {
	for f[i] != i {
		f[i], i = f[f[i]], f[f[i]]
	}
	return i
}

// Find divides a part of a matrix into those that no nonzero links. It returns nil if there is only one.
func Find(a *colmajor.Compact, whole Part) []Part {
	const out = -1
	f := make(forest, a.Rows)
	for i := range f {
		f[i] = out
	}
	for _, i := range whole.Rows {
		f[i] = i
	}
	anchors, trees := make([]int32, len(whole.Cols)), len(whole.Rows) // a row of each column
	for k, j := range whole.Cols {
		if trees <= 1 {
			return nil
		}
		index, values := a.Line(int(j))
		anchor := int32(out)
		for e, x := range values {
			if i := int32(colmajor.Row(index, e)); f[i] != anchor && f[i] != out && x != 0 {
				if root := f.root(i); anchor == out {
					anchor = root
				} else if root != anchor {
					f[root], trees = anchor, trees-1
				}
				f[i] = anchor
			}
		}
		if anchors[k] = anchor; anchor == out {
			anchors[k] = whole.Rows[0]
		}
	}
	if trees <= 1 {
		return nil
	}
	return f.parts(whole, anchors)
}

// parts lists the trees with their columns, and gathers the small ones.
func (f forest) parts(whole Part, anchors []int32) (parts []Part) {
	sizes, places := make([]int, len(f)), make([]int, len(f))
	for _, rows := range [][]int32{whole.Rows, anchors} {
		for _, i := range rows {
			sizes[f.root(i)]++
		}
	}
	count, gathering, gathered := 0, 0, leastLines
	for i, size := range sizes {
		switch {
		case size >= leastLines:
			places[i], count = count, count+1
		case size > 0 && gathered >= leastLines:
			places[i], gathering, gathered, count = count, count, size, count+1
		case size > 0:
			places[i], gathered = gathering, gathered+size
		}
	}
	if count < 2 {
		return nil
	}
	parts = make([]Part, count)
	for _, i := range whole.Rows {
		part := &parts[places[f.root(i)]]
		part.Rows = append(part.Rows, i)
	}
	for k, j := range whole.Cols {
		part := &parts[places[f.root(anchors[k])]]
		part.Cols = append(part.Cols, j)
	}
	return parts
}

// Whole returns all of a matrix.
func Whole(a *colmajor.Compact) Part {
	all := make([]int32, max(a.Rows, a.Cols))
	for k := range all {
		all[k] = int32(k)
	}
	return Part{all[:a.Cols], all[:a.Rows]}
}
