package cplexlp

import (
	"bytes"
	"errors"
	"math"
	"strings"

	"github.com/gpusimplex/gpusimplex/host/internal/text"
)

type kind int

const (
	endOfFile kind = iota
	name
	number
	sign       // value is 1 or -1
	comparison // value is -1 for <=, 0 for = and 1 for >=
	symbol
)

type token struct {
	kind  kind
	text  []byte
	value float64
	line  int
	first bool // on its line
}

func (t *token) is(word string) bool {
	return len(t.text) == len(word) && strings.EqualFold(string(t.text), word)
}

func (t *token) String() string {
	if t.kind == endOfFile {
		return "the end of the file"
	}
	return text.Quote(t.text)
}

// scanner gives the current token and the one after it. After an error it gives the end of the file.
type scanner struct {
	*text.Lines
	now, next *token
	lastLine  int // of the token before now
	rest      []byte
	err       error
}

func newScanner(lines *text.Lines) *scanner {
	s := &scanner{Lines: lines, now: &token{}, next: &token{}}
	s.advance()
	s.advance()
	return s
}

func (s *scanner) advance() {
	s.now, s.next, s.lastLine = s.next, s.now, s.now.line
	t := s.next
	*t = token{text: t.text[:0], line: s.Number}
	for {
		for len(s.rest) > 0 && s.rest[0] <= ' ' {
			s.rest = s.rest[1:]
		}
		if s.err != nil {
			return
		}
		if len(s.rest) > 0 && s.rest[0] != '\\' {
			break
		}
		var more bool
		if s.rest, more = s.Next(); !more {
			s.err = s.Err()
			return
		}
		t.first, t.line = true, s.Number
	}
	length := s.classify(t)
	t.text, s.rest = append(t.text, s.rest[:length]...), s.rest[length:]
}

// classify sets the kind and value of the token that starts the rest of the line, and returns its length.
func (s *scanner) classify(t *token) int {
	rest := s.rest
	switch c := rest[0]; {
	case c == '-' && bytes.HasPrefix(rest, []byte("->")):
		t.kind = symbol
		return 2
	case c == '+' || c == '-':
		t.kind, t.value = sign, unit(c == '+')
		return 1
	case c == '<' || c == '>' || c == '=':
		length := 1
		if len(rest) > 1 && (rest[1] == '=' || c == '=' && (rest[1] == '<' || rest[1] == '>')) {
			length = 2
		}
		if t.kind = comparison; bytes.ContainsAny(rest[:length], "<>") {
			t.value = unit(bytes.ContainsRune(rest[:length], '>'))
		}
		return length
	case endsName[c] || c == '[' || c == ']':
		t.kind = symbol
		return 1
	case isDigit(c) || c == '.' && len(rest) > 1 && isDigit(rest[1]):
		if length := nameLength(rest); !bytes.HasPrefix(bytes.TrimLeft(rest[length:], " \t"), []byte(":")) {
			return s.scanNumber(t)
		}
	}
	t.kind = name
	length := nameLength(rest)
	if word := (token{text: rest[:length]}); word.is("inf") || word.is("infinity") {
		t.kind, t.value = number, math.Inf(1)
	}
	return length
}

func unit(positive bool) float64 {
	if positive {
		return 1
	}
	return -1
}

func isDigit(c byte) bool { return c-'0' <= 9 }

var endsName = [256]bool{
	'+': true, '-': true, '<': true, '>': true, '=': true, ':': true, '*': true, '^': true, '\\': true,
}

// nameLength allows anything between square brackets within a name, as in x[1,-2].
func nameLength(rest []byte) int {
	depth := 0
	for k, c := range rest {
		switch {
		case c <= ' ', depth == 0 && (endsName[c] || c == ']'):
			return k
		case c == '[':
			depth++
		case c == ']':
			depth--
		}
	}
	return len(rest)
}

// scanNumber takes a number, which a name may follow directly. Commas between digits are taken too, to be refused.
func (s *scanner) scanNumber(t *token) (length int) {
	rest := s.rest
	digitAt := func(k int) bool { return k < len(rest) && isDigit(rest[k]) }
	for length < len(rest) && (isDigit(rest[length]) || rest[length] == '.' || rest[length] == ',' && digitAt(length+1)) {
		length++
	}
	if length+1 < len(rest) && rest[length]|0x20 == 'e' {
		exponent := length + 1
		if rest[exponent] == '+' || rest[exponent] == '-' {
			exponent++
		}
		for ; digitAt(exponent); exponent++ {
			length = exponent + 1
		}
	}
	var err error
	if t.value, err = text.Number(rest[:length]); err != nil {
		s.err = s.ErrorAt(s.Number, err)
		return 0
	}
	if length < len(rest) && rest[length] == '/' {
		s.err = s.ErrorAt(s.Number, errors.New("a fraction is not a number: write it as a decimal"))
		return 0
	}
	t.kind = number
	return length
}
