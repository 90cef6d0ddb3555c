package crash

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
	"github.com/gpusimplex/gpusimplex/engine/internal/simd"
)

// Host implements Saddle on the processor. Its results do not depend on the number of threads.
//
// Most of the outer side can rest: until the last step of a period, only the outer variables that move or are near to
// moving take part.
type Host struct {
	model        *lp.Model
	k            *matrix
	outer, inner side

	a, b       []float64 // the singular vectors
	active     []int32
	base       []float64 // K' times the outer anchors
	point, sum []float64 // scratch, of the inner side
	gradients  []float64 // of the outer side, at the end of the last period
}

// NewHost returns a saddle for the model. Once the context has ended, its methods return soon and mean nothing.
func NewHost(ctx context.Context, m *lp.Model, threads int) *Host {
	rows, cols := m.A.Rows, m.A.Cols
	k := newMatrix(ctx, simd.NewTeam(threads), max(rows, cols)+1, min(rows, cols)+1)
	return &Host{
		model: m, k: k, active: slices.Clone(k.all), gradients: make([]float64, len(k.lines)),
		a: make([]float64, len(k.lines)), b: make([]float64, k.width),
		base: make([]float64, k.width), point: make([]float64, k.width), sum: make([]float64, k.width),
	}
}

// Close stops the threads.
func (h *Host) Close() { h.k.team.Close() }

// Err implements Saddle. The host does not fail.
func (h *Host) Err() error { return nil }

// Load implements Saddle.
func (h *Host) Load(u Units) (outer, inner Lengths) {
	tall := h.model.A.Rows > h.model.A.Cols
	h.k.load(h.model)
	h.outer, outer = newSide(h.model, u, h.k.outerFactors, tall)
	h.inner, inner = newSide(h.model, u, h.k.innerFactors, !tall)
	return outer, inner
}

// Power implements Saddle.
func (h *Host) Power(first bool) float64 {
	if first {
		for i := range h.b {
			h.b[i] = float64(hash(i)>>11)/(1<<51) - 1 // between -1 and 3
		}
	}
	h.k.sweep(h.k.all, h.b, h.b, func(lines []int32, products []float64) { copy(h.a[lines[0]:], products) })
	before, after := normalise(h.a), normalise(h.b)
	return after / before
}

// hash returns bits that look random.
func hash(i int) uint64 {
	h := uint64(i+1) * 0x9e3779b97f4a7c15
	h = (h ^ h>>32) * 0xd6e8feb86659fd93
	return (h ^ h>>32) * 0xd6e8feb86659fd93
}

// normalise divides x by its length, which it returns. That of a zero vector counts as 1.
func normalise(x []float64) float64 {
	length := math.Sqrt(floats.Dot(x, x))
	if length == 0 {
		return 1
	}
	floats.Scale(1/length, x)
	return length
}

// Deflate implements Saddle.
func (h *Host) Deflate(s float64) { h.k.deflate(s, h.a, h.b) }

// Border implements Saddle.
func (h *Host) Border(t, corner float64) { h.k.border(t, corner) }

// Restart implements Saddle. It reads only the lines whose anchors move.
func (h *Host) Restart() {
	outer := h.outer.variables
	h.k.sweep(h.active, nil, h.sum, func(lines []int32, moves []float64) {
		for at, j := range lines {
			moves[at] = outer[j].next - outer[j].anchor
		}
	})
	floats.Add(h.base, h.sum)
	h.outer.restart()
	h.inner.restart()
}

// Run implements Saddle.
func (h *Host) Run(outerSize, innerSize float64, age int) (outer, inner Progress) {
	h.outer.size, h.inner.size = outerSize, innerSize
	share := 0.0
	for step := range Period {
		list := h.active
		if share = 1 / float64(age+step+2); step == Period-1 {
			list = h.k.all
		}
		if h.step(list, share); h.k.ctx.Err() != nil {
			return outer, inner
		}
	}
	outer, change := h.survey(share)
	h.rest(change)
	outer.Moving = len(h.active)
	return outer, h.inner.progress(0, h.k.width, share)
}

