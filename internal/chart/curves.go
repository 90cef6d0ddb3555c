package chart

import (
	"image/color"
	"io"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Curve is a named line through points.
type Curve struct {
	Name   string
	Points plotter.XYs
}

// Band is a named stretch of the parameter, which is shaded.
type Band struct {
	Name     string
	From, To float64
	colour   color.Color
}

// Plot implements plot.Plotter.
func (b Band) Plot(c draw.Canvas, p *plot.Plot) {
	x, _ := p.Transforms(&c)
	c.Min.X, c.Max.X = x(b.From), x(b.To)
	b.Thumbnail(&c)
}

// Thumbnail implements plot.Thumbnailer.
func (b Band) Thumbnail(c *draw.Canvas) {
	c.FillPolygon(b.colour, []vg.Point{c.Min, {X: c.Max.X, Y: c.Min.Y}, c.Max, {X: c.Min.X, Y: c.Max.Y}})
}

// Curves draws a main curve against t from 0 to until, and below it the others, if there are any.
func Curves(w io.Writer, format string, until float64, bands []Band, main Curve, others []Curve) error {
	plots, legend := []*plot.Plot{newGrid(main.Name)}, plot.NewLegend()
	if len(others) > 0 {
		plots = append(plots, newGrid("value"))
	}
	shades := []color.Color{color.NRGBA{A: 40}, color.NRGBA{R: 213, G: 94, A: 50}, color.NRGBA{G: 114, B: 178, A: 50}}
	for k, band := range bands {
		band.colour = shades[k%len(shades)]
		legend.Add(band.Name, band)
		for _, p := range plots {
			p.Add(band)
		}
	}
	for k, curve := range append([]Curve{main}, others...) {
		if len(curve.Points) == 0 {
			continue
		}
		line, err := plotter.NewLine(curve.Points)
		if err != nil {
			return err
		}
		if line.Width = 1.5; k > 0 {
			line.Color = Palette[(k-1)%len(Palette)]
			legend.Add(curve.Name, line)
		}
		plots[min(k, 1)].Add(line)
	}
	for _, p := range plots {
		p.X.Min, p.X.Max = 0, until
	}
	plots[len(plots)-1].X.Label.Text = "t"
	return write(w, format, legend, plots...)
}
