package conformance

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/gpusimplex/gpusimplex/host/model"
)

// HardFamily makes small models whose numbers are hard for float64.
type HardFamily struct {
	Name    string
	Settled bool // every one must be solved; otherwise NumericalError is allowed
	make    func(r *rand.Rand) *model.Problem
}

// Model returns the family's model for a seed.
func (f HardFamily) Model(seed int) *model.Problem {
	return f.make(rand.New(rand.NewPCG(uint64(seed), 13)))
}

// HardFamilies lists them all.
var HardFamilies = []HardFamily{
	{"tiny entries", true, func(r *rand.Rand) *model.Problem { return withDust(r, boxed(r)) }},
	{"tiny entries, open columns", true, openWithDust},
	{"tiny entries that may decide", true, func(r *rand.Rand) *model.Problem { return withDust(r, untied(r, open(r))) }},
	{"Gaussian kernel", true, func(r *rand.Rand) *model.Problem { return Kernel(r, 4+r.IntN(5)) }},
	{"big M, switches fixed", true, func(r *rand.Rand) *model.Problem { return Schedule(r, 2+r.IntN(5), FixedByBounds) }},
	{"big M, switches fixed by rows", true, func(r *rand.Rand) *model.Problem {
		return Schedule(r, 2+r.IntN(4), FixedByRows)
	}},
	{"big M, switches free", false, func(r *rand.Rand) *model.Problem { return Schedule(r, 2+r.IntN(4), Unfixed) }},
	{"huge bounds", true, hugeBounds},
	{"nearly parallel rows", false, nearlyParallel},
	{"polynomial fit", false, polynomialFit},
}

// builder collects a model row by row.
type builder struct {
	model.Problem
	rows []map[int]float64
}

func (b *builder) column(cost, lower, upper float64) int {
	b.Cost, b.Lower, b.Upper = append(b.Cost, cost), append(b.Lower, lower), append(b.Upper, upper)
	return len(b.Cost) - 1
}

func (b *builder) row(lower, upper float64, entries map[int]float64) {
	b.RowLower, b.RowUpper, b.rows = append(b.RowLower, lower), append(b.RowUpper, upper), append(b.rows, entries)
}

func (b *builder) denseRow(lower, upper float64, entries ...float64) {
	row := map[int]float64{}
	for j, x := range entries {
		row[j] = x
	}
	b.row(lower, upper, row)
}

func (b *builder) problem() *model.Problem {
	a := mat.NewDense(len(b.rows), len(b.Cost), nil)
	for i, row := range b.rows {
		for j, x := range row {
			a.Set(i, j, x)
		}
	}
	b.A = a
	return &b.Problem
}

func between(r *rand.Rand, least, most int) float64 { return float64(least + r.IntN(most-least+1)) }

func pick[T any](r *rand.Rand, list ...T) T { return list[r.IntN(len(list))] }

// open returns inequalities in small integers over columns that are not negative. The right-hand sides lie off the
// integers, so that dust does not decide whether it is feasible.
func open(r *rand.Rand) *model.Problem {
	var b builder
	cols := 2 + r.IntN(6)
	for range cols {
		b.column(between(r, -5, 9), 0, inf)
	}
	for range 2 + r.IntN(6) {
		row, side := make(v, cols), between(r, -20, 40)+r.Float64()
		for j := range row {
			row[j] = between(r, -9, 9)
		}
		if r.IntN(2) == 0 {
			b.denseRow(-inf, side, row...)
		} else {
			b.denseRow(-side, inf, row...)
		}
	}
	return b.problem()
}

func boxed(r *rand.Rand) *model.Problem {
	p := open(r)
	for j := range p.Upper {
		p.Upper[j] = 10
	}
	return p
}

// untied moves each entry off the integers, so that no sum of them cancels.
func untied(r *rand.Rand, p *model.Problem) *model.Problem {
	a := p.A.(*mat.Dense)
	a.Apply(func(_, _ int, x float64) float64 { return x * (1 + r.Float64()/10) }, a)
	return p
}

// withDust replaces one entry, or up to half of them, by numbers from 1e-14 to 1e-300.
func withDust(r *rand.Rand, p *model.Problem) *model.Problem {
	entries, most := p.A.(*mat.Dense).RawMatrix().Data, pick(r, 20, 40, 300)
	for range 1 + r.IntN(2)*r.IntN(len(entries)/2) {
		entries[r.IntN(len(entries))] = pick(r, -1.0, 1) * between(r, 1, 9) * math.Pow(10, -between(r, 14, most))
	}
	return p
}

// openWithDust returns an open model whose answer its dust does not decide, as it may from a distance of 1e300.
func openWithDust(r *rand.Rand) *model.Problem {
	for {
		p := withDust(r, open(r))
		swept, a := *p, mat.DenseCopyOf(p.A)
		a.Apply(func(_, _ int, x float64) float64 { return math.Round(x) }, a)
		swept.A = a
		status, objective := Exact(p)
		if without, other := Exact(&swept); status == without && (status != model.Optimal || Close(objective, other)) {
			return p
		}
	}
}

