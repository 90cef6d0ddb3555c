package mps_test

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gpusimplex/gpusimplex/host/internal/formattest"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/host/mps"
)

const (
	body  = "ROWS\n N o\n L c\nCOLUMNS\n x o 1 c 2\n"
	plain = " 0 +1 x | c: -Inf <= +2 x <= 0 | x: "
)

func withBounds(lines, want, warning string) formattest.Case {
	return formattest.Case{Text: body + "BOUNDS\n" + lines + "\nENDATA", Want: "min" + plain + want, Warning: warning}
}

func maximised(before, after, warning string) formattest.Case {
	return formattest.Case{Text: before + body + after + "ENDATA", Want: "max" + plain + "0 +Inf", Warning: warning}
}

func ranged(kind, span, want string) formattest.Case {
	return formattest.Case{
		Text: fmt.Sprintf("ROWS\n %s c\nCOLUMNS\n x c 1\nRHS\n c 5\nRANGES\n r c %s\nENDATA", kind, span),
		Want: "min 0 | c: " + strings.Replace(want, " ", " <= +1 x <= ", 1) + " | x: 0 +Inf",
	}
}

var dialects = map[string]formattest.Case{
	"fixed, with spaces, blank names, comments and card numbers": {
		Text: `NAME          TWO WORDS
ROWS
 N  COST      $ in euros
 G  ROW 1
COLUMNS
    COL A     COST               1.5   ROW 1              2.0           00000010
    COL B     COST                -1
              ROW 1            1.0D1   $ a comment
RHS
              ROW 1                4   COST                 7
BOUNDS
 UP           COL B                3
 MI SET 1     COL A
ENDATA`,
		Want: "min -7 +1.5 COL A -1 COL B | ROW 1: 4 <= +2 COL A +10 COL B <= +Inf | COL A: -Inf +Inf | COL B: 0 3",
	},
	"free, with tabs, lower case and no indent": {
		Text: "rows\nn\to\ne\tc\n\ncolumns\nRHS\to\t1\tc\t2\nNAME c 3\nrhs\nRHS c 4\nbounds\nup b RHS 9\nendata\n",
		Want: "min 0 +1 RHS | c: 4 <= +2 RHS +3 NAME <= 4 | RHS: 0 9 | NAME: 0 +Inf",
	},
	"names that look like comments": {
		Text: "ROWS\n N *o\n L $c\nCOLUMNS\n $x *o 1 $c 2\n$y *o 1\n $ *o 1\n $a comment\nRHS\n *r $c 3\nENDATA",
		Want: "min 0 +1 $x | $c: -Inf <= +2 $x <= 3 | $x: 0 +Inf",
	},
	"OBJSENSE on two lines": maximised("NAME\nOBJSENSE\n    MAXIMIZE\n", "", ""),
	"OBJSENSE on one line":  maximised("objsense max\nNAME a\n", "", ""),
	"OBJSENSE at the end":   maximised("", "OBJSENSE\nMAXIMISE\n", ""),
	"PuLP's comment":        maximised("*SENSE:Maximize\n", "", "SENSE"),
	"PuLP's comment to minimise": {
		Text: "*SENSE:Minimize\n" + body + "ENDATA", Want: "min" + plain + "0 +Inf", Warning: "input:1: PuLP, whose",
	},
	"PuLP's OBJSENSE": maximised("OBJSENSE\n MAX\nNAME a\n", "", "leaves out the objective's constant"),
	"a constant added to PuLP's file": {
		Text: "*SENSE:Minimize\n" + body + "RHS\n r o -3\nENDATA", Want: "min 3 +1 x | c: -Inf <= +2 x <= 0 | x: 0 +Inf",
	},
	"OBJSENSE over a comment": maximised("OBJSENSE MAX\n*SENSE:Minimize\n", "", ""),
	"OBJNAME": {
		Text: "OBJNAME\n b\nROWS\n N a\n N b\nCOLUMNS\n x a 1 b 2\nENDATA",
		Want: "min 0 +2 x | a: -Inf <= +1 x <= +Inf | x: 0 +Inf",
	},
	"OBJNAME after ROWS": {
		Text: "ROWS\n N a\n N b\nOBJNAME b\nCOLUMNS\n x a 1 b 2\nENDATA",
		Want: "min 0 +2 x | a: -Inf <= +1 x <= +Inf | x: 0 +Inf", Warning: "further N row",
	},
	"several sets": {
		Text: body + "RHS\n r1 c 1\n r2 c 2\n r2 o 3\nENDATA",
		Want: "min -3 +1 x | c: -Inf <= +2 x <= 1 | x: 0 +Inf", Warning: `input:8: RHS has a further set, "r2"`,
	},
	"a column in two places": {
		Text: body + " y c 1\n x c 3\nENDATA", Warning: "added up",
		Want: "min 0 +1 x | c: -Inf <= +5 x +1 y <= 0 | x: 0 +Inf | y: 0 +Inf",
	},
	"integer markers": {
		Text: "ROWS\n N o\nCOLUMNS\n m 'MARKER' 'INTORG'\n x o 1\n y o 1\n m 'MARKER' 'INTEND'\n z o 1\n" +
			"BOUNDS\n LO b y 2\nENDATA",
		Want: "min 0 +1 x +1 y +1 z | x: 0 1 int | y: 2 +Inf int | z: 0 +Inf", Warning: "input:5: the integer column",
	},
	"python-mip's objective": {
		Text: "ROWS\n N OBJROW\nCOLUMNS\n x OBJROW 1\nENDATA", Want: "min 0 +1 x | x: 0 +Inf", Warning: "OBJSENSE MAX",
	},
	"range of L":          ranged("L", "-2", "3 5"),
	"range of G":          ranged("G", "-2", "5 7"),
	"positive range of E": ranged("E", "2", "5 7"),
	"negative range of E": ranged("E", "-2", "3 5"),
	"infinite range":      ranged("E", "-1e20", "-Inf 5"),
	"FX":                  withBounds(" FX b x -2", "-2 -2", ""),
	"FR with a value":     withBounds(" FR b x 0", "-Inf +Inf", ""),
	"no set":              withBounds(" MI x\n UP x 4", "-Inf 4", ""),
	"BV":                  withBounds(" BV b x", "0 1 int", ""),
	"LI and UI":           withBounds(" LI b x 2\n UI b x 5", "2 5 int", ""),
	"huge bounds":         withBounds(" LO b x -1e20\n UP b x Infinity", "-Inf +Inf", ""),
	"negative UP":         withBounds(" UP b x -1", "0 -1", "input:7: column \"x\" has a negative upper bound"),
	"a bound twice":       withBounds(" UP b x 1\n UP b x 2", "0 1", "ignored"),
	"FR refined":          withBounds(" FR b x\n UP b x 2", "-Inf 2", "replaces"),
	"a column only there": withBounds(" UP b y 2", "0 +Inf | y: 0 2", "not in COLUMNS"),
}

