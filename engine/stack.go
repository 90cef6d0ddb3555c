package engine

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/internal/memory"
	"github.com/gpusimplex/gpusimplex/internal/stacked"
)

// Stack is Count linear programs, each of Rows by Cols, that all minimise or all Maximize. Its slices of float64 are
// those of a [model.Problem], with the same defaults, and only Cost is required. Each holds either the entries of one
// LP, which all then share, or those of every LP, one LP after the other:
//
//	Cost, Lower, Upper  Cols entries for an LP
//	RowLower, RowUpper  Rows
//	A                   Rows times Cols, row after row
//	ColumnEntries       Rows, which take the place of column ColumnIndex of A
//	RowEntries          Cols, which take the place of row RowIndex of A
//
// The last two are for LPs whose matrices differ in one line. At most one may be given, and A must then be shared.
type Stack stacked.LPs

// StackOptions configures SolveStack. Threads and MaxMemory are for the whole stack; the other Options are for each
// LP, and their callbacks may run concurrently.
type StackOptions struct {
	Options

	// Finished is told how many LPs are finished, about ten times a second and at the end. It runs on the goroutine
	// that called SolveStack.
	Finished func(count int)

	// Sparse asks for SparseX and SparseDuals in place of X, ReducedCosts and Duals, which for many long LPs take far
	// more memory than the stack does.
	Sparse bool

	Bases bool // asks for the bases

	// Into, unless nil, lends its slices to the result. Each that is long enough is overwritten, in place of a new one.
	Into *StackResult
}

// Invalid is the status of an LP of a stack whose own entries do not make a linear program.
const Invalid model.Status = "error"

// StackResult holds the results of a stack's LPs, one after the other. The float64 values of an LP mean what they do
// in a [model.Solution] if its status is Optimal, and are NaN otherwise.
type StackResult struct {
	Status       []model.Status // one for an LP
	Iterations   []int          // one
	Objective    []float64      // one
	X            []float64      // Cols
	ReducedCosts []float64      // Cols
	Duals        []float64      // Rows

	// On request, one for an LP, which is empty unless that is Optimal.
	SparseX, SparseDuals [][]Entry // the nonzeros, in order
	Bases                []model.Basis

	Engine Kind   // never Auto
	Device Device // the zero Device for an engine that uses none

	Warnings []string // of a GPU that Auto went on without
}

// Entry is a nonzero of a vector.
type Entry struct {
	Index int
	Value float64
}

// SolveStack solves the LPs of s, which it neither copies nor changes, and verifies every answer. With the default
// method and rule, small LPs take a path made for them, and the solver of [Solve] takes over each one that it cannot
// finish. The results do not depend on the number of threads.
//
// When the context ends, the LPs that are finished keep their results, and the others have the status Interrupted, or
// TimeLimit after a deadline.
//
// An LP with a NaN or a misplaced infinity among its own entries gets the status Invalid, and the others are solved.
// The result then comes with an error, which wraps model.ErrInvalid and names the first such LP and its entry. Every
// other error is one of Solve's, or is for a length that does not fit or a bad entry that all share, and comes with
// no result.
func SolveStack(ctx context.Context, s *Stack, opts *StackOptions) (*StackResult, error) {
	opts = cmp.Or(opts, &StackOptions{})
	if err := opts.Validate(); err != nil {
		return nil, err
	}
	o := opts.withDefaults()
	if err := available(o.Engine); err != nil {
		return nil, err
	}
	asked := *opts
	asked.Options = o
	if err := s.validate(&asked); err != nil {
		return nil, err
	}
	run := newStackRun(ctx, s, asked)
	if err := run.solve(); err != nil {
		return nil, err
	}
	for k, status := range run.result.Status {
		if status == Invalid {
			return run.result, fmt.Errorf("LP %d: %w", k, s.Problem(k).Validate())
		}
	}
	return run.result, nil
}

// Problem returns LP k, counted from 0, which shares the storage of s, apart from a matrix with a line of its own.
// Solve gives it a certificate. The result is nil if there is no such LP, or if the lengths in s do not fit.
func (s *Stack) Problem(k int) *model.Problem {
	if s.validateShape() != nil || k < 0 || k >= s.Count {
		return nil
	}
	whole := *s
	if lps := (*stacked.LPs)(s); lps.HasLine() {
		whole.A = make([]float64, s.Rows*s.Cols)
		lps.Matrices(whole.A, k)
	}
	return whole.problem(func(values []float64, size int) []float64 { return stacked.Entries(values, size, k) })
}