// step moves the listed outer variables and all inner ones. The sweep sums their distances from the anchors, which are
// mostly zero, and small enough for float32.
func (h *Host) step(list []int32, share float64) {
	outer, inner, size := h.outer.variables, h.inner.variables, h.outer.size
	for i := range inner {
		h.point[i] = inner[i].now
	}
	h.k.sweep(list, h.point, h.sum, func(lines []int32, values []float64) {
		for at, j := range lines {
			v := &outer[j]
			reflection := v.step(size, values[at])
			v.pull(reflection, share)
			values[at] = reflection - v.anchor
		}
	})
	for i := range inner {
		v := &inner[i]
		v.pull(v.step(h.inner.size, -h.base[i]-h.sum[i]), share)
	}
}

// survey describes the outer side after a full sweep. It also returns the typical change of a gradient in the period.
func (h *Host) survey(share float64) (all Progress, change float64) {
	outer, parts := h.outer.variables, len(h.k.parts)
	progress, changes := make([]Progress, parts), make([]float64, parts)
	h.k.team.Each(len(outer), parts, func(p, first, end int) {
		progress[p] = h.outer.progress(first, end, share)
		sum, inverse := 0.0, 1/h.outer.size
		for j := first; j < end; j++ {
			gradient := (outer[j].next - outer[j].trial) * inverse
			sum += (gradient - h.gradients[j]) * (gradient - h.gradients[j])
			h.gradients[j] = gradient
		}
		changes[p] = sum
	})
	for _, p := range progress {
		all.Residual, all.Distance = all.Residual+p.Residual, all.Distance+p.Distance
		all.Basic, all.Changed = all.Basic+p.Basic, all.Changed+p.Changed
	}
	return all, math.Sqrt(floats.Sum(changes) / float64(len(outer)))
}

// rest leaves out the outer variables that are still, and further from moving than their gradients have lately come.
func (h *Host) rest(change float64) {
	const reach = 3
	outer, size := h.outer.variables, h.outer.size
	margin := reach * size * change
	h.active = h.active[:0]
	for j := range outer {
		v := &outer[j]
		depth, _ := v.depth(size, h.outer.isPrices)
		if h.outer.isPrices {
			depth = -depth
		}
		if depth > -margin || v.now != v.anchor || v.next != v.anchor {
			h.active = append(h.active, int32(j))
		}
	}
}

// Choose implements Saddle.
func (h *Host) Choose() []lp.State {
	sides := []*side{&h.outer, &h.inner}
	if h.outer.isPrices {
		slices.Reverse(sides)
	}
	places, keys := make([]lp.State, 0, len(h.model.Cost)), make([]uint64, 0, len(h.model.Cost))
	for _, s := range sides {
		unit := 1 / math.Sqrt(s.size) // suits both sides
		for k := range s.variables[:len(s.variables)-1] {
			depth, upper := s.variables[k].depth(s.size, s.isPrices)
			place := lp.AtLower
			if upper {
				place = lp.AtUpper
			}
			keys, places = append(keys, key(depth*unit, len(keys))), append(places, place)
		}
	}
	last := ranked(slices.Clone(keys), h.model.A.Rows)
	for v, key := range keys {
		if key <= last {
			places[v] = lp.Basic
		}
	}
	return places
}

// key orders the variables: by falling depth, and then by number.
func key(depth float64, variable int) uint64 {
	bits := math.Float32bits(float32(depth))
	if bits>>31 == 0 {
		bits ^= math.MaxInt32
	}
	return uint64(bits)<<32 | uint64(variable)
}

// ranked returns the key with the given rank, from 1 for the least, by radix selection. It overwrites the keys.
func ranked(keys []uint64, rank int) uint64 {
	for shift := 56; shift >= 0; shift -= 8 {
		var counts [256]int
		for _, key := range keys {
			counts[uint8(key>>shift)]++
		}
		digit := uint8(0)
		for ; rank > counts[digit]; digit++ {
			rank -= counts[digit]
		}
		keys = slices.DeleteFunc(keys, func(key uint64) bool { return uint8(key>>shift) != digit })
	}
	return keys[0]
}
