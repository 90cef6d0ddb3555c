package mps

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/gpusimplex/gpusimplex/host/internal/text"
	"github.com/gpusimplex/gpusimplex/host/model"
	"github.com/gpusimplex/gpusimplex/internal/memory"
)

// WriteBasis writes a basis of p in the MPS basis format, with the names that Write gives.
func WriteBasis(w io.Writer, p *model.Problem, b *model.Basis, opts model.WriteOptions) error {
	if err := checkBasis(p, b); err != nil {
		return err
	}
	out := newWriter(w, p, opts, freeNames)
	out.line("NAME          BASIS")
	i := 0
	for j, status := range b.Columns {
		switch status {
		case model.Basic:
			for b.Rows[i] == model.Basic {
				i++
			}
			kind := "XL"
			if b.Rows[i] == model.AtUpper {
				kind = "XU"
			}
			out.fields(kind, out.names.Columns[j], out.names.Rows[i])
			i++
		case model.AtUpper:
			out.fields("UL", out.names.Columns[j], "_dummy_") // CLP needs a second name
		}
	}
	out.line("ENDATA")
	return out.Flush()
}

func checkBasis(p *model.Problem, b *model.Basis) error {
	if err := p.Validate(); err != nil {
		return err
	}
	rows, cols := p.Dims()
	if b == nil || len(b.Rows) != rows || len(b.Columns) != cols {
		return fmt.Errorf("the basis does not have the model's %d rows and %d columns", rows, cols)
	}
	basic := 0
	for _, status := range slices.Concat(b.Rows, b.Columns) {
		if status == model.Basic {
			basic++
		}
	}
	if basic != rows {
		return fmt.Errorf("the basis has %d basic variables for %d rows", basic, rows)
	}
	return nil
}

// basisReader holds a basis while its file is read.
type basisReader struct {
	*text.Lines
	basis         model.Basis
	rows, columns map[string]int
}

// ReadBasis reads a basis of p in the MPS basis format. It warns of the names that p lacks and leaves them out, so a
// stale basis may have the wrong number of basic variables. A solver repairs that.
func ReadBasis(r io.Reader, p *model.Problem, opts model.ReadOptions) (_ *model.Basis, err error) {
	defer memory.Recover(&err)
	if err := p.Validate(); err != nil {
		return nil, err
	}
	names := text.WritableNames(p, freeNames, &text.Warnings{})
	in := basisReader{
		Lines: text.NewLines(r, opts), rows: index(names.Rows, p.RowName), columns: index(names.Columns, p.ColumnName),
		basis: model.Basis{Rows: slices.Repeat([]model.BasisStatus{model.Basic}, len(names.Rows))},
	}
	for j := range names.Columns {
		status := model.AtLower
		if lower, upper := p.ColumnBounds(j); math.IsInf(lower, 0) && math.IsInf(upper, 0) {
			status = model.Free
		}
		in.basis.Columns = append(in.basis.Columns, status)
	}
	for line, ok := in.Next(); ok; line, ok = in.Next() {
		words := split(nil, line)
		switch {
		case len(words) == 0 || isComment(words[0]) || bytes.EqualFold(words[0], []byte("NAME")):
		case bytes.EqualFold(words[0], []byte("ENDATA")):
			return &in.basis, nil
		default:
			if err := in.readLine(line, words); err != nil {
				return nil, err
			}
		}
	}
	if err := in.Err(); err != nil {
		return nil, err
	}
	return nil, in.Errorf("the file ends before ENDATA: it is cut off")
}

// index finds each position by its written name and by its own.
func index(written []string, own func(int) string) map[string]int {
	positions := make(map[string]int, len(written))
	for k := range written {
		positions[own(k)] = k
	}
	for k, name := range written {
		positions[name] = k
	}
	return positions
}

func (r *basisReader) readLine(line []byte, words [][]byte) error {
	kind := string(bytes.ToUpper(words[0]))
	column, known := map[string]model.BasisStatus{
		"XU": model.Basic, "XL": model.Basic, "BS": model.Basic, "UL": model.AtUpper, "LL": model.AtLower,
	}[kind]
	row, paired := map[string]model.BasisStatus{"XU": model.AtUpper, "XL": model.AtLower}[kind]
	switch {
	case !known:
		return r.Errorf("unknown basis record %s: the records are XU, XL, UL and LL", text.Quote(words[0]))
	case len(words) < 2 || paired && len(words) < 3:
		return r.Errorf("the %s record lacks a name", kind)
	}
	if fields := fixedFields(line); fields != nil {
		_, isRow := r.rows[string(fields[2])]
		if _, isColumn := r.columns[string(fields[1])]; isColumn && (isRow || !paired) {
			words = fields
		}
	}
	r.set("column", r.columns, words[1], r.basis.Columns, column)
	if paired {
		r.set("row", r.rows, words[2], r.basis.Rows, row)
	}
	return nil
}

func (r *basisReader) set(what string, at map[string]int, name []byte, all []model.BasisStatus, s model.BasisStatus) {
	if k, known := at[string(name)]; known {
		all[k] = s
		return
	}
	r.Warnf("the model has no %s %s: it is left out of the basis", what, text.Quote(name))
}
