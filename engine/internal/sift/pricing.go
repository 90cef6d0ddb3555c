package sift

import (
	"math"
	"slices"

	"github.com/gpusimplex/gpusimplex/engine/internal/presolve"
	"github.com/gpusimplex/gpusimplex/engine/internal/simd"
)

// rounding is the violation that is taken for none, relative to the lengths of the two vectors in an output.
const rounding = 1e-13

// roomsOf returns those of some resting lines, in scratch.
func (f *sifter) roomsOf(lines []int32) []float64 {
	f.near = slices.Grow(f.near[:0], len(lines))[:len(lines)]
	f.Rooms(f.near, lines)
	return f.near
}

// nearest returns the ranks of some resting lines, by how near they are to moving.
func (f *sifter) nearest(lines []int32) []rank { return f.leastOf(f.roomsOf(lines), lines, len(lines)) }

// leastOf ranks lines by their rooms, as far as some count may be among the best.
func (f *sifter) leastOf(rooms []float64, lines []int32, count int) []rank {
	if places := f.atMost(rooms, f.quantile(rooms, 2*count)); count <= len(places) && len(places) < len(rooms) {
		f.ranks = f.ranks[:0]
		for _, k := range places {
			f.ranks = append(f.ranks, rank{lines[k], -rooms[k]})
		}
		return f.ranks
	}
	f.ranks = slices.Grow(f.ranks[:0], len(lines))[:len(lines)]
	for k, v := range lines {
		f.ranks[k] = rank{v, -rooms[k]}
	}
	return f.ranks
}

// chance returns a number in [0, 1) for a line, which changes with the round.
func (f *sifter) chance(v int32) float64 { return presolve.Scatter(uint64(f.round)<<32 + uint64(v)) }

func (f *sifter) norm(x []float64, side int) float64 {
	lines, sum := f.Lines[side], 0.0
	if count := len(lines); count > 0 && int(lines[count-1]-lines[0]) == count-1 {
		x = x[lines[0]:][:count]
		return math.Sqrt(simd.Dot(x, x))
	}
	for _, v := range lines {
		sum += x[v] * x[v]
	}
	return math.Sqrt(sum)
}

// check computes the room of each outside line of a side, and counts those that are violated.
func (f *sifter) check(side int) (violated int) {
	lines := f.outside[side]
	if len(lines) == 0 {
		f.rooms[side] = f.rooms[side][:0]
		return 0
	}
	f.Multiply(f.Output, f.Input, side, lines)
	f.tolerance[side] = rounding * f.norm(f.Input, 1-side)
	f.rooms[side] = slices.Grow(f.rooms[side][:0], len(lines))[:len(lines)]
	f.Rooms(f.rooms[side], lines)
	return len(f.atMost(f.rooms[side], math.Nextafter(-f.tolerance[side], -1)))
}

// atMost lists the places of the values up to a limit, in scratch.
func (f *sifter) atMost(values []float64, limit float64) []int32 {
	f.places = slices.Grow(f.places[:0], len(values))
	return simd.AtMost(f.places, values, limit)
}

// rank orders the outside lines that check has seen by their violations, as far as some count may be among the best.
// Neighbouring lines of real data are violated together, and one of them would do for all, so the order is partly
// random: the more so beside a sample.
func (f *sifter) rank(side, count int) []rank {
	rooms, tolerance := f.rooms[side], f.tolerance[side]
	most := max(f.quantile(rooms, 2*count+16), -tolerance)
	f.ranks = f.ranks[:0]
	for _, k := range f.atMost(rooms, most) {
		v := f.outside[side][k]
		key, chance := -rooms[k], f.chance(v)
		if key <= tolerance {
			key = min(key, 0) - tolerance*chance
		} else if chance *= chance; f.sampled {
			chance *= chance
			chance *= chance
			key *= chance * chance
		} else {
			key *= chance
		}
		if math.IsNaN(key) {
			key = math.Inf(1)
		}
		f.ranks = append(f.ranks, rank{v, key})
	}
	return f.ranks
}

// quantile returns a value that about so many of some values do not exceed, or rather more, from a sample.
func (f *sifter) quantile(values []float64, count int) float64 {
	const taken = 8 // of the sample
	stride := count / taken
	if 4*count > len(values) || stride < 2 {
		return math.Inf(1)
	}
	f.ranks = f.ranks[:0]
	for k := 0; k+stride <= len(values); k += stride {
		if x := values[k+int(f.chance(int32(k))*float64(stride))]; !math.IsNaN(x) {
			f.ranks = append(f.ranks, rank{key: -x})
		}
	}
	most := math.Inf(-1)
	for _, r := range best(f.ranks, taken) {
		most = max(most, -r.key)
	}
	return most
}

// block takes in the lines that first stop a direction of one side's inputs, and reports whether any does.
func (f *sifter) block(side int, direction []float64) bool {
	const tie, patience = 1e-9, 3
	lines, least := f.outside[1-side], rounding/10*f.norm(direction, side)
	f.Multiply(direction, direction, 1-side, lines)
	f.ranks = f.ranks[:0]
	for _, v := range lines {
		lower, upper := f.Curve(v).Ends(int(f.Piece[v]))
		room, rate := upper-f.Output[v], direction[v]
		if rate < 0 {
			room, rate = f.Output[v]-lower, -rate
		}
		if room < math.Inf(1) && rate > least*f.Lengths[v] && rate < math.Inf(1) {
			f.ranks = append(f.ranks, rank{v, -(max(room, 0) + tie*f.Lengths[v]) / (rate * (1 - f.chance(v)))})
		}
	}
	if len(f.ranks) > 0 {
		f.admit(1-side, f.ranks, max(f.least(1-side), len(f.working[1-side])/2))
	}
	// A certificate may rest on a few lines across, so that each round would serve only those. A sample serves all.
	if f.blocks++; len(f.ranks) > 0 && f.blocks > patience {
		share := float64(len(f.working[1-side])) / float64(2*len(lines))
		for _, v := range lines {
			f.in[v] = f.in[v] || f.chance(v) < share
		}
	}
	return len(f.ranks) > 0
}

// admitPartners takes in, for each of some lines, the line across it that has the most of its own length there. Without
// that one a new line is met only by large moves of the others. It returns how many partners are clear: most of
// their length is there. Such a column, like a row's own slack, stays.
//
// The search reads the lines whole. If it finds only faint partners, which are no better than any other line, the next
// rounds go without.
func (f *sifter) admitPartners(side int, lines []int32) (clear int) {
	const most, faint, pause = 0.7, 0.03, 8 // the squares are a half and a thousandth
	if len(lines) == 0 || len(f.outside[1-side]) == 0 {
		return 0
	}
	shares := 0.0
	for _, p := range f.Partners(side, lines) {
		f.in[p.Line], shares = f.in[p.Line] || p.Share > 0, shares+p.Share
		if p.Share > most {
			if clear++; side == presolve.Rows {
				f.drops[p.Line] = mostDrops
			}
		}
	}
	if side == presolve.Rows && clear == 0 && shares < faint*float64(len(lines)) {
		f.nextSearch = f.round + pause
	}
	return clear
}
