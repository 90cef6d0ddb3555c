package cplexlp

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/gpusimplex/gpusimplex/host/internal/text"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/internal/colmajor"
)

// writer leaves the errors of its writes to Flush.
type writer struct {
	*bufio.Writer
	p     *model.Problem
	names text.Names
	width int // of the current line
}

// Write writes p in CPLEX LP format, with every number exact.
func Write(w io.Writer, p *model.Problem, opts model.WriteOptions) error {
	if err := p.Validate(); err != nil {
		return err
	}
	warnings := &text.Warnings{Report: opts.Warn}
	names := text.WritableNames(p, text.Naming{Legal: legalName, Longest: text.LongName}, warnings)
	out := &writer{Writer: bufio.NewWriterSize(w, 1<<16), p: p, names: names}
	text.WarnOfHugeBounds(p, warnings)
	hasConstant := p.Offset != 0 || len(p.Cost) == 0

	sense := "Minimize"
	if p.Maximize {
		sense = "Maximize"
	}
	fmt.Fprintf(out, "%s\n %s:", sense, out.names.Objective)
	for j, cost := range p.Cost {
		out.term(cost, out.names.Columns[j]) // zeros too, which keeps the columns and their order
	}
	if hasConstant {
		out.term(p.Offset, constantColumn)
	}
	fmt.Fprintln(out, "\nSubject To")
	out.constraints()
	fmt.Fprintln(out, "Bounds")
	out.bounds()
	if hasConstant {
		fmt.Fprintf(out, " %s = 1\n", constantColumn)
	}
	if slices.Contains(p.Integer, true) {
		fmt.Fprintln(out, "Generals")
	}
	for j, integer := range p.Integer {
		if integer {
			fmt.Fprintf(out, " %s\n", out.names.Columns[j])
		}
	}
	fmt.Fprintln(out, "End")
	return out.Flush()
}

// legalName keeps to the characters that every reader takes, and avoids what one may take for a number or a keyword.
func legalName(name string) string {
	name = strings.Map(func(r rune) rune {
		if r < 0x80 && (isDigit(byte(r)) || byte(r)|0x20-'a' < 26 || strings.ContainsRune("!\"#$%&(),.;?@_`'{}|~", r)) {
			return r
		}
		return '_'
	}, name)
	if name == constantColumn || strings.HasSuffix(name, upperSuffix) {
		return strings.ReplaceAll(name, "~", "_")
	}
	lower := strings.ToLower(name)
	if name == "" || isDigit(name[0]) || name[0] == '.' || name[0] == ';' || isGroup(name) || keywords[lower] != none ||
		slices.Contains([]string{"free", "subject", "such", "lazy", "int"}, lower) ||
		strings.HasPrefix(lower, "inf") || strings.HasPrefix(lower, "nan") {
		return "_" + name
	}
	return name
}

func (w *writer) term(coefficient float64, column string) {
	const lineWidth = 100
	line := w.AvailableBuffer()
	if w.width > lineWidth {
		line, w.width = append(line, "\n "...), 0
	}
	sign := " + "
	if coefficient < 0 {
		sign = " - "
	}
	line = append(append(text.AppendNumber(append(line, sign...), math.Abs(coefficient)), ' '), column...)
	w.width += len(line)
	_, _ = w.Write(line)
}

func (w *writer) constraints() {
	row := rowsOf(colmajor.View(w.p.A, len(w.names.Rows), len(w.names.Columns)))
	for i, name := range w.names.Rows {
		switch lower, upper := w.p.RowBounds(i); {
		case lower == upper:
			w.constraint(row(i), name, "=", lower)
		case math.IsInf(upper, 0):
			w.constraint(row(i), name, ">=", lower)
		case math.IsInf(lower, 0):
			w.constraint(row(i), name, "<=", upper)
		default:
			w.constraint(row(i), name, ">=", lower)
			w.constraint(row(i), name+upperSuffix, "<=", upper)
		}
	}
}

// rowsOf returns a function that gives a row, which is valid until the next call. It does not copy a dense matrix.
func rowsOf(a colmajor.Compact) func(i int) colmajor.Column {
	if !a.IsDense() {
		transposed := a.Transposed(1)
		return transposed.Col
	}
	row, values := make([]float64, a.Cols), a.Values()
	return func(i int) colmajor.Column {
		for j := range row {
			row[j] = values[j*a.Rows+i]
		}
		return colmajor.Column{Value: row}
	}
}

func (w *writer) constraint(row colmajor.Column, name, sense string, limit float64) {
	fmt.Fprintf(w, " %s:", name)
	w.width = len(name)
	empty := true
	for j, value := range row.All() {
		w.term(value, w.names.Columns[j])
		empty = false
	}
	if columns := w.names.Columns; empty && len(columns) > 0 {
		w.term(0, columns[len(columns)-1])
	} else if empty {
		w.term(0, constantColumn)
	}
	fmt.Fprintf(w, " %s %s\n", sense, text.Format(limit))
}

func (w *writer) bounds() {
	for j, name := range w.names.Columns {
		switch lower, upper := w.p.ColumnBounds(j); {
		case lower == upper:
			fmt.Fprintf(w, " %s = %s\n", name, text.Format(lower))
		case math.IsInf(lower, 0) && math.IsInf(upper, 0):
			fmt.Fprintf(w, " %s free\n", name)
		case math.IsInf(lower, 0):
			fmt.Fprintf(w, " -inf <= %s <= %s\n", name, text.Format(upper))
		case !math.IsInf(upper, 0):
			fmt.Fprintf(w, " %s <= %s <= %s\n", text.Format(lower), name, text.Format(upper))
		case lower != 0:
			fmt.Fprintf(w, " %s >= %s\n", name, text.Format(lower))
		}
	}
}
