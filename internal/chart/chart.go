// Package chart draws the project's charts: a quantity on a logarithmic scale against models, and curves against a
// parameter.
package chart

import (
	"image/color"
	"io"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Palette holds colours that most colour-blind readers tell apart.
var Palette = []color.Color{
	color.RGBA{0, 114, 178, 255}, color.RGBA{213, 94, 0, 255}, color.RGBA{0, 158, 115, 255},
	color.RGBA{204, 121, 167, 255}, color.RGBA{230, 159, 0, 255}, color.RGBA{86, 180, 233, 255},
	color.RGBA{0, 0, 0, 255}, color.RGBA{130, 130, 130, 255}, color.RGBA{120, 60, 170, 255},
}

// NewPlot returns a plot with a logarithmic vertical axis.
func NewPlot(label string) *plot.Plot {
	p := newGrid(label)
	p.Y.Scale, p.Y.Tick.Marker = plot.LogScale{}, decades{}
	return p
}

func newGrid(label string) *plot.Plot {
	p := plot.New()
	p.Y.Label.Text = label
	grid := plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = color.Gray{225}, color.Gray{225}
	p.Add(grid)
	return p
}

// Write draws a plot whose horizontal positions 0, 1, ... are the models, with its legend beside it.
func Write(w io.Writer, format string, p *plot.Plot, legend plot.Legend, models []string) error {
	p.NominalX(models...)
	p.X.Min, p.X.Max = -0.4, float64(len(models))-0.6
	p.X.Tick.Label.Rotation, p.X.Tick.Label.XAlign, p.X.Tick.Label.YAlign = math.Pi/6, draw.XRight, draw.YTop
	p.Y.Min, p.Y.Max = math.Pow(10, math.Floor(math.Log10(p.Y.Min))), math.Pow(10, math.Floor(math.Log10(p.Y.Max))+1)
	return write(w, format, legend, p)
}

// write draws plots one above the other, with a legend beside them.
func write(w io.Writer, format string, legend plot.Legend, plots ...*plot.Plot) error {
	const width, legendWidth, margin = 9 * vg.Inch, 2.6 * vg.Inch, 10
	height := vg.Length(2.5+2*float64(len(plots))) * vg.Inch
	image, err := draw.NewFormattedCanvas(width, height, format)
	if err != nil {
		return err
	}
	canvas := draw.New(image)
	canvas.FillPolygon(color.White, []vg.Point{{}, {X: width}, {X: width, Y: height}, {Y: height}})
	tiles := draw.Tiles{Rows: len(plots), Cols: 1, PadY: margin}
	area := draw.Crop(canvas, margin, -legendWidth, margin, -margin)
	for k, place := range plot.Align(slices.Collect(slices.Chunk(plots, 1)), tiles, area) {
		plots[k].Draw(place[0])
	}
	legend.Top, legend.Left, legend.Padding = true, true, 3
	legend.Draw(draw.Crop(canvas, width-legendWidth+margin, 0, 0, -3*margin))
	_, err = image.WriteTo(w)
	return err
}

// decades marks the powers of ten on an axis, in plain numbers.
type decades struct{}

// Ticks implements plot.Ticker.
func (decades) Ticks(least, most float64) (ticks []plot.Tick) {
	for power := int(math.Floor(math.Log10(least))); math.Pow10(power) <= most; power++ {
		label := strconv.FormatFloat(math.Pow10(power), 'f', -1, 64)
		if power >= 3 && power < 15 {
			label = strconv.Itoa(int(math.Pow10(power%3))) + " " + string("kMGT"[power/3-1])
		}
		ticks = append(ticks, plot.Tick{Value: math.Pow10(power), Label: label})
	}
	return ticks
}
