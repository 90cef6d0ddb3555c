package conformance

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/gpusimplex/gpusimplex/host/model"
)

// SmallModel returns a model of small integers with every kind of bound. Many are degenerate or have dependent rows and
// columns, and all three answers are common.
func SmallModel(seed uint64) *model.Problem {
	r := rand.New(rand.NewPCG(seed, 7))
	rows, cols, zeros := 1+r.IntN(9), 1+r.IntN(9), r.Float64()*0.7
	small := func() float64 {
		if r.Float64() < zeros {
			return 0
		}
		return float64(r.IntN(11) - 5)
	}
	a := mat.NewDense(rows, cols, nil)
	a.Apply(func(int, int, float64) float64 { return small() }, a)
	for i := 2; i < rows; i++ {
		if r.IntN(5) == 0 {
			floats.AddScaledTo(a.RawRowView(i), a.RawRowView(r.IntN(i)), small(), a.RawRowView(r.IntN(i)))
		}
	}
	if r.IntN(4) == 0 {
		a.SetCol(r.IntN(cols), mat.Col(nil, r.IntN(cols), a))
	}

	around := func(x float64) (lower, upper float64) {
		rooms := []float64{0, 0, 1, 4, inf, inf}
		return x - rooms[r.IntN(len(rooms))], x + rooms[r.IntN(len(rooms))]
	}
	p, x := &model.Problem{A: a, Maximize: r.IntN(2) == 0, Offset: small()}, make([]float64, cols)
	for j := range x {
		x[j] = small()
		lower, upper := around(x[j])
		p.Cost, p.Lower, p.Upper = append(p.Cost, small()), append(p.Lower, lower), append(p.Upper, upper)
	}
	displaced := float64(r.IntN(3) / 2)
	for i := range rows {
		lower, upper := around(floats.Dot(a.RawRowView(i), x) + displaced*small())
		p.RowLower, p.RowUpper = append(p.RowLower, lower), append(p.RowUpper, upper)
	}
	return p
}

// Rescaled returns p, which has all its bounds, with each row and column scaled by a factor from 10^-orders/2 to
// 10^orders/2.
func Rescaled(p *model.Problem, seed uint64, orders float64) *model.Problem {
	r := rand.New(rand.NewPCG(seed, 11))
	rows, cols := p.Dims()
	factors := func(count int) (list []float64) {
		for range count {
			list = append(list, math.Pow(10, orders*(r.Float64()-0.5)))
		}
		return list
	}
	return Scaled(p, factors(rows), factors(cols))
}

// Scaled returns p, which has all its bounds, with each row and column times its positive factor.
func Scaled(p *model.Problem, byRow, byCol []float64) *model.Problem {
	rows, cols := p.Dims()
	a := mat.NewDense(rows, cols, nil)
	a.Apply(func(i, j int, x float64) float64 { return x * byRow[i] * byCol[j] }, p.A)
	return &model.Problem{
		Maximize: p.Maximize, Offset: p.Offset, A: a, Cost: floats.MulTo(make(v, cols), p.Cost, byCol),
		RowLower: floats.MulTo(make(v, rows), p.RowLower, byRow), RowUpper: floats.MulTo(make(v, rows), p.RowUpper, byRow),
		Lower: floats.DivTo(make(v, cols), p.Lower, byCol), Upper: floats.DivTo(make(v, cols), p.Upper, byCol),
	}
}
