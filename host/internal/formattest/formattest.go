// Package formattest holds what the tests of the file formats share.
package formattest

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/internal/colmajor"
)

// Reader is a format's Read.
type Reader func(io.Reader, model.ReadOptions) (*model.Problem, error)

// Writer is a format's Write.
type Writer func(io.Writer, *model.Problem, model.WriteOptions) error

// Describe returns a problem on one line, as "max 1 + 2 x | c: 0 <= 3 x <= 4 | x: 0 +Inf int".
func Describe(p *model.Problem) string {
	rows, cols := p.Dims()
	a := new(colmajor.View(p.A, rows, cols)).Dense()
	terms := func(coefficient func(j int) float64) (text string) {
		for j := range cols {
			if x := coefficient(j); x != 0 {
				text += fmt.Sprintf(" %+g %s", x, p.ColumnName(j))
			}
		}
		return text
	}
	sense := map[bool]string{false: "min", true: "max"}[p.Maximize]
	parts := []string{fmt.Sprintf("%s %g%s", sense, p.Offset+0, terms(func(j int) float64 { return p.Cost[j] }))}
	for i := range rows {
		lower, upper := p.RowBounds(i)
		sum := terms(func(j int) float64 { return a.Col(j)[i] })
		parts = append(parts, fmt.Sprintf("%s: %g <=%s <= %g", p.RowName(i), lower+0, sum, upper+0))
	}
	for j := range cols {
		lower, upper := p.ColumnBounds(j)
		kind := map[bool]string{true: " int"}[j < len(p.Integer) && p.Integer[j]]
		parts = append(parts, fmt.Sprintf("%s: %g %g%s", p.ColumnName(j), lower+0, upper+0, kind))
	}
	return strings.Join(parts, " | ")
}

// Case is a file with what it must give: a description, and a part of a warning unless there must be none.
type Case struct{ Text, Want, Warning string }

// Reads checks the cases.
func Reads(t *testing.T, read Reader, cases map[string]Case) {
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			warnings := ""
			p, err := read(strings.NewReader(c.Text), model.ReadOptions{Warn: func(w string) { warnings += w + "\n" }})
			require.NoError(t, err)
			require.Equal(t, c.Want, Describe(p))
			require.Contains(t, warnings, c.Warning)
			require.Equal(t, c.Warning == "", warnings == "", warnings)
		})
	}
}

// Refuses checks that each text gives an error that matches its pattern.
func Refuses(t *testing.T, read Reader, patternsByText map[string]string) {
	for text, pattern := range patternsByText {
		_, err := read(strings.NewReader(text), model.ReadOptions{Name: "f"})
		require.Error(t, err, text)
		require.Regexp(t, pattern, err.Error(), text)
	}
}

func drawProblem(t *rapid.T) *model.Problem {
	rows, cols := rapid.IntRange(0, 5).Draw(t, "rows"), rapid.IntRange(0, 5).Draw(t, "cols")
	number := rapid.OneOf(rapid.Just(0.0), rapid.Float64Range(-1e19, 1e19))
	name := rapid.OneOf(rapid.String(), rapid.SampledFrom([]string{
		"x", "RHS", "BND", "ENDATA", "end", "st", "free", "inf", "e1", "1", "'MARKER'", "$a", "*a", "a b", "x~upper",
		"obj", "objective~constant", "subject", "to", "SOS", "MAX", "s1", "semi", "general", "constraints",
		"(a", "b)", "(a-b)", "x-y", "a:", "a;", "2x", "x/2", "nan", "multi-objectives", "OBJROW",
	}))
	// The ends of a range are multiples of 1/8, since MPS keeps one of them only as a difference.
	bounds := func() (lower, upper float64) {
		at, width := float64(rapid.IntRange(-99, 99).Draw(t, "at"))/8, float64(rapid.IntRange(0, 99).Draw(t, "width"))/8
		pairs := [][2]float64{
			{at, at + width}, {number.Draw(t, "lower"), math.Inf(1)}, {math.Inf(-1), number.Draw(t, "upper")},
			{math.Inf(-1), math.Inf(1)},
		}
		pair := rapid.SampledFrom(pairs).Draw(t, "bounds")
		return pair[0], pair[1]
	}
	a := colmajor.Matrix{Rows: rows, Cols: cols, Data: rapid.SliceOfN(number, rows*cols, rows*cols).Draw(t, "A")}
	p := &model.Problem{
		Maximize: rapid.Bool().Draw(t, "maximize"), Offset: number.Draw(t, "offset"), A: a.Gonum(),
		Cost:     rapid.SliceOfN(number, cols, cols).Draw(t, "cost"),
		Integer:  rapid.SliceOfN(rapid.Bool(), cols, cols).Draw(t, "integer"),
		RowNames: rapid.SliceOfN(name, rows, rows).Draw(t, "row names"), ObjectiveName: name.Draw(t, "objective"),
		ColumnNames: rapid.SliceOfN(name, cols, cols).Draw(t, "column names"),
	}
	for range rows {
		lower, upper := bounds()
		p.RowLower, p.RowUpper = append(p.RowLower, lower), append(p.RowUpper, upper)
	}
	for range cols {
		lower, upper := bounds()
		p.Lower, p.Upper = append(p.Lower, lower), append(p.Upper, upper)
	}
	return p
}

// RoundTrips checks that writing and reading back gives the same model, and changes a name only with a warning.
func RoundTrips(t *testing.T, read Reader, write Writer) {
	rapid.Check(t, func(t *rapid.T) {
		p, warned := drawProblem(t), false
		var file bytes.Buffer
		require.NoError(t, write(&file, p, model.WriteOptions{Warn: func(string) { warned = true }}))
		text := file.String()
		back, err := read(&file, model.ReadOptions{})
		require.NoError(t, err, text)
		if warned {
			p.RowNames, p.ColumnNames = back.RowNames, back.ColumnNames
		}
		require.Equal(t, Describe(p), Describe(back), text)
	})
}

// Fuzz checks that any input gives an error that names the file, or a valid model.
func Fuzz(f *testing.F, read Reader, cases map[string]Case, refused map[string]string) {
	for _, c := range cases {
		f.Add([]byte(c.Text))
	}
	for text := range refused {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, content []byte) {
		p, err := read(bytes.NewReader(content), model.ReadOptions{Name: "fuzzed", MaxMemory: 4 << 20})
		if err != nil {
			require.True(t, strings.HasPrefix(err.Error(), "fuzzed"), err)
			return
		}
		require.NoError(t, p.Validate())
	})
}
