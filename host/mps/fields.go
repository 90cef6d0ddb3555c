package mps

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"github.com/gpusimplex/gpusimplex/host/internal/text"
)

// split appends the words of a line.
func split(words [][]byte, line []byte) [][]byte {
	for at := 0; at < len(line); at++ {
		if !isSpace[line[at]] {
			start := at
			for at < len(line) && !isSpace[line[at]] {
				at++
			}
			words = append(words, line[start:at])
		}
	}
	return words
}

var isSpace = [256]bool{' ': true, '\t': true, '\v': true, '\f': true}

func isComment(word []byte) bool { return word[0] == '$' || word[0] == '*' }

// withoutComment cuts the words at the first comment from a position on.
func withoutComment(words [][]byte, from int) [][]byte {
	for k := from; k < len(words); k++ {
		if isComment(words[k]) {
			return words[:k]
		}
	}
	return words
}

// fixedFields returns the six fields of the fixed layout, or nil if the line does not keep to it. A number may run on
// into the gap that follows it.
func fixedFields(line []byte) [][]byte {
	const card = 72 // a punched card's sequence number comes after
	runes := bytes.Runes(line)
	if slices.Contains(runes, '\t') {
		return nil
	}
	runes = append(runes, slices.Repeat([]rune{' '}, card)...)
	if runes[card-1] == ' ' {
		runes = runes[:card]
	}
	cut := func(from, to int) []byte { return bytes.TrimSpace([]byte(string(runes[from:to]))) }
	fields := [][]byte{cut(1, 3), cut(4, 12), cut(14, 22), cut(24, 38), cut(39, 47), cut(49, len(runes))}
	for k, gap := range [][2]int{{0, 1}, {3, 4}, {12, 14}, {22, 24}, {38, 39}, {47, 49}} {
		if len(cut(gap[0], gap[1])) > 0 {
			return nil
		}
		if k >= 2 && bytes.HasPrefix(fields[k], []byte("$")) {
			clear(fields[k:])
			break
		}
	}
	return fields
}

// eitherLayout parses a line as free words, or else by the fixed layout, which allows spaces in names and blank fields.
// Such names make the words misleading, so once a row has one the fixed layout goes first.
func eitherLayout[T any](r *reader, free func() (T, error), fixed func(fields [][]byte) (T, error)) (T, error) {
	result, err := free()
	if err == nil && !r.spaced {
		return result, nil
	}
	if fields := fixedFields(r.line); fields != nil {
		other, fixedErr := fixed(fields)
		if fixedErr == nil || r.spaced && err != nil {
			result, err = other, fixedErr
		}
	}
	if err != nil {
		err = r.ErrorAt(r.Number, err)
	}
	return result, err
}

// entries is a line of COLUMNS, RHS or RANGES: a name, which may be blank, and values for some rows.
type entries struct {
	name   []byte
	count  int
	rows   [4]int
	values [4]float64
}

// readEntries parses the current line. If the name is optional, an even number of words means that there is none.
func (r *reader) readEntries(optionalName bool) (entries, error) {
	return eitherLayout(r, func() (entries, error) {
		e, err := r.parseEntries(r.words, 1)
		if err != nil && optionalName {
			_, startsWithRow := r.row(r.words[0])
			if nameless, namelessErr := r.parseEntries(r.words, 0); namelessErr == nil ||
				len(r.words)%2 == 0 && (startsWithRow || len(r.words) == 2 && !r.isRow(r.words[1])) {
				return nameless, namelessErr
			}
		}
		return e, err
	}, func(fields [][]byte) (entries, error) {
		if len(fields[0]) > 0 || len(fields[4]) == 0 && len(fields[5]) > 0 {
			return entries{}, errors.New("a field is in the wrong columns")
		}
		if len(fields[2]) == 0 && len(fields[3]) == 0 && bytes.Contains(r.line, []byte("$")) {
			return entries{name: fields[1]}, nil
		}
		if len(fields[4]) == 0 {
			fields = fields[:4]
		}
		return r.parseEntries(fields[1:], 1)
	})
}

// parseEntries parses the pairs of a row and a value that follow the given number of names, 0 or 1.
func (r *reader) parseEntries(words [][]byte, names int) (e entries, err error) {
	if names > 0 {
		e.name = words[0]
	}
	if len(words) == names {
		return e, fmt.Errorf("%s is not followed by a row and a value", text.Quote(e.name))
	}
	for words = words[names:]; len(words) > 0; words = words[2:] {
		i, known := r.row(words[0])
		switch {
		case !known && len(words[0]) > 0 && isComment(words[0]) && (e.count > 0 || names > 0):
			return e, nil
		case !known:
			return e, fmt.Errorf("unknown row %s: ROWS does not list it", text.Quote(words[0]))
		case len(words) == 1:
			return e, fmt.Errorf("row %s has no value", text.Quote(words[0]))
		case e.count == len(e.rows):
			return e, fmt.Errorf("the line has more than %d entries", len(e.rows))
		}
		if e.values[e.count], err = text.Number(words[1]); err != nil {
			return e, err
		}
		e.rows[e.count] = i
		e.count++
	}
	return e, nil
}

// row returns the index of a row, or objective. A dense column lists the rows in order, which saves the lookup.
func (r *reader) row(name []byte) (i int, known bool) {
	if i = r.nextRow; i >= len(r.RowNames) || r.RowNames[i] != string(name) {
		i, known = r.Rows[string(name)]
	} else {
		known = true
	}
	r.nextRow = i + 1
	return i, known
}

func (r *reader) isRow(name []byte) bool {
	_, known := r.row(name)
	return known
}

// noteSet warns when a section has a second set.
func (r *reader) noteSet(section string, name []byte) {
	first, seen := r.sets[section]
	if len(name) == 0 || first == string(name) {
		return
	}
	if r.sets[section] = string(name); seen {
		r.Warnf("%s has a further set, %s: all sets are applied, and the first value for each name holds",
			section, text.Quote(name))
	}
}
