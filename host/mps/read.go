// Package mps reads and writes linear programs and bases in MPS format. docs/formats.md says how each dialect is read.
package mps

import (
	"bytes"
	"fmt"
	"io"
	"strings"

	"github.com/gpusimplex/gpusimplex/host/internal/assemble"
	"github.com/gpusimplex/gpusimplex/host/internal/text"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/internal/memory"
)

// reader holds a problem while its file is read.
type reader struct {
	*text.Lines
	*assemble.Builder

	line    []byte
	words   [][]byte
	section func() error // reads a line of data
	seen    map[string]bool
	ended   bool

	spaced      bool // a row's name holds a space, so the fixed layout goes first
	senseStated bool
	fromPuLP    bool // the sense comes before NAME, as PuLP puts it
	rows        []rowData
	columns     []columnData
	column      int // of the last line of COLUMNS
	nextRow     int // the likeliest row of the next entry
	integer     bool
	sets        map[string]string // the first set of each section
}

// objective stands for the objective among the indices of rows.
const objective = -1

// unsupported names the feature behind each section that a linear program cannot have.
var unsupported = map[string]string{
	"QUADOBJ": "a quadratic objective", "QMATRIX": "a quadratic objective", "QUADS": "a quadratic objective",
	"HESSIAN": "a quadratic objective", "QSECTION": "quadratic terms", "QCMATRIX": "a quadratic constraint",
	"CSECTION": "a conic constraint", "SOS": "SOS constraints", "SETS": "SOS constraints",
	"INDICATORS": "indicator constraints", "GENCONS": "general constraints", "PWLOBJ": "a piecewise-linear objective",
}

// Read reads a linear program in fixed or free MPS, compressed or not. An error has the form "name:line: cause".
func Read(r io.Reader, opts model.ReadOptions) (_ *model.Problem, err error) {
	defer memory.Recover(&err)
	in := &reader{
		Lines: text.NewLines(r, opts), Builder: assemble.New(false, opts.MaxMemory),
		seen: map[string]bool{}, sets: map[string]string{}, column: -1,
	}
	in.section = func() error {
		return in.Errorf("%s is not a section of an MPS file, such as NAME or ROWS", text.Quote(in.words[0]))
	}
	for line, ok := in.Next(); ok; line, ok = in.Next() {
		if err := in.readLine(line); err != nil {
			return nil, err
		}
		if err := in.Full(); err != nil {
			return nil, in.ErrorAt(in.Number, err)
		}
	}
	switch err := in.Err(); {
	case err != nil:
		return nil, err
	case len(in.seen) == 0:
		return nil, in.Errorf("the file is empty: it holds no model")
	case !in.ended:
		return nil, in.Errorf("the file ends before ENDATA: it is cut off")
	}
	return in.finish()
}

func (r *reader) readLine(line []byte) error {
	r.line, r.words = line, split(r.words[:0], line)
	switch {
	case len(r.words) == 0, r.words[0][0] == '$' && (line[0] == '$' || len(r.words[0]) == 1):
		return nil
	case line[0] == '*':
		r.readComment()
		return nil
	case len(r.words) <= 2 || line[0] > ' ':
		if isHeader, err := r.readHeader(); isHeader {
			return err
		}
	}
	err := r.section()
	if first := r.words[0][0]; err != nil && (first == '$' || first == '*') {
		return nil // names may begin so too, so it is a comment only now
	}
	if err != nil && !r.ended {
		return r.diagnose(err)
	}
	return err
}

// diagnose adds the likely cause to the error for a line.
func (r *reader) diagnose(err error) error {
	if len(r.words) == 1 && r.line[0] > ' ' && len(r.seen) > 0 {
		err = r.Errorf("unknown section %s", text.Quote(r.words[0]))
	}
	if _, more := r.Next(); !more && r.Err() == nil && len(r.seen) > 0 {
		return fmt.Errorf("%w; the file ends here, before ENDATA: it is cut off", err)
	}
	return err
}

// readComment takes the sense from PuLP's comment, unless OBJSENSE gives one.
func (r *reader) readComment() {
	sense, found := strings.CutPrefix(strings.ToUpper(string(bytes.Join(r.words, nil))), "*SENSE:")
	if maximize, known := senseOf(sense); found && known && !r.senseStated {
		if r.Maximize, r.fromPuLP = maximize, r.Number == 1; maximize {
			r.Warnf("the comment *SENSE:Maximize makes this a maximisation; other solvers ignore it")
		}
	}
}