// problem returns the LP made of what part takes from each slice, given the size of one LP's entries.
func (s *Stack) problem(part func(values []float64, size int) []float64) *model.Problem {
	p := &model.Problem{
		Maximize: s.Maximize, Cost: part(s.Cost, s.Cols), Lower: part(s.Lower, s.Cols), Upper: part(s.Upper, s.Cols),
		RowLower: part(s.RowLower, s.Rows), RowUpper: part(s.RowUpper, s.Rows),
	}
	if p.Cost == nil {
		p.Cost = make([]float64, s.Cols)
	}
	if a := part(s.A, s.Rows*s.Cols); a != nil {
		p.A = mat.NewDense(s.Rows, s.Cols, a)
	} else if p.RowLower == nil {
		p.RowLower = slices.Repeat([]float64{math.Inf(-1)}, s.Rows) // it alone gives the number of rows
	}
	return p
}

// validate checks the lengths, the memory, and the entries that all LPs share.
func (s *Stack) validate(opts *StackOptions) error {
	maxMemory := opts.MaxMemory
	if err := s.validateShape(); err != nil {
		return err
	}
	if err := memory.Check(s.Rows, s.Cols, maxMemory); err != nil {
		return err
	}
	if bytes := s.resultBytes(opts); bytes > maxMemory {
		large := &memory.TooLargeError{What: fmt.Sprintf("the result of %d LPs", s.Count), Bytes: bytes, Limit: maxMemory}
		return fmt.Errorf("%w, ask for a sparse result, or solve the stack in parts", large)
	}
	return s.problem(func(values []float64, size int) []float64 {
		if s.Count == 1 || len(values) != size {
			return nil
		}
		return stacked.Entries(values, size, 0)
	}).Validate()
}

// workerBytes returns the memory of one thread: that of a general solve, and as much again for a stack.Solver.
func (s *Stack) workerBytes() int64 { return 1 + min(memory.Needed(s.Rows, s.Cols), math.MaxInt64/4)*2 }

func (s *Stack) resultBytes(opts *StackOptions) int64 {
	const scalars, headers = 4, 6 // the status takes two words, as do an Entry and a BasisStatus
	m, n := float64(s.Rows), float64(s.Cols)
	words := 2*n + m
	if opts.Sparse {
		words = 4*min(m, n) + headers
	}
	if opts.Bases {
		words += 2*(m+n) + headers
	}
	return int64(min(8*float64(s.Count)*(words+scalars), math.MaxInt64/2))
}

func (s *Stack) validateShape() error {
	if s == nil {
		return fmt.Errorf("%w: the stack is nil", model.ErrInvalid)
	}
	if min(s.Count, s.Rows, s.Cols) < 0 || s.Cols > 0 && s.Rows > math.MaxInt/s.Cols {
		return fmt.Errorf("%w: a stack cannot have Count %d, Rows %d and Cols %d", model.ErrInvalid, s.Count, s.Rows, s.Cols)
	}
	for _, f := range []struct {
		name, unit string
		have, size int
	}{
		{"Cost", "Cols", len(s.Cost), s.Cols},
		{"A", "Rows times Cols", len(s.A), s.Rows * s.Cols},
		{"RowLower", "Rows", len(s.RowLower), s.Rows},
		{"RowUpper", "Rows", len(s.RowUpper), s.Rows},
		{"Lower", "Cols", len(s.Lower), s.Cols},
		{"Upper", "Cols", len(s.Upper), s.Cols},
		{"ColumnEntries", "Rows", len(s.ColumnEntries), s.Rows},
		{"RowEntries", "Cols", len(s.RowEntries), s.Cols},
	} {
		forEach := f.size > 0 && f.have%f.size == 0 && f.have/f.size == s.Count
		if f.have != f.size && !forEach && (f.have > 0 || f.name == "Cost") {
			return fmt.Errorf("%w: %s has %d entries, but %s is %d and Count is %d: give %[5]d for all LPs, or for each",
				model.ErrInvalid, f.name, f.have, f.unit, f.size, s.Count)
		}
	}
	return s.validateLine()
}

func (s *Stack) validateLine() error {
	kind, index, count := "column", s.ColumnIndex, s.Cols
	if len(s.RowEntries) > 0 {
		kind, index, count = "row", s.RowIndex, s.Rows
	}
	switch lps := (*stacked.LPs)(s); {
	case !lps.HasLine():
	case len(s.ColumnEntries) > 0 && len(s.RowEntries) > 0:
		return fmt.Errorf("%w: each LP may have a column or a row of its own, but not both", model.ErrInvalid)
	case !lps.SharesA():
		return fmt.Errorf("%w: each LP has a matrix of its own, so it cannot also have a %s", model.ErrInvalid, kind)
	case index < 0 || index >= count:
		return fmt.Errorf("%w: there is no %s %d to give to each LP: they have %d", model.ErrInvalid, kind, index, count)
	}
	return nil
}
