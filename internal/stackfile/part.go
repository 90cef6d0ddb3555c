package stackfile

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"os"

	"github.com/gpusimplex/gpusimplex/internal/memory"
	"github.com/gpusimplex/gpusimplex/internal/npy"
)

// part is one array of a stack.
type part struct {
	*npy.Array
	count int   // the length of its leading axis, and 1 if all LPs share it
	shape []int // for one LP
	size  int

	values []float64 // what was read last, LP after LP and row after row
	next   int       // the LP at which the stream stands
	stream *npy.Stream
	copied *os.File
}

// own reports whether each LP has entries of its own.
func (p *part) own() bool { return p != nil && p.count > 1 }

// of returns the entries of the kth of the LPs that were read last.
func (p *part) of(k int) []float64 {
	if !p.own() {
		return p.values
	}
	return p.values[k*p.size:][:p.size]
}

// read sets values to new storage, unless they are shared.
func (p *part) read(first, count int) (err error) {
	switch {
	case !p.own() && p.values != nil:
		return nil
	case !p.own():
		if p.values, err = p.Values(); err == nil && p.Fortran {
			p.values = p.byRows(p.values, 1)
		}
		return err
	case p.Fortran:
		return p.gather(first, count)
	case p.stream == nil:
		if p.stream, err = p.Stream(); err != nil {
			return err
		}
	}
	p.values = memory.Make[float64](count * p.size)
	for p.next < first { // the LPs that are left out
		skipped := min(first-p.next, count)
		if err := p.stream.Read(p.values[:skipped*p.size]); err != nil {
			return err
		}
		p.next += skipped
	}
	p.next += count
	return p.stream.Read(p.values)
}

// gather reads from an array in Fortran's order, where an LP's entries lie scattered over the whole. An archive can
// only be read from its start, so the array is first copied to a temporary file.
func (p *part) gather(first, count int) error {
	if p.copied == nil {
		if err := p.copyOut(); err != nil {
			return fmt.Errorf("cannot copy the array %s, which is in Fortran's order, to a temporary file: %w", p.Name, err)
		}
	}
	raw := memory.Make[byte](8 * count * p.size)
	for entry := range p.size {
		at := 8 * (int64(entry)*int64(p.count) + int64(first))
		if _, err := p.copied.ReadAt(raw[8*entry*count:][:8*count], at); err != nil {
			return err
		}
	}
	values := memory.Make[float64](count * p.size)
	_, err := binary.Decode(raw, binary.NativeEndian, values)
	p.values = p.byRows(values, count)
	return err
}

func (p *part) copyOut() (err error) {
	if p.copied, err = os.CreateTemp("", "gpusimplex-*"); err != nil {
		return err
	}
	_ = os.Remove(p.copied.Name()) // where an open file may lose its name, even a killed run then leaves nothing
	unread := p.Chunks(func(values []float64) bool {
		err = binary.Write(p.copied, binary.NativeEndian, values)
		return err == nil
	})
	return cmp.Or(err, unread)
}

// byRows returns the entries of count LPs, given in Fortran's order, in C's.
func (p *part) byRows(values []float64, count int) []float64 {
	rows := p.shape[0]
	cols, ordered := p.size/rows, memory.Make[float64](len(values))
	for entry := range p.size {
		at := entry%rows*cols + entry/rows
		for k, value := range values[entry*count:][:count] {
			ordered[k*p.size+at] = value
		}
	}
	return ordered
}

func (p *part) close() (err error) {
	if p.stream != nil {
		err = p.stream.Close()
	}
	if p.copied != nil {
		err = errors.Join(err, p.copied.Close())
		_ = os.Remove(p.copied.Name()) // it may be gone already
	}
	return err
}