var malformed = map[string]string{
	"":                                       "^f:1: the file is empty",
	"hello world\n":                          `^f:1: "hello" is not a section`,
	body:                                     "^f:5: .*cut off",
	body + " y c":                            "^f:6: .*no value.*cut off",
	body + " y d 1\nENDATA":                  `^f:6: unknown row "d"`,
	body + " y c 1,5\nENDATA":                `^f:6: "1,5" has a decimal comma`,
	body + " y c nan\nENDATA":                `^f:6: "nan" is not a number`,
	body + " y c 1e999\nENDATA":              "^f:6: .*infinite coefficient",
	body + "RHS\n r d 1\nENDATA":             `^f:7: unknown row "d"`,
	body + "RHS\n r c\nENDATA":               `^f:7: row "c" has no value`,
	body + "RHS\n r c -1e30\nENDATA":         "^f:7: .*infinite right-hand side",
	body + "BOUNDS\n XX b x 1\nENDATA":       "^f:7: unknown bound type",
	body + "BOUNDS\n UP b x\nENDATA":         "^f:7: .*has no value",
	body + "BOUNDS\n UP b x 2,5\nENDATA":     "^f:7: .*decimal comma",
	body + "BOUNDS\n SC b x 1\nENDATA":       "^f:7: .*semi-continuous",
	body + "LIMITS\n x 1\nENDATA":            `^f:6: unknown section "LIMITS"`,
	body + "QUADOBJ\n x x 1\nENDATA":         "^f:6: .*quadratic",
	body + "CSECTION k 0 QUAD\n x\nENDATA":   "^f:6: .*conic",
	body + "SOS\n S1 SOS s 1\nENDATA":        "^f:6: .*SOS",
	body + "ENDATA\nQMATRIX\n x x 1\nENDATA": "^f:7: .*quadratic",
	"ROWS\n L c\n G c\nENDATA":               "^f:3: .*listed twice",
	"ROWS\n N a 2 1 0 0\nENDATA":             "^f:2: .*several objectives",
	"ROWS\n L New Jersey\nENDATA":            "^f:2: .*spaces only in the fixed",
	body + " New York c 1\nENDATA":           "^f:6: .*spaces only in the fixed",
	"ROWS\n X c\nENDATA":                     "^f:2: unknown row type",
	"OBJSENSE\n UP\nENDATA":                  "^f:2: unknown objective sense",
	"OBJNAME p\n" + body + "ENDATA":          `OBJNAME names "p"`,
	"ROWS\n N o\x00\nENDATA":                 "^f:2: .*not text",
}

