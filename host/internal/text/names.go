package text

import (
	"cmp"
	"math"
	"strconv"
	"strings"

	"github.com/gpusimplex/gpusimplex/host/model"
)

// Names are a problem's names as a format can hold them. The objective's differs from every row's.
type Names struct {
	Objective     string
	Rows, Columns []string
}

// longestName leaves room for a suffix within the 255 bytes that other readers allow.
const longestName = 240

// WritableNames returns the problem's names after mend, which returns a name that the format holds, made distinct. It
// warns of each that changes.
func WritableNames(p *model.Problem, mend func(string) string, w *Warnings) Names {
	rows, cols := p.Dims()
	rowName := func(i int) string {
		if i == rows {
			return cmp.Or(p.ObjectiveName, "obj")
		}
		return p.RowName(i)
	}
	all := distinct("row", rows+1, rowName, mend, w)
	return Names{Objective: all[rows], Rows: all[:rows], Columns: distinct("column", cols, p.ColumnName, mend, w)}
}

func distinct(what string, count int, name func(int) string, mend func(string) string, w *Warnings) []string {
	names, taken := make([]string, count), make(map[string]bool, count)
	for k := range names {
		if old := name(k); !taken[old] && len(old) <= longestName && mend(old) == old {
			names[k], taken[old] = old, true
		}
	}
	for k := range names {
		if names[k] != "" {
			continue
		}
		old := name(k)
		stem := mend(strings.ToValidUTF8(old[:min(len(old), longestName-16)], ""))
		names[k] = Unused(stem, k, func(name string) bool { return taken[name] })
		taken[names[k]] = true
		w.Warn("the format cannot hold the %s name %s: it is written as %s", what, Quote(old), Quote(names[k]))
	}
	return names
}

// Unused returns stem, or if that is taken, stem with a number from first on.
func Unused(stem string, first int, taken func(string) bool) string {
	name := stem
	for k := first; taken(name); k++ {
		name = stem + "_" + strconv.Itoa(k)
	}
	return name
}

// WarnOfHugeBounds warns of the finite bounds that a reader will take for infinite.
func WarnOfHugeBounds(p *model.Problem, w *Warnings) {
	check := func(name func(int) string, lists ...[]float64) {
		for _, bounds := range lists {
			for k, bound := range bounds {
				if !math.IsInf(bound, 0) && Bound(bound) != bound {
					w.Warn("the bound %v of %s will be read as infinite", bound, Quote(name(k)))
				}
			}
		}
	}
	check(p.RowName, p.RowLower, p.RowUpper)
	check(p.ColumnName, p.Lower, p.Upper)
}
