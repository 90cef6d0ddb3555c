package conformance

import (
	"math"
	"math/big"

	"github.com/gpusimplex/gpusimplex/host/model"
)

// dictionary is a tableau of integers over a common denominator. Row i says that the denominator times basic[i] is
// t[i][0] + the sum of t[i][j] nonbasic[j], for variables that are not negative. The first two rows are the objectives
// of phases 1 and 2, which are maximised.
type dictionary struct {
	t               [][]*big.Int
	denominator     *big.Int
	basic, nonbasic []int
}

// Exact solves a small problem in rational arithmetic, by Dantzig's rule and later Bland's. Each column is split
// into its two signs, and each bound becomes a row.
func Exact(p *model.Problem) (model.Status, float64) {
	rows, cols := p.Dims()
	d := &dictionary{denominator: big.NewInt(1)}
	const artificial = 1 // the column that lifts every row in phase 1
	for j := range 2 + 2*cols {
		d.nonbasic = append(d.nonbasic, j)
	}
	add := func(constant float64, lift int64, sign float64, coefficient func(j int) float64) (factor *big.Int) {
		if math.IsInf(constant, 0) {
			return nil
		}
		entries := []float64{constant, 0}
		for j := range cols {
			entries = append(entries, sign*coefficient(j), -sign*coefficient(j))
		}
		row, factor := integers(entries)
		row[artificial].SetInt64(lift)
		d.t, d.basic = append(d.t, row), append(d.basic, len(d.nonbasic)+len(d.t))
		return factor
	}
	sense := map[bool]float64{true: 1, false: -1}[p.Maximize]
	add(0, -1, 0, func(int) float64 { return 0 })
	factor := add(0, 0, sense, func(j int) float64 { return p.Cost[j] })
	for k := range rows + cols {
		lower, upper := p.RowBounds(k)
		coefficient := func(j int) float64 { return p.A.At(k, j) }
		if k >= rows {
			lower, upper = p.ColumnBounds(k - rows)
			coefficient = func(j int) float64 { return map[bool]float64{true: 1}[j == k-rows] }
		}
		add(-lower, 1, 1, coefficient)
		add(upper, 1, -1, coefficient)
	}

	worst := 0
	for i := 2; i < len(d.t); i++ {
		if d.t[i][0].Cmp(d.t[worst][0]) < 0 {
			worst = i
		}
	}
	if worst > 0 {
		d.pivot(worst, artificial)
	}
	if d.maximise(0); d.t[0][0].Sign() < 0 {
		return model.Infeasible, math.NaN()
	}
	if !d.maximise(1) {
		return model.Unbounded, math.NaN()
	}
	objective, _ := new(big.Rat).SetFrac(d.t[1][0], factor.Mul(factor, d.denominator)).Float64()
	return model.Optimal, sense*objective + p.Offset
}

// integers returns the entries times the least power of two that makes them whole, and that factor.
func integers(entries []float64) (row []*big.Int, factor *big.Int) {
	factor = big.NewInt(1)
	for _, x := range entries {
		if denominator := new(big.Rat).SetFloat64(x).Denom(); denominator.Cmp(factor) > 0 {
			factor = denominator
		}
	}
	for _, x := range entries {
		whole := new(big.Rat).SetFloat64(x)
		row = append(row, whole.Mul(whole, new(big.Rat).SetInt(factor)).Num())
	}
	return row, factor
}

// maximise reports whether an objective is bounded. Phase 2 uses only the columns that keep phase 1 at its optimum.
func (d *dictionary) maximise(objective int) bool {
	for pivots := 0; ; pivots++ {
		q := 0
		for j := 1; j < len(d.nonbasic); j++ {
			improves := d.t[objective][j].Sign() > 0 && (objective == 0 || d.t[0][j].Sign() == 0)
			bland := pivots > len(d.t)
			if improves && (q == 0 || bland && d.nonbasic[j] < d.nonbasic[q] ||
				!bland && d.t[objective][j].Cmp(d.t[objective][q]) > 0) {
				q = j
			}
		}
		if q == 0 {
			return true
		}
		r := 0
		for i := 2; i < len(d.t); i++ {
			if d.t[i][q].Sign() >= 0 {
				continue
			}
			order := new(big.Int).Mul(d.t[i][0], d.t[r][q]).Cmp(new(big.Int).Mul(d.t[r][0], d.t[i][q]))
			if r == 0 || order > 0 || order == 0 && d.basic[i] < d.basic[r] {
				r = i
			}
		}
		if r == 0 {
			return false
		}
		d.pivot(r, q)
	}
}

// pivot is free of fractions: each division by the last denominator is exact.
func (d *dictionary) pivot(r, q int) {
	p, product := d.t[r][q], new(big.Int)
	for i, row := range d.t {
		for j, x := range row {
			if i != r && j != q {
				x.Quo(x.Sub(x.Mul(x, p), product.Mul(row[q], d.t[r][j])), d.denominator)
			}
		}
	}
	d.t[r][q], d.denominator = d.denominator.Neg(d.denominator), p
	for i, row := range d.t {
		for _, x := range row {
			if (i == r) != (p.Sign() < 0) {
				x.Neg(x)
			}
		}
	}
	p.Abs(p)
	d.basic[r], d.nonbasic[q] = d.nonbasic[q], d.basic[r]
}
