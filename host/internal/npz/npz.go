// Package npz reads a linear program from a NumPy archive whose arrays have the names of SciPy's linprog.
package npz

import (
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/gpusimplex/gpusimplex/host/internal/text"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/internal/memory"
	"github.com/gpusimplex/gpusimplex/internal/npy"
	"github.com/gpusimplex/gpusimplex/internal/number"
)

// Read reads "minimise c'x subject to A_ub x <= b_ub, A_eq x = b_eq and the bounds".
func Read(r io.ReaderAt, size int64, opts model.ReadOptions) (_ *model.Problem, err error) {
	defer memory.Recover(&err)
	warnings := text.Warnings{Report: opts.Warn}
	arrays, err := npy.ListModel(r, size, func(name string) {
		warnings.Warn("%s: the array %s is not part of a model, and is ignored", opts.Name, text.Quote(name))
	})
	if err != nil {
		return nil, err
	}
	rows, cols, err := dims(arrays)
	if err != nil {
		return nil, explainStack(arrays, err)
	}
	a, err := readMatrix(rows, cols, memory.Limit(opts.MaxMemory), arrays["A_ub"], arrays["A_eq"])
	if err != nil {
		return nil, err
	}
	values := map[string][]float64{}
	for _, name := range []string{"c", "b_ub", "b_eq", "bounds", "integrality"} {
		if values[name], err = arrays[name].Values(); err != nil {
			return nil, err
		}
	}
	p := &model.Problem{Cost: values["c"], A: a.Gonum(), RowUpper: slices.Concat(values["b_ub"], values["b_eq"])}
	for i, upper := range p.RowUpper {
		p.RowUpper[i] = number.Bound(upper)
	}
	inequalities := len(values["b_ub"])
	p.RowLower = append(slices.Repeat([]float64{math.Inf(-1)}, inequalities), p.RowUpper[inequalities:]...)
	if bounds := arrays["bounds"]; bounds != nil {
		setBounds(p, values["bounds"], bounds.Fortran)
	}
	if err := setIntegers(p, values["integrality"]); err != nil {
		return nil, err
	}
	return p, p.Validate()
}

// dims checks that the shapes fit each other.
func dims(arrays map[string]*npy.Array) (rows, cols int, err error) {
	if !arrays["c"].IsVector() {
		return 0, 0, npy.ErrNoCosts
	}
	cols = arrays["c"].Size
	inequalities, err := countRows(arrays, "A_ub", "b_ub")
	if err != nil {
		return 0, 0, err
	}
	equalities, err := countRows(arrays, "A_eq", "b_eq")
	if err != nil {
		return 0, 0, err
	}
	if a := arrays["bounds"]; a != nil && a.Size != 2 && !slices.Equal(a.Shape, []int{cols, 2}) {
		return 0, 0, fmt.Errorf("bounds has shape %v, and needs [2] or [%d 2]", a.Shape, cols)
	}
	if a := arrays["integrality"]; a != nil && (!a.IsVector() || a.Size != 1 && a.Size != cols) {
		return 0, 0, fmt.Errorf("integrality has shape %v, and c has %d entries", a.Shape, cols)
	}
	return inequalities + equalities, cols, nil
}

// explainStack adds to an error of shape that an array has an axis more than one model needs.
func explainStack(arrays map[string]*npy.Array, cause error) error {
	for _, name := range npy.Names {
		a := arrays[name]
		if a == nil {
			continue
		}
		isMatrix := name[0] == 'A' || name == "bounds"
		if isMatrix && len(a.Shape) == 3 || !isMatrix && len(a.Shape) == 2 && !a.IsVector() {
			return fmt.Errorf("%w; if the archive is a stack of %d models, as the shape of %s suggests, "+
				"solve it with gpusimplex batch, from a file named *.npz", cause, a.Shape[0], name)
		}
	}
	return cause
}

// countRows checks that a matrix and its right-hand side fit each other and the costs.
func countRows(arrays map[string]*npy.Array, matrix, rhs string) (int, error) {
	a, b, cols := arrays[matrix], arrays[rhs], arrays["c"].Size
	switch {
	case a == nil && b == nil:
		return 0, nil
	case a == nil || b == nil:
		return 0, fmt.Errorf("the archive has only one of %s and %s", matrix, rhs)
	case len(a.Shape) != 2 || a.Shape[1] != cols:
		return 0, fmt.Errorf("%s has shape %v, and needs two dimensions with %d columns, as c has", matrix, a.Shape, cols)
	case !b.IsVector() || b.Size != a.Shape[0]:
		return 0, fmt.Errorf("%s has shape %v, and %s has %d rows", rhs, b.Shape, matrix, a.Shape[0])
	}
	return b.Size, nil
}

// setBounds takes one pair for all columns, or one for each. NaN, which None becomes, means no bound.
func setBounds(p *model.Problem, values []float64, sidesApart bool) {
	pairs := len(values) / 2
	side := func(k int) []float64 {
		bounds := make([]float64, len(p.Cost))
		for j := range bounds {
			at := 2*(j%pairs) + k
			if sidesApart {
				at = k*pairs + j%pairs
			}
			if bounds[j] = number.Bound(values[at]); math.IsNaN(bounds[j]) {
				bounds[j] = math.Inf(2*k - 1)
			}
		}
		return bounds
	}
	p.Lower, p.Upper = side(0), side(1)
}

func setIntegers(p *model.Problem, kinds []float64) error {
	if kinds == nil {
		return nil
	}
	for j := range p.Cost {
		kind := kinds[j%len(kinds)]
		if kind > 1 {
			return fmt.Errorf("integrality makes column %d semi-continuous: this is not a linear program", j)
		}
		p.Integer = append(p.Integer, kind == 1)
	}
	return nil
}
