//go:build cuda

package cuda

import (
	"unsafe"

	"github.com/gpusimplex/gpusimplex/cublas"
	"github.com/gpusimplex/gpusimplex/engine/internal/crash"
	"github.com/gpusimplex/gpusimplex/engine/internal/layout"
	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
)

// saddle implements crash.Saddle on the loaded model. A period is one graph, after which the host reads 64 bytes.
//
// It allocates nothing, so it runs wherever the model fits: K and the records lie in Y, and the vectors in the panels.
type saddle struct {
	*Engine
	k               cublas.Matrix // of float32, with a row for each price
	prices, columns *guessSide
	outer, inner    *guessSide

	selection, places cublas.Pointer
	period            cublas.Graph
	captured          bool
}

// guessSide is a side's record, and where the device has it.
type guessSide struct {
	layout.GuessSide
	at cublas.Pointer
}

// arena hands out parts of a buffer.
type arena struct{ next, end cublas.Pointer }

func (a *arena) take(bytes int, targets ...*cublas.Pointer) {
	const alignment = 16
	for _, target := range targets {
		*target = a.next
		a.next += cublas.Pointer((bytes + alignment - 1) / alignment * alignment)
	}
}

// takePair gives two records of one type neighbouring places, so that one copy moves both.
func takePair[T any](a *arena, first, second *cublas.Pointer) {
	var record T
	a.take(2*int(unsafe.Sizeof(record)), first)
	*second = *first + cublas.Pointer(unsafe.Sizeof(record))
}

// Saddle implements crash.Device.
func (e *Engine) Saddle() (_ crash.Saddle, release func()) {
	const panelDepth, rowAlignment = 32, 4 // a panel has at least so many numbers for each position
	s := &saddle{Engine: e, prices: &guessSide{}, columns: &guessSide{}}
	if s.outer, s.inner = s.columns, s.prices; e.m > e.n {
		s.outer, s.inner = s.prices, s.columns
	}
	s.prices.IsPrices, s.outer.IsOuter = 1, 1

	s.k = cublas.Matrix{Rows: e.m + 1, Cols: e.n + 1, Stride: (e.m + rowAlignment) / rowAlignment * rowAlignment}
	y := &arena{e.d.Y, after(e.d.Y, e.m*e.n)}
	y.take(4*s.k.Stride*s.k.Cols, &s.k.At)
	y.take(int(unsafe.Sizeof(layout.GuessSelection{})), &s.selection)
	y.take(e.m+e.n, &s.places)
	takePair[layout.GuessSide](y, &s.outer.at, &s.inner.at)
	takePair[layout.GuessLengths](y, &s.outer.Lengths, &s.inner.Lengths)
	takePair[layout.GuessProgress](y, &s.outer.Progress, &s.inner.Progress)
	takePair[float64](y, &s.outer.Norm, &s.inner.Norm)
	fits := y.next <= y.end
	for side, of := range map[*guessSide]*layout.Side{s.prices: &e.d.Rows, s.columns: &e.d.Cols} {
		size, panel := int(of.Size)+1, &arena{of.Panel, after(of.Panel, panelDepth*int(of.Size))}
		side.Size = int64(size)
		panel.take(8*size, &side.Lower, &side.Upper, &side.Down, &side.Up, &side.Now, &side.Anchor, &side.Next,
			&side.Trial, &side.Factor, &side.Base)
		panel.take(4*size, &side.Operand, &side.Product, &side.Singular)
		panel.take(size, &side.Basic)
		fits = fits && panel.next <= panel.end
	}
	if !fits {
		return nil, nil
	}
	return s, func() {
		if s.captured {
			e.gpu.Discard(s.period)
		}
	}
}

// each runs a kernel that needs nothing of the simplex state, with a thread for each of count items.
func (s *saddle) each(kernel string, count int, args ...any) {
	s.gpu.Launch(kernel, layout.Blocks(count), layout.Threads, args...)
}

func (s *saddle) entries() int { return s.k.Rows * s.k.Cols }

