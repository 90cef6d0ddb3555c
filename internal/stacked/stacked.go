// Package stacked declares a stack of linear programs, for the reader of stack files and for the engines.
package stacked

import (
	"math"
	"slices"
)

// LPs is what engine.Stack documents, so its fields are promised. Its methods need lengths that fit.
type LPs struct {
	Count, Rows, Cols int
	Maximize          bool

	Cost               []float64 // Cols entries for an LP
	A                  []float64 // Rows times Cols, row after row
	RowLower, RowUpper []float64 // Rows
	Lower, Upper       []float64 // Cols

	ColumnIndex, RowIndex int
	ColumnEntries         []float64 // Rows, in place of that column of a shared A
	RowEntries            []float64 // Cols, in place of that row
}

// WithDefaults returns s with each absent bound, or matrix, replaced by its default, shared.
func (s LPs) WithDefaults() *LPs {
	fill := func(values *[]float64, size int, value float64) {
		if len(*values) == 0 {
			*values = slices.Repeat([]float64{value}, size)
		}
	}
	fill(&s.A, s.Rows*s.Cols, 0)
	fill(&s.RowLower, s.Rows, math.Inf(-1))
	fill(&s.RowUpper, s.Rows, math.Inf(1))
	fill(&s.Lower, s.Cols, 0)
	fill(&s.Upper, s.Cols, math.Inf(1))
	return &s
}

// Entries returns those of LP k, from a slice that holds size entries for all LPs or for each. It is nil if there are
// none.
func Entries(values []float64, size, k int) []float64 {
	switch len(values) {
	case 0:
		return nil
	case size:
		k = 0
	}
	return values[k*size : (k+1)*size : (k+1)*size]
}

// Sense returns 1 to minimise, and -1 to maximise.
func (s *LPs) Sense() float64 {
	if s.Maximize {
		return -1
	}
	return 1
}

// SharesA reports whether all LPs have one matrix, apart from a line of their own.
func (s *LPs) SharesA() bool { return len(s.A) <= s.Rows*s.Cols }

// HasLine reports whether each LP has a column or a row of its own in a shared matrix.
func (s *LPs) HasLine() bool { return len(s.ColumnEntries)+len(s.RowEntries) > 0 }

// PutLine writes the own line of LP k, if there is one, to a matrix whose rows begin stride entries apart.
func (s *LPs) PutLine(a []float64, stride, k int) {
	for i, entry := range Entries(s.ColumnEntries, s.Rows, k) {
		a[i*stride+s.ColumnIndex] = entry
	}
	if len(s.RowEntries) > 0 {
		copy(a[s.RowIndex*stride:], Entries(s.RowEntries, s.Cols, k))
	}
}

// Matrices writes the whole matrices of some LPs that have own lines, from LP first on, until the storage is full.
func (s *LPs) Matrices(storage []float64, first int) {
	for size := s.Rows * s.Cols; len(storage) > 0; storage, first = storage[size:], first+1 {
		clear(storage[copy(storage[:size], s.A):size])
		s.PutLine(storage, s.Cols, first)
	}
}
