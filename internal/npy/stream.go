package npy

import (
	"cmp"
	"errors"
	"io"

	"github.com/gpusimplex/gpusimplex/internal/memory"
)

// chunk is the number of elements that are decoded at a time.
const chunk = 1 << 13

// Stream gives the elements of an array in the order of its file.
type Stream struct {
	array *Array
	in    source
	raw   []byte
	done  int
}

// Stream starts at the first element. The caller closes the stream.
func (a *Array) Stream() (*Stream, error) {
	in, _, err := a.open()
	if err != nil {
		return nil, a.failure(err)
	}
	return &Stream{array: a, in: in, raw: make([]byte, min(a.Size, chunk)*a.element.width)}, nil
}

// Read fills dst with the next elements, with NaN for None. With the last element it checks the file's checksum.
func (s *Stream) Read(dst []float64) error {
	a := s.array
	if len(dst) > a.Size-s.done {
		return a.failure(io.ErrUnexpectedEOF)
	}
	if a.objects != nil {
		s.done += copy(dst, a.objects[s.done:])
		return nil
	}
	for len(dst) > 0 {
		count := min(len(dst), chunk)
		raw := s.raw[:count*a.element.width]
		if _, err := io.ReadFull(s.in, raw); err != nil {
			return a.failure(err)
		}
		a.element.decode(dst[:count], raw)
		dst, s.done = dst[count:], s.done+count
	}
	if s.done < a.Size {
		return nil
	}
	if _, err := s.in.ReadByte(); !errors.Is(err, io.EOF) {
		return a.failure(cmp.Or(err, errors.New("it is longer than its shape")))
	}
	return nil
}

// Close releases the file.
func (s *Stream) Close() error { return s.in.Close() }

// Chunks passes the elements on in the order of the file, some at a time, for as long as use returns true.
func (a *Array) Chunks(use func(values []float64) bool) error {
	s, err := a.Stream()
	if err != nil {
		return err
	}
	defer s.Close()
	for values := make([]float64, min(a.Size, chunk)); s.done < a.Size; {
		values = values[:min(len(values), a.Size-s.done)]
		if err := s.Read(values); err != nil || !use(values) {
			return err
		}
	}
	return nil
}

// Values returns all elements in the order of the file, and nil for a nil array. Its memory grows with what the file
// holds, not with what the header claims.
func (a *Array) Values() (all []float64, err error) {
	if a == nil {
		return nil, nil
	}
	err = a.Chunks(func(values []float64) bool {
		all = append(memory.Grow(all, len(values)), values...)
		return true
	})
	return all, err
}
