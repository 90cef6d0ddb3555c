// Package text is what the text formats share: decoding, lines, numbers, names and messages.
package text

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"golang.org/x/text/encoding/unicode"

	"github.com/gpusimplex/gpusimplex/internal/memory"
)

const (
	bufferSize = 1 << 16

	// Decompressed text may be this many times the memory limit, which no model that fits comes near.
	expansion     = 8
	leastExpanded = 64 << 20

	mostLayers = 3
	zstdWindow = 128 << 20
)

// Decode returns the content of r without its compression (gzip, bzip2, zstd), byte-order mark and UTF-16 encoding.
// It tells each from the content.
func Decode(r io.Reader, maxMemory int64) (*bufio.Reader, error) {
	in := bufio.NewReaderSize(r, bufferSize)
	for layer := 0; ; layer++ {
		head, err := in.Peek(10)
		if err != nil && !errors.Is(err, io.EOF) {
			return nil, describe(err)
		}
		inner, err := decompressor(in, head)
		switch {
		case err != nil:
			return nil, describe(err)
		case inner == nil:
			return decodeUnicode(in, head), nil
		case layer == mostLayers:
			return nil, fmt.Errorf("the file is compressed more than %d times over", mostLayers)
		}
		limit := max(leastExpanded, expansion*min(memory.Limit(maxMemory), math.MaxInt64/expansion))
		in = bufio.NewReaderSize(&limited{reader: inner, limit: limit}, bufferSize)
	}
}

func decompressor(in io.Reader, head []byte) (io.Reader, error) {
	starts := func(magic string) bool { return bytes.HasPrefix(head, []byte(magic)) }
	switch {
	case starts("\x1f\x8b"):
		return gzip.NewReader(in)
	case starts("BZh") && len(head) == 10 && (string(head[4:]) == "1AY&SY" || head[4] == 0x17):
		return bzip2.NewReader(in), nil
	case starts("\x28\xb5\x2f\xfd"), len(head) > 3 && head[0]>>4 == 5 && string(head[1:4]) == "\x2a\x4d\x18":
		window := max(zstd.MinWindowSize, memory.Limit(4*zstdWindow)/4) // less only where address space is short
		return zstd.NewReader(in, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(uint64(window)))
	case starts("\xfd7zXZ"):
		return nil, errors.New("xz compression is not read: unpack the file, or use gzip, bzip2 or zstd")
	}
	return nil, nil
}

func decodeUnicode(in *bufio.Reader, head []byte) *bufio.Reader {
	order := unicode.LittleEndian
	switch {
	case bytes.HasPrefix(head, []byte("\xef\xbb\xbf")):
		_, _ = in.Discard(3) // they are in the buffer
		return in
	case len(head) < 4:
		return in
	case head[0] == 0xfe && head[1] == 0xff, head[0] == 0 && head[1] != 0 && head[2] == 0:
		order = unicode.BigEndian
	case head[0] == 0xff && head[1] == 0xfe, head[0] != 0 && head[1] == 0 && head[3] == 0:
	default:
		return in
	}
	return bufio.NewReaderSize(unicode.UTF16(order, unicode.UseBOM).NewDecoder().Reader(in), bufferSize)
}

// limited fails when more than limit bytes are read. It keeps failing, as a bufio.Reader forgets an error once told.
type limited struct {
	reader      io.Reader
	read, limit int64
	err         error
}

func (l *limited) Read(p []byte) (n int, _ error) {
	if l.err == nil {
		n, l.err = l.reader.Read(p)
	}
	if l.read += int64(n); l.read > l.limit {
		l.err = fmt.Errorf("the file decompresses to more than %s, the most for this memory limit", memory.Format(l.limit))
	}
	return n, l.err
}

func describe(err error) error {
	if errors.Is(err, io.ErrUnexpectedEOF) {
		return errors.New("the compressed data ends early: the file is cut off")
	}
	return err
}
