package study

import (
	"fmt"
	"image/color"
	"io"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/gpusimplex/gpusimplex/engine"
)

// Quantity is something that a chart can show.
type Quantity struct {
	label string
	of    func(Record) *float64
	total bool // a run that met a limit understates it
}

// Quantities holds them by name.
var Quantities = map[string]Quantity{
	"seconds": {"seconds", func(r Record) *float64 { return r.Seconds }, true},
	"pivots":  {"pivots", func(r Record) *float64 { return new(float64(r.Pivots)) }, true},
	"bytes":   {"bytes transferred for each pivot", func(r Record) *float64 { return &r.BytesPerPivot }, false},
	"waits":   {"waits for each pivot", func(r Record) *float64 { return &r.WaitsPerPivot }, false},
}

// Palette holds colours that most colour-blind readers tell apart.
var Palette = []color.Color{
	color.RGBA{0, 114, 178, 255}, color.RGBA{213, 94, 0, 255}, color.RGBA{0, 158, 115, 255},
	color.RGBA{204, 121, 167, 255}, color.RGBA{230, 159, 0, 255}, color.RGBA{86, 180, 233, 255},
	color.RGBA{0, 0, 0, 255}, color.RGBA{130, 130, 130, 255}, color.RGBA{120, 60, 170, 255},
}

// Chart draws a quantity on a logarithmic scale against the models, with a line for each engine and rule, as "svg"
// or "png".
func Chart(w io.Writer, format string, records []Record, q Quantity) error {
	records = slices.DeleteFunc(slices.Clone(records), func(r Record) bool { return q.of(r) == nil || *q.of(r) <= 0 })
	if len(records) == 0 {
		return fmt.Errorf("no run has %s to draw", q.label)
	}
	p, legend := NewPlot(q.label), plot.NewLegend()
	for _, r := range records {
		if r.Device != "" {
			p.Title.Text = "Device: " + r.Device
		}
	}
	models := distinct(records, func(r Record) string { return r.Model })
	if err := addLines(p, &legend, records, models, q); err != nil {
		return err
	}
	return Write(w, format, p, legend, models)
}

// NewPlot returns a plot with a logarithmic vertical axis.
func NewPlot(label string) *plot.Plot {
	p := plot.New()
	p.Y.Label.Text, p.Y.Scale, p.Y.Tick.Marker = label, plot.LogScale{}, decades{}
	grid := plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = color.Gray{225}, color.Gray{225}
	p.Add(grid)
	return p
}

func distinct[T comparable](records []Record, key func(Record) T) (keys []T) {
	for _, r := range records {
		if !slices.Contains(keys, key(r)) {
			keys = append(keys, key(r))
		}
	}
	return keys
}

func addLines(p *plot.Plot, legend *plot.Legend, records []Record, models []string, q Quantity) error {
	shapes := []draw.GlyphDrawer{draw.CircleGlyph{}, draw.SquareGlyph{}, draw.TriangleGlyph{}, draw.PlusGlyph{}}
	var limited plotter.XYs
	for e, kind := range distinct(records, func(r Record) engine.Kind { return r.Engine }) {
		for k, rule := range distinct(records, func(r Record) engine.Rule { return r.Rule }) {
			var points plotter.XYs
			for _, r := range records {
				if r.Engine != kind || r.Rule != rule {
					continue
				}
				points = append(points, plotter.XY{X: float64(slices.Index(models, r.Model)), Y: *q.of(r)})
				if q.total && !r.Status.Answered() {
					limited = append(limited, points[len(points)-1])
				}
			}
			line, marks, err := plotter.NewLinePoints(points)
			if err != nil {
				return err
			}
			line.Color, line.Width = Palette[k%len(Palette)], 1.5
			if marks.Color, marks.Shape = line.Color, shapes[e%len(shapes)]; e > 0 {
				line.Dashes = []vg.Length{vg.Length(6 / e), 3}
			}
			if len(points) > 0 {
				p.Add(line, marks)
				legend.Add(fmt.Sprintf("%s, %s", kind, rule), line, marks)
			}
		}
	}
	marks, err := plotter.NewScatter(limited)
	if err == nil && len(limited) > 0 {
		marks.Shape, marks.Radius = draw.CrossGlyph{}, 6
		p.Add(marks)
		legend.Add("stopped at a limit", marks)
	}
	return err
}

// Write draws a plot whose horizontal positions 0, 1, ... are the models, with its legend beside it.
func Write(w io.Writer, format string, p *plot.Plot, legend plot.Legend, models []string) error {
	p.NominalX(models...)
	p.X.Min, p.X.Max = -0.4, float64(len(models))-0.6
	p.X.Tick.Label.Rotation, p.X.Tick.Label.XAlign, p.X.Tick.Label.YAlign = math.Pi/6, draw.XRight, draw.YTop
	p.Y.Min, p.Y.Max = math.Pow(10, math.Floor(math.Log10(p.Y.Min))), math.Pow(10, math.Floor(math.Log10(p.Y.Max))+1)

	const width, height, legendWidth, margin = 9 * vg.Inch, 4.5 * vg.Inch, 2.6 * vg.Inch, 10
	image, err := draw.NewFormattedCanvas(width, height, format)
	if err != nil {
		return err
	}
	canvas := draw.New(image)
	canvas.FillPolygon(color.White, []vg.Point{{}, {X: width}, {X: width, Y: height}, {Y: height}})
	p.Draw(draw.Crop(canvas, margin, -legendWidth, margin, -margin))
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
