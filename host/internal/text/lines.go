package text

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/internal/memory"
)

// MaxLine is the length of the longest line, in bytes.
const MaxLine = 64 << 20

// Lines reads a file line by line, in UTF-8, and words the messages about it.
type Lines struct {
	Warnings
	Number int // of the current line

	name   string
	in     io.Reader
	buffer []byte
	rest   []byte // the unread part of the buffer
	plain  bool   // rest is ASCII with no carriage return or NUL
	afterR bool   // the last line ended in a carriage return
	err    error
}

// NewLines starts on the content of r, as Decode gives it.
func NewLines(r io.Reader, opts model.ReadOptions) *Lines {
	l := &Lines{Warnings: Warnings{Report: opts.Warn}, name: cmp.Or(opts.Name, "input"), buffer: make([]byte, 1<<16)}
	l.in, l.err = Decode(r, opts.MaxMemory)
	return l
}

// Next returns the next line without its ending. The line is valid until the next call. At the end, see Err.
func (l *Lines) Next() (line []byte, ok bool) {
	for {
		if l.afterR && len(l.rest) > 0 {
			l.rest, l.afterR = bytes.TrimPrefix(l.rest, []byte("\n")), false
		}
		end := l.lineEnd()
		switch {
		case end >= 0:
			line, l.afterR, l.rest = l.rest[:end], l.rest[end] == '\r', l.rest[end+1:]
		case l.err == nil:
			l.fill()
			continue
		case len(l.rest) > 0 && errors.Is(l.err, io.EOF):
			line, l.rest = l.rest, nil
		default:
			return nil, false
		}
		if l.Number++; l.plain {
			return line, true
		}
		if bytes.IndexByte(line, 0) >= 0 {
			l.Number, l.rest, l.err = l.Number-1, nil, errors.New("the file holds a NUL byte: it is not text")
			return nil, false
		}
		return toUTF8(line), true
	}
}

// Ahead returns the whole lines within about so many bytes after the current one, which stays valid. Next gives them
// again.
func (l *Lines) Ahead(size int) (lines [][]byte) {
	if l.err == nil && len(l.rest) < size {
		l.buffer = make([]byte, size)
		l.fill()
	}
	whole := l.rest
	if l.err == nil {
		whole = whole[:bytes.LastIndexAny(whole, "\r\n")+1]
	}
	for line := range bytes.FieldsFuncSeq(whole, func(c rune) bool { return c == '\n' || c == '\r' }) {
		lines = append(lines, toUTF8(line))
	}
	return lines
}

func (l *Lines) lineEnd() int {
	if l.plain {
		return bytes.IndexByte(l.rest, '\n')
	}
	for k, c := range l.rest {
		if c == '\n' || c == '\r' {
			return k
		}
	}
	return -1
}

// fill reads until the buffer is full, and grows it if one line filled it.
func (l *Lines) fill() {
	if len(l.rest) >= MaxLine {
		l.rest, l.err = nil, fmt.Errorf("the line is longer than %s", memory.Format(MaxLine))
		return
	}
	if len(l.rest) == len(l.buffer) {
		l.buffer = memory.Make[byte](2 * len(l.buffer))
	}
	filled := copy(l.buffer, l.rest)
	for filled < len(l.buffer) && l.err == nil {
		var n int
		n, l.err = l.in.Read(l.buffer[filled:])
		filled += n
	}
	l.rest = l.buffer[:filled]
	l.plain = bytes.IndexByte(l.rest, '\r') < 0 && bytes.IndexByte(l.rest, 0) < 0 && isASCII(l.rest)
}

func isASCII(s []byte) bool {
	var union uint64
	for ; len(s) >= 8; s = s[8:] {
		union |= binary.LittleEndian.Uint64(s)
	}
	for _, c := range s {
		union |= uint64(c)
	}
	return union&0x8080808080808080 == 0
}

// toUTF8 takes a line that is not UTF-8 for Windows-1252, and a no-break space for a space.
func toUTF8(line []byte) []byte {
	if isASCII(line) {
		return line
	}
	if !utf8.Valid(line) {
		line, _ = charmap.Windows1252.NewDecoder().Bytes(line) // every byte decodes
	}
	return bytes.ReplaceAll(line, []byte("\u00a0"), []byte(" "))
}

// Err returns what ended the reading, unless that was the end of the file.
func (l *Lines) Err() error {
	if l.err == nil || errors.Is(l.err, io.EOF) {
		return nil
	}
	return l.ErrorAt(l.Number+1, describe(l.err))
}

// Errorf returns an error at the current line.
func (l *Lines) Errorf(format string, args ...any) error {
	return l.ErrorAt(l.Number, fmt.Errorf(format, args...))
}

// ErrorAt returns an error at a line.
func (l *Lines) ErrorAt(line int, cause error) error {
	return fmt.Errorf("%s:%d: %w", l.name, max(line, 1), cause)
}

// Warnf warns of the current line.
func (l *Lines) Warnf(format string, args ...any) { l.WarnAt(l.Number, format, args...) }

// WarnAt warns of a line, or of the whole file if that is 0.
func (l *Lines) WarnAt(line int, format string, args ...any) {
	if line == 0 {
		l.Warn("%s: "+format, append([]any{l.name}, args...)...)
		return
	}
	l.Warn("%s:%d: "+format, append([]any{l.name, line}, args...)...)
}

// PuLPConstant is the warning for each of PuLP's files, since nothing in one shows that a constant was lost.
const PuLPConstant = "PuLP, whose files begin so, leaves out the objective's constant: if the model had one, add it " +
	"to the optimal value"

// Warnings passes on the first few warnings of each kind.
type Warnings struct {
	Report func(string)
	counts map[string]int
}

// Warn reports a message. Those with the same format are of one kind.
func (w *Warnings) Warn(format string, args ...any) {
	const most = 5
	if w.counts == nil {
		w.counts = map[string]int{}
	}
	switch w.counts[format]++; {
	case w.Report == nil:
	case w.counts[format] < most:
		w.Report(fmt.Sprintf(format, args...))
	case w.counts[format] == most:
		w.Report(fmt.Sprintf(format, args...) + " (more of this kind are not shown)")
	}
}

// Quote returns a word of a file for a message: quoted, and shortened if it is long.
func Quote[T string | []byte](word T) string {
	const most = 60
	if len(word) > most {
		return fmt.Sprintf("%q...", word[:most])
	}
	return fmt.Sprintf("%q", word)
}
