// Package npz reads a linear program from a NumPy archive whose arrays have the names of SciPy's linprog.
package npz

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/gpusimplex/gpusimplex/host/internal/text"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/internal/colmajor"
	"github.com/gpusimplex/gpusimplex/internal/memory"
)

var names = []string{"c", "A_ub", "b_ub", "A_eq", "b_eq", "bounds", "integrality"}

// Read reads "minimise c'x subject to A_ub x <= b_ub, A_eq x = b_eq and the bounds".
func Read(r io.ReaderAt, size int64, opts model.ReadOptions) (*model.Problem, error) {
	arrays, err := list(r, size, opts)
	if err != nil {
		return nil, err
	}
	c := arrays["c"]
	if c == nil || !c.isVector() {
		return nil, fmt.Errorf("the archive needs a vector of costs named c; the names are %s", strings.Join(names, ", "))
	}
	inequalities, err := countRows(arrays, "A_ub", "b_ub")
	if err != nil {
		return nil, err
	}
	equalities, err := countRows(arrays, "A_eq", "b_eq")
	if err != nil {
		return nil, err
	}
	if err := memory.Check(inequalities+equalities, c.size, memory.Limit(opts.MaxMemory)); err != nil {
		return nil, err
	}

	var in loader
	a := colmajor.New(inequalities+equalities, c.size)
	in.matrix(arrays["A_ub"], a, 0)
	in.matrix(arrays["A_eq"], a, inequalities)
	p := &model.Problem{Cost: in.values(c), A: a.Gonum()}
	p.RowUpper = slices.Concat(in.values(arrays["b_ub"]), in.values(arrays["b_eq"]))
	if in.err != nil {
		return nil, in.err
	}
	for i, upper := range p.RowUpper {
		p.RowUpper[i] = text.Bound(upper)
	}
	p.RowLower = append(slices.Repeat([]float64{math.Inf(-1)}, inequalities), p.RowUpper[inequalities:]...)
	if err := errors.Join(setBounds(p, arrays["bounds"]), setIntegers(p, arrays["integrality"])); err != nil {
		return nil, err
	}
	return p, p.Validate()
}

// list reads the headers of the arrays that make up a model, and leaves out those that are None or empty.
func list(r io.ReaderAt, size int64, opts model.ReadOptions) (map[string]*array, error) {
	archive, err := zip.NewReader(r, size)
	if err != nil {
		return nil, fmt.Errorf("the archive is damaged or cut off: %w", err)
	}
	arrays, warnings := map[string]*array{}, text.Warnings{Report: opts.Warn}
	for _, file := range archive.File {
		name := strings.TrimSuffix(file.Name, ".npy")
		known := slices.IndexFunc(names, func(n string) bool { return strings.EqualFold(n, name) })
		switch {
		case known < 0 && slices.Contains([]string{"a", "b", "lb", "ub"}, strings.ToLower(name)):
			return nil, fmt.Errorf("the array %s would be left out: the names are %s", name, strings.Join(names, ", "))
		case known < 0:
			warnings.Warn("%s: the array %s is not part of a model, and is ignored", opts.Name, text.Quote(name))
			continue
		case arrays[names[known]] != nil:
			return nil, fmt.Errorf("the archive has two arrays named %s", names[known])
		}
		a, err := openArray(file, names[known])
		if err != nil {
			return nil, err
		}
		if a.size > 0 || a.name == "c" {
			arrays[a.name] = a
		}
	}
	return arrays, nil
}

// countRows checks that a matrix and its right-hand side fit each other and the costs.
func countRows(arrays map[string]*array, matrix, rhs string) (int, error) {
	a, b, cols := arrays[matrix], arrays[rhs], arrays["c"].size
	switch {
	case a == nil && b == nil:
		return 0, nil
	case a == nil || b == nil:
		return 0, fmt.Errorf("the archive has only one of %s and %s", matrix, rhs)
	case len(a.shape) != 2 || a.shape[1] != cols:
		return 0, fmt.Errorf("%s has shape %v, and needs two dimensions with %d columns, as c has", matrix, a.shape, cols)
	case !b.isVector() || b.size != a.shape[0]:
		return 0, fmt.Errorf("%s has shape %v, and %s has %d rows", rhs, b.shape, matrix, a.shape[0])
	}
	return b.size, nil
}

// setBounds takes one pair for all columns, or one for each. NaN, which None becomes, means no bound.
func setBounds(p *model.Problem, a *array) error {
	if a == nil {
		return nil
	}
	cols := len(p.Cost)
	if a.size != 2 && !slices.Equal(a.shape, []int{cols, 2}) {
		return fmt.Errorf("bounds has shape %v, and needs [2] or [%d 2]", a.shape, cols)
	}
	var in loader
	a.shape = []int{a.size / 2, 2}
	pairs := colmajor.New(a.size/2, 2)
	in.matrix(a, pairs, 0)
	side := func(k int) []float64 {
		bounds := make([]float64, cols)
		for j := range bounds {
			if bounds[j] = text.Bound(pairs.Col(k)[j%pairs.Rows]); math.IsNaN(bounds[j]) {
				bounds[j] = math.Inf(2*k - 1)
			}
		}
		return bounds
	}
	p.Lower, p.Upper = side(0), side(1)
	return in.err
}

func setIntegers(p *model.Problem, a *array) error {
	if a == nil {
		return nil
	}
	if !a.isVector() || a.size != 1 && a.size != len(p.Cost) {
		return fmt.Errorf("integrality has shape %v, and c has %d entries", a.shape, len(p.Cost))
	}
	var in loader
	kinds := in.values(a)
	for j := range p.Cost {
		kind := kinds[j%len(kinds)]
		if kind > 1 {
			return fmt.Errorf("integrality makes column %d semi-continuous: this is not a linear program", j)
		}
		p.Integer = append(p.Integer, kind == 1)
	}
	return in.err
}
