package twin

import (
	"fmt"
	"math"
	"math/rand/v2"
)

// Data hands out a kernel's arguments, and remembers them. The numbers are small multiples of a quarter, so that
// sums of their products are exact in any order, fused or not.
type Data struct {
	random  rand.PCG
	floats  store[float64]
	singles store[float32]
	ints    store[int32]
	kept    []float64
	rare    []float64
}

func (d *Data) reset(seed uint64) {
	d.random.Seed(seed, 1)
	d.floats.reset()
	d.singles.reset()
	d.ints.reset()
	d.kept = d.kept[:0]
}

// Floats returns n numbers.
func (d *Data) Floats(n int) []float64 { return withRare(d, d.floats.take(n, &d.random, 0.25)) }

// Singles returns n numbers.
func (d *Data) Singles(n int) []float32 { return withRare(d, d.singles.take(n, &d.random, 0.25)) }

// Ints returns n numbers from -8 to 7.
func (d *Data) Ints(n int) []int32 { return d.ints.take(n, &d.random, 1) }

// Among returns n numbers drawn from the given ones. Powers of two make a division exact.
func (d *Data) Among(n int, values ...float64) []float64 {
	x := d.Floats(n)
	for k := range x {
		x[k] = values[d.Below(len(values))]
	}
	return withRare(d, x)
}

// withRare leaves some slices as they are, since a NaN in every one would hide all else in a sum.
func withRare[T float32 | float64](d *Data, x []T) []T {
	for len(d.rare) > 0 && len(x) > 0 && d.Below(2) == 0 {
		x[d.Below(len(x))] = T(d.rare[d.Below(len(d.rare))])
	}
	return x
}

// Below returns a number from 0 to n-1.
func (d *Data) Below(n int) int { return int(d.random.Uint64() % uint64(n)) }

// Length returns a multiple of the unit. It is at least five units, so that an unrolled loop runs, and has a rest.
func (d *Data) Length(unit int) int { return unit * (5 + 2*d.Below(2)) }

// Keep takes the results of a kernel.
func (d *Data) Keep(results ...float64) { d.kept = append(d.kept, results...) }

func (d *Data) differs(want *Data) error {
	for _, err := range []error{
		differ([][]float64{d.kept}, [][]float64{want.kept}), differ(d.floats.taken, want.floats.taken),
		differ(d.singles.taken, want.singles.taken), differ(d.ints.taken, want.ints.taken),
	} {
		if err != nil {
			return err
		}
	}
	return nil
}

type number interface{ float64 | float32 | int32 }

// store is the slices of one type. Each is followed by some entries that show a write beyond its end, and by an odd
// number of them, so that the slices have every alignment.
type store[T number] struct {
	taken [][]T
	room  []T
}

func (s *store[T]) reset() { s.taken, s.room = s.taken[:0], s.room[:0] }

func (s *store[T]) take(n int, random *rand.PCG, unit T) []T {
	const beyond, least = 9, 512
	if len(s.room)+n+beyond > cap(s.room) {
		s.room = make([]T, 0, max(least, n+beyond))
	}
	x := s.room[len(s.room):][:n+beyond]
	s.taken, s.room = append(s.taken, x), s.room[:len(s.room)+len(x)]
	var bits uint64
	for k := range x {
		if bits >>= 4; k%16 == 0 {
			bits = random.Uint64()
		}
		x[k] = T(int(bits&15)-8) * unit
	}
	return x[:n:n]
}

func differ[T number](got, want [][]T) error {
	for k := range want {
		for i, x := range want[k] {
			if got[k][i] != x && !(math.IsNaN(float64(x)) && math.IsNaN(float64(got[k][i]))) {
				return fmt.Errorf("gives %v in place of %v", got[k][i], x)
			}
		}
	}
	return nil
}