func TestReadsEachDialect(t *testing.T) { formattest.Reads(t, mps.Read, dialects) }

func TestRefusesWithTheLineAndTheCause(t *testing.T) { formattest.Refuses(t, mps.Read, malformed) }

func TestWritingAndReadingGivesTheSameModel(t *testing.T) {
	formattest.RoundTrips(t, mps.Read, mps.Write)
}

func TestWritesTheFixedLayout(t *testing.T) {
	p := &model.Problem{
		Name: "a long title", Cost: []float64{1.0 / 3, -2.5e-100}, Upper: []float64{4, 5},
		ColumnNames: []string{"première colonne", "première"},
	}
	var file bytes.Buffer
	var warnings []string
	opts := model.WriteOptions{Warn: func(w string) { warnings = append(warnings, w) }}
	require.NoError(t, mps.WriteFixed(&file, p, opts))
	require.Equal(t, `NAME          a_long_t
ROWS
 N  obj
COLUMNS
    premi_r   obj       0.3333333333
    premi__1  obj       -2.5e-100
RHS
RANGES
BOUNDS
 UP BND       premi_r   4
 UP BND       premi__1  5
ENDATA
`, file.String())
	require.Len(t, warnings, 3)
}

func TestWarnsOfARangeThatWillBeReadAsInfinite(t *testing.T) {
	for upper, want := range map[float64]int{4e19: 0, 5e19: 1} {
		var warnings []string
		p := &model.Problem{RowLower: []float64{-5e19}, RowUpper: []float64{upper}}
		opts := model.WriteOptions{Warn: func(w string) { warnings = append(warnings, w) }}
		require.NoError(t, mps.Write(&bytes.Buffer{}, p, opts))
		require.Len(t, warnings, want)
		for _, warning := range warnings {
			require.Contains(t, warning, `row "r0" lie 1e+20 apart`)
		}
	}
}

func FuzzRead(f *testing.F) { formattest.Fuzz(f, mps.Read, dialects, malformed) }

var basisProblem = &model.Problem{
	Cost: make([]float64, 4), RowUpper: make([]float64, 3), ColumnNames: []string{"a b", "long_column_name", "c", "d"},
}

// The text is what the first release wrote, and must always be read.
const basisText = `NAME          BASIS
 XL a_b       r0
 XU long_column_name r2
 UL c         _dummy_
ENDATA
`

func TestBasisRoundTrips(t *testing.T) {
	basis := &model.Basis{
		Columns: []model.BasisStatus{model.Basic, model.Basic, model.AtUpper, model.AtLower},
		Rows:    []model.BasisStatus{model.AtLower, model.Basic, model.AtUpper},
	}
	var file bytes.Buffer
	require.NoError(t, mps.WriteBasis(&file, basisProblem, basis, model.WriteOptions{}))
	require.Equal(t, basisText, file.String())
	for _, text := range []string{basisText, strings.Replace(basisText, "a_b", "a b", 1)} {
		back, err := mps.ReadBasis(strings.NewReader(text), basisProblem, model.ReadOptions{})
		require.NoError(t, err)
		require.Equal(t, basis, back)
	}
	basis.Rows[0] = model.Basic
	require.ErrorContains(t, mps.WriteBasis(&file, basisProblem, basis, model.WriteOptions{}), "4 basic variables for 3")
}

func TestStaleAndBrokenBases(t *testing.T) {
	var warning string
	opts := model.ReadOptions{Warn: func(w string) { warning = w }}
	basis, err := mps.ReadBasis(strings.NewReader(" XU gone r1\nENDATA"), basisProblem, opts)
	require.NoError(t, err)
	require.Equal(t, model.AtUpper, basis.Rows[1])
	require.Contains(t, warning, `input:1: the model has no column "gone"`)
	for text, cause := range map[string]string{" XU c": "lacks a name", " ZZ c": "unknown basis", " UL c": "cut off"} {
		_, err = mps.ReadBasis(strings.NewReader(text), basisProblem, opts)
		require.ErrorContains(t, err, cause)
	}
}

func FuzzReadBasis(f *testing.F) {
	f.Add(basisText)
	f.Fuzz(func(t *testing.T, text string) {
		if basis, err := mps.ReadBasis(strings.NewReader(text), basisProblem, model.ReadOptions{MaxMemory: 1}); err == nil {
			require.Len(t, basis.Columns, 4)
			require.Len(t, basis.Rows, 3)
		}
	})
}