// product multiplies the other side's operand by K, into this side's product.
func (s *saddle) product(to *guessSide) {
	if to == s.prices {
		s.gpu.Gemv32(1, s.k, s.columns.Operand, 0, to.Product)
	} else {
		s.gpu.Gemv32(1, s.k.T(), s.prices.Operand, 0, to.Product)
	}
}

func (s *saddle) sides() []*guessSide { return []*guessSide{s.outer, s.inner} }

// read returns a record of the outer side, and the inner side's that follows it. Err reports a failure.
func read[T any](s *saddle, at cublas.Pointer) (outer, inner T) {
	var records [2]T
	_ = cublas.Download(s.gpu, records[:], at)
	return records[0], records[1]
}

func (s *saddle) Load(u crash.Units) (outer, inner crash.Lengths) {
	cublas.Upload(s.gpu, s.outer.at, []layout.GuessSide{s.outer.GuessSide, s.inner.GuessSide})
	s.launch("guessSquares", s.entries(), s.k.At, s.k.Stride, s.inner.at)
	for _, side := range s.sides() {
		s.product(side)
		s.launch("guessVariables", int(side.Size), side.at, u.Bound, u.Cost)
	}
	s.launch("guessMatrix", s.entries(), s.k.At, s.k.Stride, s.prices.at, s.columns.at)
	a, b := read[layout.GuessLengths](s, s.outer.Lengths)
	return crash.Lengths(a), crash.Lengths(b)
}

func (s *saddle) Power(first bool) float64 {
	if first {
		s.each("guessRandom", int(s.inner.Size), s.inner.at)
	}
	for _, side := range s.sides() {
		s.product(side)
		s.launch("guessNorm", int(side.Size), side.at)
		s.each("guessNormalise", int(side.Size), side.at)
	}
	_, norm := read[float64](s, s.outer.Norm)
	return norm
}

func (s *saddle) Deflate(value float64) {
	s.each("guessDeflate", s.entries(), s.k.At, s.k.Stride, s.prices.at, s.columns.at, value)
}

func (s *saddle) Border(t, corner float64) {
	s.each("guessBorder", int(s.outer.Size), s.k.At, s.k.Stride, s.prices.at, s.columns.at, t, corner)
}

func (s *saddle) Restart() {
	s.each("guessRestart", int(s.outer.Size), s.outer.at)
	s.product(s.inner)
	s.each("guessRestart", int(s.inner.Size), s.inner.at)
}

func (s *saddle) Run(outerSize, innerSize float64, age int) (outer, inner crash.Progress) {
	if !s.captured {
		s.period, s.captured = s.gpu.Capture(s.issuePeriod), true
	}
	s.each("guessPace", 1, s.outer.at, s.inner.at, outerSize, innerSize, age)
	s.gpu.Replay(s.period)
	progress := func(p layout.GuessProgress) crash.Progress {
		return crash.Progress{
			Residual: p.Residual, Distance: p.Distance, Basic: int(p.Basic), Changed: int(p.Changed), Moving: int(p.Moving),
		}
	}
	a, b := read[layout.GuessProgress](s, s.outer.Progress)
	return progress(a), progress(b)
}

func (s *saddle) issuePeriod() {
	for step := range crash.Period {
		for _, side := range s.sides() {
			s.product(side)
			s.each("guessStep", int(side.Size), side.at, step)
		}
	}
	for _, side := range s.sides() {
		s.launch("guessSurvey", int(side.Size), side.at, crash.Period-1)
	}
}

func (s *saddle) Choose() []lp.State {
	const digitBits = 8 // of layout.GuessDigits
	places := make([]lp.State, s.m+s.n)
	s.gpu.Zero(s.selection, int(unsafe.Sizeof(layout.GuessSelection{})))
	for shift := 64 - digitBits; shift >= 0; shift -= digitBits {
		s.launch("guessDigit", len(places), s.prices.at, s.columns.at, s.selection, shift)
	}
	s.launch("guessPlaces", len(places), s.prices.at, s.columns.at, s.selection, s.places)
	_ = cublas.Download(s.gpu, places, s.places) // Err reports a failure
	return places
}

func (s *saddle) Err() error { return s.gpu.Err() }