// Kernel returns a model on the matrix of a Gaussian kernel between so many points, whose entries reach down to
// underflow: the least total weight that covers a demand, or a minimax fit with bounded weights.
func Kernel(r *rand.Rand, points int) *model.Problem {
	var b builder
	at, width, fit := make(v, points), pick(r, 0.3, 0.7, 1.5)/float64(points)*pick(r, 1.0, 1, 2), r.IntN(2) == 0
	for k := range at {
		at[k] = (float64(k) + r.Float64()) / float64(points)
		if fit {
			b.column(0, -10, 10)
		} else {
			b.column(1+r.Float64(), 0, inf)
		}
	}
	if fit {
		b.column(1, 0, inf)
	}
	for k := range points {
		t := (float64(k) + r.Float64()) / float64(points)
		row, target := make(v, points), 1.5+math.Sin(7*t)+r.Float64()/4
		for j, centre := range at {
			row[j] = math.Exp(-(t - centre) * (t - centre) / (2 * width * width))
		}
		if fit {
			b.denseRow(-inf, target, append(row, -1)...)
			row = append(row, 1)
		}
		b.denseRow(target, inf, row...)
	}
	return b.problem()
}

// Switches says how a Schedule holds its switches.
type Switches int

// The ways to hold a switch.
const (
	FixedByBounds Switches = iota
	FixedByRows
	Unfixed // between 0 and 1
)

// Schedule returns the earliest end of some jobs, of which one must wait for another if a switch says so. M is from 1e6
// to 1e12. A cycle of waits makes it infeasible.
func Schedule(r *rand.Rand, jobs int, switches Switches) *model.Problem {
	var b builder
	m, cycles := math.Pow(10, between(r, 6, 12)), r.IntN(3) == 0
	end := b.column(1, 0, inf)
	for range jobs {
		b.row(-inf, -between(r, 1, 20), map[int]float64{b.column(between(r, 0, 1), 0, inf): 1, end: -1})
	}
	for range 1 + r.IntN(2*jobs) {
		first := 1 + r.IntN(jobs-1)
		second, wait := first+1+r.IntN(jobs-first), between(r, 1, 20)/pick(r, 1.0, 1, 4)
		if cycles && r.IntN(3) == 0 {
			first, second = second, first
		}
		z, on := b.column(0, 0, 1), between(r, 0, 3) > 0
		b.row(-inf, m-wait, map[int]float64{first: 1, second: -1, z: m})
		setting := map[bool]float64{true: 1}[on]
		switch {
		case switches == FixedByBounds:
			b.Lower[z], b.Upper[z] = setting, setting
		case switches == FixedByRows:
			b.Upper[z] = pick(r, 1, inf)
			b.row(setting, setting, map[int]float64{z: 1})
		case on:
			b.Cost[z] = -between(r, 0, 5) * pick(r, 1, m)
		default:
			b.row(-inf, -between(r, 1, 20), map[int]float64{second: 1, first: -1, z: -m})
		}
	}
	return b.problem()
}

// hugeBounds returns a small model that is not unbounded, with numbers from 1e9 to 1e19 for some or all of its missing
// bounds.
func hugeBounds(r *rand.Rand) *model.Problem {
	for {
		p := SmallModel(r.Uint64())
		if status, _ := Exact(p); status == model.Unbounded {
			continue
		}
		huge := math.Pow(10, between(r, 9, 19))
		for _, bounds := range [][]float64{p.Lower, p.Upper, p.RowLower, p.RowUpper}[:pick(r, 2, 4)] {
			for k, bound := range bounds {
				if math.IsInf(bound, 0) && r.IntN(8) > 0 {
					bounds[k] = math.Copysign(huge, bound)
				}
			}
		}
		return p
	}
}

// nearlyParallel returns pairs of two-sided rows over free columns, which differ by 1e-4 to 1e-10. The objective is
// often one of the rows.
func nearlyParallel(r *rand.Rand) *model.Problem {
	b := builder{Problem: model.Problem{Maximize: true}}
	pairs, apart, whole := 1+r.IntN(3), math.Pow(10, -between(r, 4, 10)), r.IntN(2) == 0
	vector := func(whole bool) v {
		x := make(v, 2*pairs)
		for j := range x {
			if x[j] = r.NormFloat64(); whole {
				x[j] = math.Round(4 * x[j])
			}
		}
		return x
	}
	centre := floats.ScaleTo(make(v, 2*pairs), pick(r, 0.0, 1, 300), vector(whole))
	cost := vector(whole)
	for range pairs {
		row := vector(whole)
		for _, row := range []v{row, floats.AddScaledTo(make(v, len(row)), row, apart, vector(false))} {
			middle := floats.Dot(row, centre)
			b.denseRow(middle-pick(r, 1, 2, 4, 4, 4, inf), middle+between(r, 1, 5), row...)
			if r.IntN(3) == 0 {
				cost = row
			}
		}
	}
	for _, c := range cost {
		b.column(c, -inf, inf)
	}
	return b.problem()
}

// polynomialFit returns a minimax fit in the powers of t, of degree up to 12.
func polynomialFit(r *rand.Rand) *model.Problem {
	var b builder
	degree := 2 + r.IntN(11)
	ends := pick(r, v{0, 1}, v{-1, 1}, v{1, 2}, v{0, 10}, v{0, 0.01}, v{0, 1000}, v{10, 12}, v{2010, 2025})
	for range degree + 1 {
		b.column(0, -inf, inf)
	}
	b.column(1, 0, inf)
	points, noise := degree+2+r.IntN(5), pick(r, 1, 0.1, 0.001)
	for k := range points {
		share := float64(k) / float64(points-1)
		row, target := make(v, degree+1), 3+math.Sin(5*share)+noise*r.NormFloat64()
		for j := range row {
			row[j] = math.Pow(ends[0]+share*(ends[1]-ends[0]), float64(j))
		}
		b.denseRow(-inf, target, append(row, -1)...)
		b.denseRow(target, inf, append(row, 1)...)
	}
	return b.problem()
}