func senseOf(word string) (maximize, known bool) {
	switch word {
	case "MAX", "MAXIMIZE", "MAXIMISE", "MAXIMUM":
		return true, true
	case "MIN", "MINIMIZE", "MINIMISE", "MINIMUM":
		return false, true
	}
	return false, false
}

// readHeader starts a section if the line is a header. In free format data may begin in the first column too, with a
// name that is a keyword, but it has more words.
func (r *reader) readHeader() (isHeader bool, err error) {
	keyword, words := strings.ToUpper(string(r.words[0])), withoutComment(r.words, 1)
	indented := r.line[0] <= ' '
	r.fromPuLP = r.fromPuLP || keyword == "NAME" && r.Number == 3 && r.senseStated
	if feature, found := unsupported[keyword]; found && (len(words) == 1 || !indented && !r.isEntry()) {
		refusal := r.Errorf("the %s section holds %s: this is not a linear program", keyword, feature)
		r.section = func() error { return refusal }
		return true, nil
	}
	if maximize, known := senseOf(keyword); known && len(words) == 1 && !r.ended {
		r.Maximize, r.senseStated = maximize, true
		return true, nil
	}
	if r.ended || indented && len(words) > 1 && r.seen["ROWS"] || len(words) > 2 && r.seen["ROWS"] && r.isData() {
		return false, nil
	}
	switch keyword {
	case "NAME":
		r.Name = problemName(r.line, r.words)
	case "OBJSENSE", "OBJSENS":
		r.section = r.readSense
	case "OBJNAME":
		r.section = r.readObjectiveName
	case "ROWS", "LAZYCONS":
		r.section = r.readRow
	case "COLUMNS":
		r.section = r.readColumn
	case "RHS":
		r.section = r.readRightHandSide
	case "RANGES":
		r.section = r.readRange
	case "BOUNDS":
		r.section = r.readBound
	case "ENDATA":
		r.section, r.ended = r.readTrailer, true
	default:
		return false, nil
	}
	r.seen[keyword] = true
	if strings.HasPrefix(keyword, "OBJ") && len(words) > 1 {
		r.words = r.words[1:]
		return true, r.section()
	}
	return true, nil
}

// isData reports whether a line that starts with a keyword has a row's name next, or a number.
func (r *reader) isData() bool {
	_, isRow := r.row(r.words[1])
	return isRow || isNumber(r.words[2]) || isMarker(r.words[1])
}

// isEntry reports whether the line is a name, a row and a number.
func (r *reader) isEntry() bool {
	_, err := r.parseEntries(r.words, 1)
	return err == nil
}

// problemName returns the rest of the NAME line, without the FREE that tells some readers the layout.
func problemName(line []byte, words [][]byte) string {
	name := bytes.TrimSpace(bytes.TrimSpace(line)[len(words[0]):])
	if len(words) > 2 && string(words[len(words)-1]) == "FREE" {
		name = bytes.TrimSpace(bytes.TrimSuffix(name, []byte("FREE")))
	}
	return string(name)
}

func (r *reader) readSense() error {
	maximize, known := senseOf(strings.ToUpper(string(r.words[0])))
	if !known {
		return r.Errorf("unknown objective sense %s: write MIN or MAX", text.Quote(r.words[0]))
	}
	r.Maximize, r.senseStated = maximize, true
	return nil
}

// readTrailer passes over what follows ENDATA. Some writers put a quadratic section there, which readHeader still sees.
func (r *reader) readTrailer() error {
	if r.words[0][0] != '\x1a' && r.words[0][0] != '$' { // the end-of-file mark of DOS, or a comment
		r.Warnf("the text after ENDATA is ignored")
		r.section = func() error { return nil }
	}
	return nil
}

func (r *reader) finish() (*model.Problem, error) {
	if r.ObjectiveName != "" && !r.hasObjective() {
		return nil, r.Errorf("OBJNAME names %s, which is not an N row", text.Quote(r.ObjectiveName))
	}
	if err := r.finishRows(); err != nil {
		return nil, err
	}
	r.finishColumns()
	if r.ObjectiveName == "OBJROW" && !r.senseStated {
		r.WarnAt(0, "python-mip and CBC, which name the objective OBJROW, write neither its sense nor its constant: "+
			"it is minimised, unless you add the line OBJSENSE MAX")
	}
	if r.fromPuLP && r.Offset == 0 {
		r.WarnAt(1, text.PuLPConstant)
	}
	p, err := r.Finish(func(i, j int) { r.warnOfSum(0, r.RowNames[i], j) })
	if err != nil {
		return nil, r.ErrorAt(r.Number, err)
	}
	return p, nil
}
