package npz

import (
	"archive/zip"
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"codeberg.org/sbinet/npyio/npy"
	"github.com/nlpodyssey/gopickle/types"

	"github.com/gpusimplex/gpusimplex/internal/colmajor"
)

// array is an array of the archive whose header has been read.
type array struct {
	file    *zip.File
	name    string
	kind    string // such as f8, without the byte order
	shape   []int
	size    int
	fortran bool
	objects []float64 // the values of an array of Python objects
}

// readers holds a function for each type of element. It reads the given number of them, and passes them on in order.
var readers = map[string]func(r *npy.Reader, count int, put func(float64)) error{
	"f8": readAs[float64], "f4": readAs[float32],
	"i8": readAs[int64], "i4": readAs[int32], "i2": readAs[int16], "i1": readAs[int8],
	"u8": readAs[uint64], "u4": readAs[uint32], "u2": readAs[uint16], "u1": readAs[uint8],
	"b1": readRetyped("u1", readAs[uint8], func(x float64) float64 { return min(x, 1) }),
	"f2": readRetyped("u2", readAs[uint16], fromHalf),
}

type element interface {
	float64 | float32 | int64 | int32 | int16 | int8 | uint64 | uint32 | uint16 | uint8
}

func readAs[T element](r *npy.Reader, count int, put func(float64)) error {
	for chunk := make([]T, min(count, 1<<14)); count > 0; count -= len(chunk) {
		chunk = chunk[:min(count, len(chunk))]
		if err := r.Read(&chunk); err != nil {
			return err
		}
		for _, x := range chunk {
			put(float64(x))
		}
	}
	return nil
}

// readRetyped reads elements by their bits.
func readRetyped(kind string, read func(*npy.Reader, int, func(float64)) error, convert func(float64) float64,
) func(*npy.Reader, int, func(float64)) error {
	return func(r *npy.Reader, count int, put func(float64)) error {
		own := kindOf(r)
		r.Header.Descr.Type = strings.Replace(r.Header.Descr.Type, own, kind, 1)
		return read(r, count, func(x float64) { put(convert(x)) })
	}
}

// fromHalf returns the IEEE half-precision number with the given bits.
func fromHalf(bits float64) float64 {
	h := int(bits)
	sign, exponent, fraction := float64(1-2*(h>>15)), h>>10&31, float64(h&1023)
	switch {
	case exponent == 0:
		return sign * math.Ldexp(fraction, -24)
	case exponent < 31:
		return sign * math.Ldexp(1024+fraction, exponent-25)
	case fraction == 0:
		return sign * math.Inf(1)
	}
	return math.NaN()
}

func kindOf(r *npy.Reader) string { return strings.Trim(r.Header.Descr.Type, "'<>|=") }

func openArray(file *zip.File, name string) (*array, error) {
	a := &array{file: file, name: name, size: 1}
	return a, a.with(func(r *npy.Reader, in *whole) error {
		a.kind, a.shape, a.fortran = kindOf(r), r.Header.Descr.Shape, r.Header.Descr.Fortran
		for _, length := range a.shape {
			if length < 0 || float64(a.size)*float64(length) > math.MaxInt/16 {
				return fmt.Errorf("the shape %v is impossible", a.shape)
			}
			a.size *= length
		}
		switch {
		case a.kind == "O":
			in.toEnd = true
			return a.readObjects(r)
		case readers[a.kind] == nil:
			return fmt.Errorf("its type %s is not a float, an integer or a bool", r.Header.Descr.Type)
		}
		return nil
	})
}

// readObjects reads what NumPy makes of None, or of a list of numbers and Nones. No code of the pickle is run.
func (a *array) readObjects(r *npy.Reader) error {
	const largest = 16 << 20
	refusal := errors.New("it holds Python objects other than numbers and None: save it with dtype=float")
	var objects npy.Array
	if a.file.UncompressedSize64 > largest || r.Read(&objects) != nil {
		return refusal
	}
	list, ok := objects.Data().(*types.List)
	if !ok || list.Len() != a.size {
		return refusal
	}
	for _, object := range *list {
		switch x := object.(type) {
		case nil:
			a.objects = append(a.objects, math.NaN())
		case int:
			a.objects = append(a.objects, float64(x))
		case float64:
			a.objects = append(a.objects, x)
		default:
			return refusal
		}
	}
	if a.fortran = false; len(a.shape) == 0 && list.Get(0) == nil {
		a.size = 0
	}
	return nil
}

// with opens the array for use. It turns the library's panics on a damaged header into errors.
func (a *array) with(use func(r *npy.Reader, in *whole) error) (err error) {
	defer func() {
		if recover() != nil {
			err = errors.New("it is damaged")
		}
		if err != nil {
			err = fmt.Errorf("cannot read the array %s: %w", a.name, err)
		}
	}()
	file, err := a.file.Open()
	if err != nil {
		return err
	}
	defer file.Close()
	in := bufio.NewReader(file)
	if head, _ := in.Peek(12); len(head) == 12 && head[6] > 1 && (head[10] != 0 || head[11] != 0) {
		return errors.New("its header is too long") // the library would allocate whatever it claims
	}
	source := &whole{Reader: in}
	r, err := npy.NewReader(source)
	if err != nil {
		return err
	}
	return use(r, source)
}

// whole fills every read or fails. The library takes a short read for a full one.
type whole struct {
	io.Reader
	toEnd bool // the rest is read, however long
}

func (w *whole) Read(p []byte) (int, error) {
	if w.toEnd {
		return w.Reader.Read(p)
	}
	n, err := io.ReadFull(w.Reader, p)
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		err = errors.New("it is cut off")
	}
	return n, err
}

func (a *array) isVector() bool { return a.size <= 1 || slices.Contains(a.shape, a.size) }

// loader reads the elements of arrays, and keeps the first error. It passes over a nil array.
type loader struct{ err error }

func (l *loader) each(a *array, put func(float64)) {
	if a.kind == "O" {
		for _, x := range a.objects {
			put(x)
		}
		return
	}
	l.err = cmp.Or(l.err, a.with(func(r *npy.Reader, in *whole) error {
		if err := readers[a.kind](r, a.size, put); err != nil {
			return err
		}
		if _, err := in.Reader.Read(make([]byte, 1)); !errors.Is(err, io.EOF) { // the checksum is checked at the end
			return cmp.Or(err, errors.New("it is longer than its shape"))
		}
		return nil
	}))
}

func (l *loader) values(a *array) []float64 {
	if a == nil {
		return nil
	}
	values, k := make([]float64, a.size), 0
	l.each(a, func(x float64) { values[k], k = x, k+1 })
	return values
}

// matrix reads a into dst, from row top on.
func (l *loader) matrix(a *array, dst colmajor.Matrix, top int) {
	if a == nil {
		return
	}
	k := 0
	l.each(a, func(x float64) {
		i, j := k/a.shape[1], k%a.shape[1]
		if a.fortran {
			i, j = k%a.shape[0], k/a.shape[0]
		}
		dst.Data[j*dst.Rows+top+i] = x
		k++
	})
}
