package cplexlp

import (
	"errors"
	"math"
	"slices"

	"github.com/gpusimplex/gpusimplex/host/internal/text"
)

type term struct {
	column      int
	coefficient float64
}

// takeLabel returns the name before a colon, if the statement has one.
func (r *reader) takeLabel() string {
	if r.now.kind != name && r.now.kind != number || !r.next.is(":") {
		return ""
	}
	label := string(r.now.text)
	r.advance()
	r.advance()
	return label
}

// takeSigns returns the product of the signs that come next, and whether there were any.
func (r *reader) takeSigns() (product float64, signed bool) {
	for product = 1; r.now.kind == sign; r.advance() {
		product, signed = product*r.now.value, true
	}
	return product, signed
}

// atColumn reports whether the current token names a column, and is not the start of the next statement.
func (r *reader) atColumn() bool {
	return r.now.kind == name && !r.next.is(":") && (!r.now.first || !r.atKeyword())
}

func (r *reader) takeColumn() int {
	j := r.nextColumn
	if j >= len(r.ColumnNames) || r.ColumnNames[j] != string(r.now.text) {
		j = r.Column(r.now.text)
	}
	r.nextColumn = j + 1
	r.advance()
	return j
}

// readExpression reads terms into r.terms while signs join them, and returns the sum of the constants.
func (r *reader) readExpression() (constant float64, err error) {
	r.terms = r.terms[:0]
	for first := true; ; first = false {
		coefficient, signed := r.takeSigns()
		if !signed && (!first || r.atKeyword()) {
			return constant, r.refuseOthers()
		}
		hasNumber := r.now.kind == number
		if hasNumber {
			coefficient *= r.now.value
			if r.advance(); r.now.is("*") && r.next.kind == name {
				r.advance()
			}
		}
		switch {
		case r.atColumn() && math.IsInf(coefficient, 0):
			return 0, r.fail("column %s has an infinite coefficient", r.now)
		case r.atColumn() && string(r.now.text) == constantColumn:
			constant += coefficient
			r.advance()
		case r.atColumn():
			r.terms = append(r.terms, term{r.takeColumn(), coefficient})
		case hasNumber:
			constant += coefficient
		case signed && !r.now.is("["):
			return 0, r.fail("expected a term after the sign, found %s", r.now)
		}
		if err := r.Full(); err != nil {
			return 0, r.ErrorAt(r.lastLine, err)
		}
	}
}

// refuseOthers refuses the symbols of models that are not linear programs.
func (r *reader) refuseOthers() error {
	switch {
	case r.now.is("[") || r.now.is("^") || r.now.is("*"):
		return r.refuse("a quadratic term")
	case r.now.is("->"):
		return r.refuse("an indicator constraint")
	case (r.now.is("s1") || r.now.is("s2")) && r.next.is(":") && !r.now.first:
		return r.refuse("an SOS constraint")
	}
	return nil
}

func (r *reader) readObjective() (err error) {
	r.ObjectiveName = r.takeLabel()
	if r.Offset, err = r.readExpression(); err != nil {
		return err
	}
	for _, t := range r.terms {
		r.Cost[t.column] += t.coefficient
	}
	return nil
}

// interval is what a statement says of an expression or a column.
type interval struct {
	lower, upper       float64
	hasLower, hasUpper bool
}

// limit applies "expression sense value", for the sense of a comparison token.
func (v *interval) limit(sense, value float64) error {
	value = text.Bound(value)
	switch {
	case sense >= 0 && v.hasLower || sense <= 0 && v.hasUpper:
		return errors.New("the two comparisons must point the same way")
	case math.IsNaN(value) || sense >= 0 && math.IsInf(value, 1) || sense <= 0 && math.IsInf(value, -1):
		return errors.New("no value can meet an infinite limit on this side")
	}
	if sense >= 0 {
		v.lower, v.hasLower = value, true
	}
	if sense <= 0 {
		v.upper, v.hasUpper = value, true
	}
	return nil
}

// takeLimit reads a comparison and the number after it.
func (r *reader) takeLimit(v *interval) error {
	if r.now.kind != comparison {
		return r.fail("expected a sign or a comparison, found %s", r.now)
	}
	sense := r.now.value
	r.advance()
	factor, _ := r.takeSigns()
	if r.now.kind != number {
		return r.fail("expected a number after the comparison, found %s; columns belong on the left side", r.now)
	}
	if err := v.limit(sense, factor*r.now.value); err != nil {
		return r.fail("%w", err)
	}
	r.advance()
	return nil
}

