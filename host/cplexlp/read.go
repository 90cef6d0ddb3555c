// Package cplexlp reads and writes linear programs in CPLEX LP format. docs/formats.md says how it is read.
package cplexlp

import (
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/gpusimplex/gpusimplex/host/internal/assemble"
	"github.com/gpusimplex/gpusimplex/host/internal/text"
	"github.com/gpusimplex/gpusimplex/host/model"
)

// Not every reader takes a range or a constant in the objective. So Write states a range as two rows, the second with
// upperSuffix after its name, and the constant as the cost of a column fixed at 1. Read joins them again.
const (
	upperSuffix    = "~upper"
	constantColumn = "objective~constant"
)

type section int

const (
	none section = iota
	minimize
	maximize
	constraints
	bounds
	generals
	binaries
	semiContinuous
	sos
	generalConstraints
	end
)

var keywords = map[string]section{
	"min": minimize, "minimize": minimize, "minimise": minimize, "minimum": minimize,
	"max": maximize, "maximize": maximize, "maximise": maximize, "maximum": maximize,
	"subject to": constraints, "such that": constraints, "st": constraints, "s.t.": constraints, "st.": constraints,
	"lazy constraints": constraints, "general constraints": generalConstraints,
	"bounds": bounds, "bound": bounds,
	"general": generals, "generals": generals, "gen": generals, "integer": generals, "integers": generals,
	"binary": binaries, "binaries": binaries, "bin": binaries,
	"semi": semiContinuous, "semis": semiContinuous, "sos": sos, "end": end,
}

type reader struct {
	*scanner
	*assemble.Builder
	terms, previous []term // of this statement and of the last constraint
	nextColumn      int    // the likeliest column of the next term
	unnamed         []int
	lowerGiven      map[int]bool
}

// Read reads a linear program in CPLEX LP format, compressed or not. An error has the form "name:line: cause".
func Read(r io.Reader, opts model.ReadOptions) (*model.Problem, error) {
	in := &reader{
		scanner: newScanner(text.NewLines(r, opts)), Builder: assemble.New(true, opts.MaxMemory),
		lowerGiven: map[int]bool{},
	}
	err := in.readSections()
	if in.err != nil {
		return nil, in.err
	}
	if err != nil {
		return nil, err
	}
	return in.finish()
}

func (r *reader) readSections() error {
	current := r.takeKeyword()
	if current != minimize && current != maximize {
		return r.fail("an LP file begins with Minimize or Maximize, and this one has %s", r.now)
	}
	r.Maximize = current == maximize
	if err := r.readObjective(); err != nil {
		return err
	}
	for {
		if next := r.takeKeyword(); next == end {
			return r.readTrailer()
		} else if next == minimize || next == maximize {
			return r.ErrorAt(r.lastLine, fmt.Errorf("the file has a second objective"))
		} else if next != none {
			current = next
			continue
		}
		if err := r.readStatement(current); err != nil {
			return err
		}
		if err := r.Full(); err != nil {
			return r.ErrorAt(r.lastLine, err)
		}
	}
}

func (r *reader) readStatement(current section) error {
	if r.now.kind == endOfFile {
		return r.fail("End is missing")
	}
	switch current {
	case constraints:
		return r.readConstraint()
	case bounds:
		return r.readBound()
	case generals, binaries:
		return r.readInteger(current == binaries)
	case semiContinuous:
		return r.refuse("a semi-continuous column")
	case sos:
		return r.refuse("an SOS constraint")
	case generalConstraints:
		return r.refuse("a general constraint")
	}
	return r.fail("expected a sign or Subject To, found %s", r.now)
}

func (r *reader) readTrailer() error {
	if r.now.kind != endOfFile {
		r.WarnAt(r.now.line, "the text after End is ignored")
	}
	for r.err = nil; ; { // to the end, where compressed data has its checksum
		if _, more := r.Next(); !more {
			return r.Err()
		}
	}
}

// keyword returns the section that the current token starts, and the number of its words. A keyword is a name when
// what follows it on its line shows that: a colon, a comparison, "free" or, unless a term may come next, a sign.
func (r *reader) keyword() (s section, words int) {
	const longest = len("constraints")
	if r.now.kind != name || len(r.now.text) > longest {
		return none, 0
	}
	word := strings.ToLower(string(r.now.text))
	if r.next.kind == name && len(r.next.text) <= longest {
		if s := keywords[word+" "+strings.ToLower(string(r.next.text))]; s != none && (!r.next.first || word == "subject") {
			return s, 2
		}
	}
	s = keywords[word]
	if s == semiContinuous && r.next.is("-") {
		return s, 3
	}
	if !r.next.first && (r.next.is(":") && s > maximize || r.next.kind == comparison || r.next.is("free") ||
		r.next.kind == sign && s > bounds) {
		return none, 0
	}
	return s, 1
}

func (r *reader) atKeyword() bool {
	s, _ := r.keyword()
	return s != none
}

func (r *reader) takeKeyword() section {
	s, words := r.keyword()
	if s == none {
		return none
	}
	for range words {
		r.advance()
	}
	if r.now.is(":") {
		r.advance()
	}
	return s
}

// fail returns an error at the current token.
func (r *reader) fail(format string, args ...any) error {
	if r.now.kind == endOfFile && r.lastLine > 0 {
		format += ": the file is cut off"
	}
	return r.ErrorAt(r.now.line, fmt.Errorf(format, args...))
}

func (r *reader) refuse(feature string) error {
	return r.fail("the model has %s: this is not a linear program", feature)
}

func (r *reader) finish() (*model.Problem, error) {
	for _, i := range r.unnamed {
		r.RowNames[i] = r.unusedRowName("r" + strconv.Itoa(i))
		r.Rows[r.RowNames[i]] = i
	}
	for j, upper := range r.Upper {
		if upper < 0 && !r.lowerGiven[j] {
			r.WarnAt(0, "column %s has a negative upper bound and keeps its lower bound of 0, so the model is infeasible; "+
				"give it the lower bound -inf to make it unbounded below", text.Quote(r.ColumnNames[j]))
		}
	}
	p, err := r.Finish(func(int, int) {}) // an expression may name a column twice
	if err != nil {
		return nil, r.ErrorAt(r.lastLine, err)
	}
	return p, nil
}

// unusedRowName returns stem, or if a row has that name, stem with a number.
func (r *reader) unusedRowName(stem string) string {
	name := stem
	for number := len(r.RowNames); ; number++ {
		if _, taken := r.Rows[name]; !taken {
			return name
		}
		name = stem + "_" + strconv.Itoa(number)
	}
}
