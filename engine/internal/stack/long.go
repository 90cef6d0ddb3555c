package stack

import (
	"math"

	"github.com/gpusimplex/gpusimplex/internal/colmajor"
	"github.com/gpusimplex/gpusimplex/internal/memory"
)

// Long is the long side of a shared matrix: its columns if it is wide, and its rows if it is tall. Those are its lines.
// An optimum needs no more of them than the short side has, and the LPs of a stack tend to need the same ones. All
// threads read one Long.
type Long struct {
	lps           *LPs
	wide          bool
	length, short int
	most          int // lines in a working set

	across  [][]float64 // the entries of all lines, for each place on the short side
	largest []float64   // magnitude in each of those
	weights []float64   // the squared norm of each line, in units of those magnitudes

	// The line that each LP has for itself, and the place on the short side that it has; -1 for none.
	ownLine, ownPlace int
}

// overhead is what a solve costs besides its lines, in lines.
const overhead = 32

// NewLong returns nil unless working sets may pay. The stack must have no absent slice.
func NewLong(lps *LPs) *Long {
	const fewestLPs, setsInTheLength = 32, 4
	l := &Long{lps: lps, wide: lps.Cols > lps.Rows, ownLine: -1, ownPlace: -1}
	l.length, l.short = max(lps.Rows, lps.Cols), min(lps.Rows, lps.Cols)
	l.most = min(l.length/2, mostEntries/padded(l.short), positionMask-1) &^ (step - 1)
	if !lps.SharesA() || lps.Count < fewestLPs || l.short == 0 || l.most < 2*l.short ||
		l.length < setsInTheLength*(2*l.short+overhead) {
		return nil
	}
	entries, column, row := lps.A, &l.ownLine, &l.ownPlace
	if !l.wide {
		entries, column, row = memory.Make[float64](len(lps.A)), row, column
		colmajor.Transpose(entries, lps.Rows, lps.A, lps.Rows, lps.Cols, lps.Cols)
	}
	if len(lps.ColumnEntries) > 0 {
		*column = lps.ColumnIndex
	} else if len(lps.RowEntries) > 0 {
		*row = lps.RowIndex
	}
	l.weights = make([]float64, l.length)
	for place := range l.short {
		across := entries[place*l.length:][:l.length]
		largest := magnitude(across)
		l.across, l.largest = append(l.across, across), append(l.largest, largest)
		for line, entry := range across {
			if entry != 0 && place != l.ownPlace {
				l.weights[line] += (entry / largest) * (entry / largest)
			}
		}
	}
	return l
}

// magnitude returns the largest, or NaN if there is one.
func magnitude(values []float64) float64 {
	var largest uint64
	for _, x := range values {
		largest = max(largest, math.Float64bits(math.Abs(x)))
	}
	return math.Float64frombits(largest)
}

// Whole returns the work of solving an LP with all of its lines.
func (l *Long) Whole() int { return l.length + overhead }

// pass returns the work of one pass over all lines. A solve makes about one for each place on the short side, and a few
// more.
func (l *Long) pass() int { return l.length / (l.short + 6) }

// round returns the work of solving an LP with so many lines, and pricing the rest.
func (l *Long) round(lines int) int { return lines + overhead + l.pass() }
