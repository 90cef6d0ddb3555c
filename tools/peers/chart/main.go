// Command chart draws the first table that "make bench-peers" prints, that of the real models, as SVG:
//
//	go run ./tools/peers/chart < docs/performance.md > docs/peers.svg
package main

import (
	"bufio"
	"errors"
	"log"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"

	"github.com/gpusimplex/gpusimplex/internal/chart"
)

// series is the marks of one kind.
type series struct {
	label  string
	colour int
	shape  draw.GlyphDrawer
	points plotter.XYs
}

func main() {
	if err := run(); err != nil {
		log.Fatal(err)
	}
}

func run() error {
	ours := &series{label: "gpusimplex, CPU engine", colour: 0, shape: draw.CircleGlyph{}}
	best := &series{label: "fastest of HiGHS and CLP", colour: 1, shape: draw.BoxGlyph{}}
	interior := &series{label: "PIQP or Clarabel, if faster", colour: 2, shape: draw.PlusGlyph{}}
	var models, header []string
	for lines := bufio.NewScanner(os.Stdin); lines.Scan(); {
		cells := strings.Split(strings.Trim(lines.Text(), "| "), " | ")
		if header == nil && slices.Equal(cells[:min(2, len(cells))], []string{"model", "gpusimplex"}) {
			header = cells
		}
		if header != nil && strings.HasPrefix(cells[0], "geometric mean") {
			break
		}
		if len(cells) != len(header) || math.IsInf(seconds(cells[1]), 0) {
			continue
		}
		// fastest returns the least time in the columns whose peers have one of the names.
		fastest := func(names ...string) float64 {
			least := math.Inf(1)
			for k, title := range header {
				if peer, _, _ := strings.Cut(title, "-"); slices.Contains(names, peer) {
					least = min(least, seconds(cells[k]))
				}
			}
			return least
		}
		x, withBasis := float64(len(models)), fastest("clp", "highs")
		models = append(models, cells[0])
		ours.add(x, fastest("gpusimplex"))
		best.add(x, withBasis)
		if without := fastest("piqp", "clarabel"); without < withBasis {
			interior.add(x, without)
		}
	}
	if len(models) == 0 {
		return errors.New("the input has no table of models")
	}
	return plotTimes(models, ours, best, interior)
}

// seconds returns infinity for a cell without a time.
func seconds(cell string) float64 {
	if value, err := strconv.ParseFloat(strings.TrimPrefix(cell, ">"), 64); err == nil && value > 0 {
		return value
	}
	return math.Inf(1)
}

func (s *series) add(x, y float64) {
	if !math.IsInf(y, 0) {
		s.points = append(s.points, plotter.XY{X: x, Y: y})
	}
}

func plotTimes(models []string, all ...*series) error {
	p, legend := chart.NewPlot("seconds to solve"), plot.NewLegend()
	for _, s := range all {
		marks, err := plotter.NewScatter(s.points)
		if err != nil {
			return err
		}
		if marks.Color, marks.Shape, marks.Radius = chart.Palette[s.colour], s.shape, 4; len(s.points) > 0 {
			p.Add(marks)
			legend.Add(s.label, marks)
		}
	}
	return chart.Write(os.Stdout, "svg", p, legend, models)
}
