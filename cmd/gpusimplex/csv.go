package main

import (
	"encoding/csv"
	"io"
	"strconv"
	"strings"

	"github.com/gpusimplex/gpusimplex/engine"
	"github.com/gpusimplex/gpusimplex/host/model"
)

// cell returns a name that a spreadsheet will not take for a formula, nor a terminal for an escape.
func cell(name string) string {
	name = printable(name)
	if trimmed := strings.TrimLeft(name, " "); trimmed != "" && strings.ContainsRune("=+-@", rune(trimmed[0])) {
		return "'" + name
	}
	return name
}

func exactly(x float64) string { return strconv.FormatFloat(x+0, 'g', -1, 64) }

// writeCSV writes a line for the objective, and one for each column and row.
func (a *answer) writeCSV(w io.Writer) error {
	p, r := a.problem, a.result
	objective := ""
	if r.Status == model.Optimal {
		objective = exactly(r.Objective)
	}
	records := [][]string{
		{"kind", "name", "value", "dual", "status", "certificate", "range_lower", "range_upper"},
		{"objective", cell(p.ObjectiveName), objective, "", string(r.Status), "", "", ""},
	}
	add := func(kind string, name func(int) string, values, duals, proof []float64, basis []model.BasisStatus,
		ranges []engine.Interval,
	) {
		for k, value := range values {
			record := []string{kind, cell(name(k)), exactly(value), exactly(duals[k]), string(basis[k]), "", "", ""}
			if proof != nil {
				record[5] = exactly(proof[k])
			}
			if ranges != nil {
				record[6], record[7] = limitCell(ranges[k].Lower), limitCell(ranges[k].Upper)
			}
			records = append(records, record)
		}
	}
	var ranges engine.Ranges
	if a.ranges != nil {
		ranges = *a.ranges
	}
	add("column", p.ColumnName, r.X, r.ReducedCosts, r.Ray, r.Basis.Columns, ranges.Costs)
	add("row", p.RowName, r.Activities, r.Duals, r.Farkas, r.Basis.Rows, ranges.RightHandSides)
	return csv.NewWriter(w).WriteAll(records)
}

// limitCell leaves an infinite limit empty, since a spreadsheet takes -Inf for a formula.
func limitCell(x float64) string {
	if text := exactly(x); !strings.HasSuffix(text, "Inf") {
		return text
	}
	return ""
}

// variableName names a column, or the row of a logical.
func variableName(p *model.Problem, v int) string {
	if v < len(p.Cost) {
		return p.ColumnName(v)
	}
	return p.RowName(v - len(p.Cost))
}

// traceWriter returns a callback that writes each pivot as a line of CSV. The errors stay with w.
func traceWriter(w io.Writer, p *model.Problem) func(engine.Pivot) {
	out, iteration := csv.NewWriter(w), 0
	write := func(record ...string) {
		_ = out.Write(record)
		out.Flush()
	}
	write("iteration", "entering", "leaving", "entering_name", "leaving_name", "step", "score")
	return func(pivot engine.Pivot) {
		iteration++
		write(strconv.Itoa(iteration), strconv.Itoa(pivot.Entering), strconv.Itoa(pivot.Leaving),
			cell(variableName(p, pivot.Entering)), cell(variableName(p, pivot.Leaving)),
			exactly(pivot.Step), exactly(pivot.Score))
	}
}
