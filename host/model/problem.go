// Package model defines a linear program, its solution and its basis.
package model

import (
	"math"
	"strconv"

	"gonum.org/v1/gonum/mat"
)

// Problem is the linear program
//
//	minimise (or maximise)  Cost'x + Offset
//	subject to              RowLower <= A x <= RowUpper
//	                        Lower    <=   x <= Upper
//
// An absent bound is math.Inf with the right sign, and equal bounds make an equality or a fixed variable. Only Cost is
// required: each other slice is either nil, which gives its default, or has one entry for each row or column.
type Problem struct {
	Name     string
	Maximize bool
	Cost     []float64
	Offset   float64

	// A has one column for each cost. Nil means that every coefficient is zero, or that there are no rows or columns.
	// Any gonum matrix will do; the transpose of a *mat.Dense is used without being copied. For a model of mostly zeros
	// use NewSparse, or any mat.NonZeroDoer.
	A mat.Matrix

	RowLower []float64 // default -Inf
	RowUpper []float64 // default +Inf
	Lower    []float64 // default 0
	Upper    []float64 // default +Inf

	ObjectiveName string
	RowNames      []string // default r0, r1, ...
	ColumnNames   []string // default x0, x1, ...

	// Integer marks the columns that a file declared integer. The solver ignores it and solves the relaxation.
	Integer []bool
}

// Dims returns the number of rows and columns.
func (p *Problem) Dims() (rows, cols int) {
	if p.A == nil {
		return max(len(p.RowLower), len(p.RowUpper)), len(p.Cost)
	}
	rows, _ = p.A.Dims()
	return rows, len(p.Cost)
}

// RowBounds returns the bounds of row i, with the defaults applied.
func (p *Problem) RowBounds(i int) (lower, upper float64) {
	return entry(p.RowLower, i, -infinity), entry(p.RowUpper, i, infinity)
}

// ColumnBounds returns the bounds of column j, with the defaults applied.
func (p *Problem) ColumnBounds(j int) (lower, upper float64) {
	return entry(p.Lower, j, 0), entry(p.Upper, j, infinity)
}

// RowName returns the name of row i, or its default if it has none.
func (p *Problem) RowName(i int) string { return name(p.RowNames, i, "r") }

// ColumnName returns the name of column j, or its default if it has none.
func (p *Problem) ColumnName(j int) string { return name(p.ColumnNames, j, "x") }

var infinity = math.Inf(1)

func entry(values []float64, k int, absent float64) float64 {
	if k < len(values) {
		return values[k]
	}
	return absent
}

func name(names []string, k int, prefix string) string {
	if k < len(names) && names[k] != "" {
		return names[k]
	}
	return prefix + strconv.Itoa(k)
}
