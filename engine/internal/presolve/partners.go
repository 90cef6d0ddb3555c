package presolve

import (
	"math"
	"slices"

	"github.com/gpusimplex/gpusimplex/engine/internal/simd"
	"github.com/gpusimplex/gpusimplex/internal/colmajor"
)

// Partner is the line across another that has the greatest share of its own length there. A share of zero means none.
type Partner struct {
	Line  int32
	Share float64
}

func (p *Partner) see(line int32, share float64) {
	if share > p.Share {
		*p = Partner{line, share}
	}
}

// Partners returns that of each of some lines of a side. In a series it seeks each only once.
func (r *Reduced) Partners(side int, lines []int32) []Partner {
	if !r.Series {
		return r.seekPartners(side, lines)
	}
	if r.partners == nil {
		r.partners = map[int32]Partner{}
	}
	unknown := slices.DeleteFunc(slices.Clone(lines), func(v int32) bool { return r.partners[v].Share > 0 })
	if len(unknown) > 0 {
		for k, p := range r.seekPartners(side, unknown) {
			r.partners[unknown[k]] = p
		}
	}
	partners := make([]Partner, len(lines))
	for k, v := range lines {
		partners[k] = r.partners[v]
	}
	return partners
}

func (r *Reduced) seekPartners(side int, lines []int32) []Partner {
	a, first, across := &r.A, 0, r.A.Cols // the lines that are its first column and its first row
	if side == Rows && r.byRows == nil {
		return r.partnersOfRows(lines)
	} else if side == Rows {
		a, first, across = r.byRows, r.A.Cols, 0
	}
	partners := make([]Partner, len(lines))
	weights := make([]float64, a.Rows)
	for _, v := range r.Lines[1-side] {
		weights[int(v)-across] = 1 / r.Lengths[v]
	}
	parts := partsFor(len(lines) * (1 + len(a.Values())/a.Cols))
	simd.Spread(r.threads, parts, func(part int) {
		for k := part * len(lines) / parts; k < (part+1)*len(lines)/parts; k++ {
			index, values := a.Line(int(lines[k]) - first)
			from, end := 0, len(values)
			if index == nil {
				from, end = heaviest(values, weights)
			}
			var best Partner
			for e := from; e < end; e++ {
				i := colmajor.Row(index, e)
				best.see(int32(across+i), math.Abs(values[e])*weights[i])
			}
			partners[k] = best
		}
	})
	return partners
}

// heaviest returns a short stretch of a vector that holds its largest weighted entry.
func heaviest(values, weights []float64) (from, end int) {
	const stretch = 64
	largest := 0.0
	for at := 0; at < len(values); at += stretch {
		some := values[at:min(at+stretch, len(values))]
		if size := simd.Largest(some, weights[at:]); size > largest {
			largest, from, end = size, at, at+len(some)
		}
	}
	return from, end
}

// partnersOfRows searches the columns for them.
func (r *Reduced) partnersOfRows(lines []int32) []Partner {
	first, columns := int32(r.A.Cols), r.Lines[Columns]
	position := make([]int32, r.A.Rows) // one too high
	for k, v := range lines {
		position[v-first] = int32(k + 1)
	}
	parts := min(r.threads, partsFor(len(columns)*min(8*len(lines), 1+len(r.A.Values())/r.A.Cols)))
	found := make([][]Partner, parts)
	simd.Spread(r.threads, parts, func(part int) {
		partners, entries := make([]Partner, len(lines)), make([]float64, len(lines))
		for _, j := range columns[part*len(columns)/parts : (part+1)*len(columns)/parts] {
			index, values := r.A.Line(int(j))
			weight := 1 / r.Lengths[j]
			for e, i := range index {
				if position[i] > 0 {
					partners[position[i]-1].see(j, math.Abs(values[e])*weight)
				}
			}
			if index == nil {
				for k, v := range lines {
					entries[k] = values[v-first] // on its own, so that many loads wait for memory at once
				}
				for k, x := range entries {
					partners[k].see(j, math.Abs(x)*weight)
				}
			}
		}
		found[part] = partners
	})
	for _, later := range found[1:] {
		for k, p := range later {
			found[0][k].see(p.Line, p.Share)
		}
	}
	return found[0]
}
