// Package cplexlp reads and writes linear programs in CPLEX LP format. docs/formats.md says how it is read.
package cplexlp

import (
	"cmp"
	"fmt"
	"io"
	"strconv"

	"github.com/gpusimplex/gpusimplex/host/internal/assemble"
	"github.com/gpusimplex/gpusimplex/host/internal/text"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/internal/memory"
)

// Not every reader takes a range or a constant in the objective. So Write states a range as two rows, the second with
// upperSuffix after its name, and the constant as the cost of a column fixed at 1. Read joins them again.
const (
	upperSuffix    = "~upper"
	constantColumn = "objective~constant"
)

// multiObjectives follows the sense in a file of Gurobi or CPLEX that has several objectives.
const multiObjectives = "multi-objectives"

type reader struct {
	*scanner
	*assemble.Builder
	current         section
	flush           bool   // the first keyword is not indented
	terms, previous []term // of this statement and of the last constraint
	constants       int    // the bare numbers among the terms
	constantFirst   bool   // a column follows one of those
	nextColumn      int    // the likeliest column of the next term
	unnamed         []int
	given           map[int]boundLines
	odd             []place // the first use of each column whose name may be more than a name
	exponents       []exponent
}

// Read reads a linear program in CPLEX LP format, compressed or not. An error has the form "name:line: cause".
func Read(r io.Reader, opts model.ReadOptions) (_ *model.Problem, err error) {
	defer memory.Recover(&err)
	in := &reader{Builder: assemble.New(true, opts.MaxMemory), given: map[int]boundLines{}}
	in.scanner = newScanner(text.NewLines(r, opts), func(name []byte) bool {
		_, known := in.Columns[string(name)]
		return known
	})
	err = in.readSections()
	if err = cmp.Or(in.err, err); err != nil {
		return nil, in.explain(err)
	}
	return in.finish()
}

func (r *reader) readSections() error {
	r.flush = !r.now.indented
	first := r.now.String()
	if r.current = r.takeKeyword(); r.current != minimize && r.current != maximize {
		return r.fail("an LP file begins with Minimize or Maximize, and this one has %s", first)
	}
	r.Maximize = r.current == maximize
	if err := r.readObjective(); err != nil {
		return err
	}
	for {
		if next := r.takeKeyword(); next == end {
			return r.readTrailer()
		} else if next == minimize || next == maximize {
			return r.ErrorAt(r.lastLine, errObjectives)
		} else if next != none {
			r.current = next
			continue
		}
		if err := r.readStatement(); err != nil {
			return err
		}
		if err := r.Full(); err != nil {
			return r.ErrorAt(r.lastLine, err)
		}
	}
}

func (r *reader) readStatement() error {
	if r.now.kind == endOfFile {
		return r.fail("End is missing")
	}
	switch r.current {
	case constraints:
		return r.readConstraint()
	case bounds:
		return r.readBound()
	case generals, binaries:
		return r.readInteger(r.current == binaries)
	case semiContinuous:
		return r.refuse("a semi-continuous column")
	case sos:
		return r.refuse("an SOS constraint")
	case generalConstraints:
		return r.refuse("a general constraint")
	}
	return r.failAfterExpression("Subject To")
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
	if err := r.checkNames(); err != nil {
		return nil, err
	}
	r.finishBounds()
	if r.origin == coin {
		r.WarnAt(1, "python-mip, whose files begin so, leaves out the objective's constant and negates the objective "+
			"of a maximisation: if the model had either, the optimal value differs by that")
	}
	if r.origin == pulp && r.Offset == 0 {
		r.WarnAt(1, text.PuLPConstant)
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