// readConstraint reads "expression <= number", "number <= expression", or both at once.
func (r *reader) readConstraint() error {
	label, v := r.takeLabel(), interval{lower: math.Inf(-1), upper: math.Inf(1)}
	constant, err := r.readExpression()
	if err == nil && len(r.terms) == 0 && r.now.kind == comparison {
		constant, err = r.readReversed(&v, constant)
	} else if err == nil {
		err = r.takeLimit(&v)
	}
	if err == nil {
		err = r.endStatement()
	}
	if err != nil {
		return err
	}
	if math.IsInf(constant, 0) || math.IsNaN(constant) {
		return r.ErrorAt(r.lastLine, errors.New("the constraint has an infinite constant"))
	}
	r.addRow(label, v.lower-constant, v.upper-constant)
	return nil
}

// readReversed reads the rest of a constraint that began with a number, and returns its constant.
func (r *reader) readReversed(v *interval, left float64) (constant float64, err error) {
	sense := r.now.value
	r.advance()
	if r.now.kind == endOfFile {
		return 0, r.fail("expected an expression after the comparison")
	}
	if constant, err = r.readSide(); err != nil {
		return 0, err
	}
	if len(r.terms) == 0 && r.now.kind != comparison {
		sense, left, constant = -sense, constant, left // an empty row
	}
	if err := v.limit(-sense, left); err != nil {
		return 0, r.fail("%w", err)
	}
	if r.now.kind == comparison {
		err = r.takeLimit(v)
	}
	return constant, err
}

// readSide reads an expression that may be a lone number, which the next line must not be taken to continue.
func (r *reader) readSide() (constant float64, err error) {
	if r.now.kind == number && r.next.first && r.next.kind != comparison {
		constant = r.now.value
		r.advance()
		return constant, nil
	}
	return r.readExpression()
}

// endStatement makes sure that what follows a constraint on its line is not taken for another by mistake.
func (r *reader) endStatement() error {
	if err := r.refuseOthers(); err != nil || r.now.first || r.now.kind == endOfFile || r.next.is(":") || r.atKeyword() {
		return err
	}
	return r.fail("the right side of a constraint is one number, and %s follows it; columns belong on the left side",
		r.now)
}

func (r *reader) addRow(label string, lower, upper float64) {
	if last := len(r.RowNames) - 1; last >= 0 && label == r.RowNames[last]+upperSuffix &&
		math.IsInf(lower, 0) && math.IsInf(r.RowUpper[last], 0) && slices.Equal(r.terms, r.previous) {
		r.RowUpper[last] = upper
		return
	}
	unique := label
	if label == "" {
		r.unnamed = append(r.unnamed, len(r.RowNames))
	} else if unique = r.unusedRowName(label); unique != label {
		r.WarnAt(r.lastLine, "a second row is named %s: it becomes %s", text.Quote(label), text.Quote(unique))
	}
	i := r.AddRow(unique)
	r.RowLower[i], r.RowUpper[i] = lower, upper
	for _, t := range r.terms {
		r.Add(i, t.column, t.coefficient)
	}
	r.terms, r.previous = r.previous, r.terms
}

// readBound reads "x free", or a column with a limit before it, after it or both.
func (r *reader) readBound() error {
	var v interval
	if factor, signed := r.takeSigns(); signed || r.now.kind == number {
		if r.now.kind != number || r.next.kind != comparison {
			return r.fail("a bound compares one column with numbers, and this one has %s", r.now)
		}
		if err := v.limit(-r.next.value, factor*r.now.value); err != nil {
			return r.fail("%w", err)
		}
		r.advance()
		r.advance()
	}
	if r.now.kind != name {
		return r.fail("expected a column, found %s", r.now)
	}
	column := slices.Clone(r.now.text)
	r.advance()
	if started := v.hasLower || v.hasUpper; !started && r.now.is("free") {
		v = interval{math.Inf(-1), math.Inf(1), true, true}
		r.advance()
	} else if !started && r.now.kind != comparison {
		return r.fail("expected a comparison or \"free\" after %s, found %s", text.Quote(column), r.now)
	} else if r.now.kind == comparison {
		if err := r.takeLimit(&v); err != nil {
			return err
		}
	}
	return r.applyBound(column, v)
}

func (r *reader) applyBound(column []byte, v interval) error {
	if string(column) == constantColumn {
		if v != (interval{1, 1, true, true}) {
			return r.ErrorAt(r.lastLine, errors.New(constantColumn+" stands for the constant, and must be fixed at 1"))
		}
		return nil
	}
	j := r.Column(column)
	if v.hasLower {
		r.Lower[j], r.lowerGiven[j] = v.lower, true
	}
	if v.hasUpper {
		r.Upper[j] = v.upper
	}
	return nil
}

func (r *reader) readInteger(binary bool) error {
	if r.now.kind != name {
		return r.fail("expected a column, found %s", r.now)
	}
	j := r.takeColumn()
	if r.Integer[j] = true; binary {
		r.Lower[j], r.Upper[j] = max(r.Lower[j], 0), min(r.Upper[j], 1)
	}
	return nil
}
