package main

import (
	"encoding/csv"
	"io"
	"strconv"
	"strings"

	"gonum.org/v1/plot/plotter"

	"github.com/gpusimplex/gpusimplex/engine"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/internal/chart"
)

// series is the value of a column, or the dual of a row, along a path.
type series struct {
	title string
	dual  bool
	index int
}

func (s series) at(piece *engine.Piece, end int) float64 {
	if s.dual {
		return piece.Duals[end][s.index]
	}
	return piece.X[end][s.index]
}

// chooseSeries returns the series with the given names, or else every column. A title's prefix keeps it apart from the
// other fields, and from a spreadsheet's formulas.
func chooseSeries(p *model.Problem, given []string) (chosen []series, _ error) {
	rows, columns := linesOf(p)
	value := func(j int) series { return series{"x:" + printable(columns.name(j)), false, j} }
	add := func(name string) bool {
		j, isColumn := columns.places[name]
		if isColumn {
			chosen = append(chosen, value(j))
		}
		i, isRow := rows.places[name]
		if isRow {
			chosen = append(chosen, series{"dual:" + printable(name), true, i})
		}
		return isColumn || isRow
	}
	for _, text := range given {
		if add(text) { // a name may hold commas
			continue
		}
		for name := range strings.SplitSeq(text, ",") {
			if !add(strings.TrimSpace(name)) {
				return nil, usagef("the model has no column or row %q to show", name)
			}
		}
	}
	for j := 0; len(given) == 0 && j < columns.count; j++ {
		chosen = append(chosen, value(j))
	}
	return chosen, nil
}

// pathTable writes a path as CSV, a piece at a time.
type pathTable struct {
	out    io.Writer
	series []series
	pieces int
}

func (t *pathTable) add(piece *engine.Piece) error {
	var records [][]string
	if t.pieces++; t.pieces == 1 {
		header := []string{"piece", "t", "status", "objective"}
		for _, s := range t.series {
			header = append(header, s.title)
		}
		records = append(records, header)
	}
	for end, at := range []float64{piece.From, piece.To} {
		record := append([]string{strconv.Itoa(t.pieces), exactly(at), string(piece.Status), ""},
			make([]string, len(t.series))...)
		if piece.Status == model.Optimal {
			record[3] = exactly(piece.Objective[end])
			for k, s := range t.series {
				record[4+k] = exactly(s.at(piece, end))
			}
		}
		records = append(records, record)
	}
	return csv.NewWriter(t.out).WriteAll(records)
}

// pathChart gathers what the chart of a path shows.
type pathChart struct {
	series    []series
	objective chart.Curve
	curves    []chart.Curve
	bands     []chart.Band
}

// newPathChart leaves out the series if there are more than colours to tell them apart.
func newPathChart(shown []series) *pathChart {
	c := &pathChart{objective: chart.Curve{Name: "objective"}}
	if len(shown) <= len(chart.Palette) {
		c.series = shown
	}
	for _, s := range c.series {
		c.curves = append(c.curves, chart.Curve{Name: s.title})
	}
	return c
}

func (c *pathChart) add(piece *engine.Piece) {
	if piece.Status != model.Optimal {
		c.bands = append(c.bands, chart.Band{Name: string(piece.Status), From: piece.From, To: piece.To})
		return
	}
	for end, t := range []float64{piece.From, piece.To} {
		c.objective.Points = append(c.objective.Points, plotter.XY{X: t, Y: piece.Objective[end]})
		for k, s := range c.series {
			c.curves[k].Points = append(c.curves[k].Points, plotter.XY{X: t, Y: s.at(piece, end)})
		}
	}
}

func (c *pathChart) write(w io.Writer, format string, until float64) error {
	return chart.Curves(w, format, until, c.bands, c.objective, c.curves)
}
