// Package memory says how much memory a dense model needs, and how much there is.
package memory

import (
	"fmt"
	"math"

	"github.com/dustin/go-humanize"
)

// Needed returns the bytes that reading and solving a model take: A, Y, the smaller Gram matrix, and the panels,
// vectors and name of each row and column.
func Needed(rows, cols int) int64 {
	const perVariable = 2048
	m, n := float64(rows), float64(cols)
	return int64(min(8*(2*m*n+min(m, n)*min(m, n))+perVariable*(m+n), math.MaxInt64/2))
}

// TooLargeError refuses a model whose dense form exceeds the limit.
type TooLargeError struct {
	Rows, Cols int
	Limit      int64
	Partial    bool // the part of a file that was read, of this size, already fills the limit

	What  string // if not empty, this is refused in place of a model: the subject of "needs"
	Bytes int64  // what it needs, or zero if that is not known
}

func (e *TooLargeError) Error() string {
	if e.What != "" && e.Bytes == 0 {
		return fmt.Sprintf("%s needs more than the memory limit of %s: %s", e.What, Format(e.Limit), raise())
	}
	if e.What != "" && e.Limit == 0 {
		return fmt.Sprintf("%s needs %s, for which no room is left: %s", e.What, Format(e.Bytes), raise())
	}
	if e.What != "" {
		return fmt.Sprintf("%s needs %s, and the memory limit is %s: %s", e.What, Format(e.Bytes), Format(e.Limit), raise())
	}
	advice := raise()
	if e.Partial {
		return fmt.Sprintf("the first %d rows and %d columns already fill the memory limit of %s: %s",
			e.Rows, e.Cols, Format(e.Limit), advice)
	}
	return fmt.Sprintf("a model of %d rows and %d columns needs %s in dense form, and the memory limit is %s: %s",
		e.Rows, e.Cols, Format(Needed(e.Rows, e.Cols)), Format(e.Limit), advice)
}

// Check returns a *TooLargeError if the model does not fit in the limit.
func Check(rows, cols int, limit int64) error {
	if Needed(rows, cols) > limit {
		return &TooLargeError{Rows: rows, Cols: cols, Limit: limit}
	}
	return nil
}

// Stored returns the bytes that a model takes by its nonzeros, when its matrix has so many bytes: that, a scaled copy
// by rows and by columns, and the name, the part in presolve and the vectors of each row and column.
func Stored(rows, cols int, matrix int64) int64 {
	const perLine = 512
	return 4*matrix + perLine*int64(rows+cols)
}

// CheckStored is Check for a model that is solved by its nonzeros.
func CheckStored(rows, cols int, matrix, limit int64) error {
	if min(Stored(rows, cols, matrix), Needed(rows, cols)) > limit {
		return RefuseStored(rows, cols, Stored(rows, cols, matrix), limit)
	}
	return nil
}

// RefuseStored returns the error for a model that takes so many bytes by its nonzeros, unless its dense form is
// smaller.
func RefuseStored(rows, cols int, bytes, limit int64) *TooLargeError {
	refusal := &TooLargeError{Rows: rows, Cols: cols, Limit: limit}
	if bytes < Needed(rows, cols) {
		refusal.What, refusal.Bytes = fmt.Sprintf("a model of %d rows and %d columns", rows, cols), bytes
	}
	return refusal
}

// Format returns a number of bytes for people to read.
func Format(bytes int64) string { return humanize.IBytes(uint64(max(bytes, 0))) }
