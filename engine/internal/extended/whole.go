package extended

import (
	"context"
	"math"
	"math/big"
	"math/bits"
	"slices"

	"github.com/gpusimplex/gpusimplex/engine/internal/lp"
)

// wholeTableau holds Y as whole numbers over one positive denominator. Every float64 is a whole number times a power of
// two, so each variable is counted in a power of two that makes A and the bounds whole.
type wholeTableau struct {
	*lp.Model
	ctx             context.Context
	rows, cols      int
	y               []big.Int // by columns
	denominator     big.Int
	shift           []int // variable v is counted in units of 2^-shift[v]
	basic, nonbasic []int
	work            int64 // what is left of it
}

func (t *wholeTableau) column(j int) []big.Int { return t.y[j*t.rows : (j+1)*t.rows] }

func (t *wholeTableau) spent() bool { return t.work < 0 || t.ctx.Err() != nil }

// places returns how many binary places a finite x has after the point. It is negative for an even number.
func places(x float64) int {
	fraction, exponent := math.Frexp(x)
	return 53 - exponent - bits.TrailingZeros64(uint64(math.Abs(fraction)*0x1p53))
}

// whole returns x times 2^shift, which must be whole, or nil if x is infinite.
func whole(x float64, shift int) *big.Int {
	f := big.NewFloat(x)
	z, _ := f.SetMantExp(f, shift).Int(nil)
	return z
}

// quotient returns a / b times 2^shift, rounded.
func quotient(a, b *big.Int, shift int) float64 {
	f := new(big.Float).SetPrec(64).Quo(new(big.Float).SetInt(a), new(big.Float).SetInt(b))
	x, _ := f.SetMantExp(f, shift).Float64()
	return x
}

// scale returns the binary logarithm of the factor of an entry of A.
func (t *wholeTableau) scale(i, j int) int {
	return math.Ilogb(t.RowScale[i]) + math.Ilogb(t.ColScale[j])
}

// chooseUnits sets the shifts, for the bounds and for the values at which the variables rest. It returns the mean
// length of the rows' largest entries, in words.
func (t *wholeTableau) chooseUnits(resting []float64) (words float64) {
	t.shift = make([]int, t.cols+t.rows)
	rowShifts := t.shift[t.cols:]
	for j := range t.cols {
		for i, a := range t.A.Col(j) {
			if a != 0 {
				rowShifts[i] = max(rowShifts[i], places(a)-t.scale(i, j))
			}
		}
	}
	common := 0
	for v, shift := range t.shift {
		words += float64(shift) / bits.UintSize / float64(t.rows)
		for _, x := range [...]float64{t.Lower[v], t.Upper[v], resting[v]} {
			if x != 0 && !math.IsInf(x, 0) {
				common = max(common, places(x)-shift)
			}
		}
	}
	for v := range t.shift {
		t.shift[v] += common
	}
	return words
}

// productWork returns the work of multiplying numbers of so many words.
func productWork(a, b float64) float64 { return 10 + a*b/4 }

// affords reports whether the work suffices to bring so many columns into the basis. Each makes the entries longer by
// the given words.
func (t *wholeTableau) affords(columns int, words float64) bool {
	work := 0.0
	for k := range columns {
		length := float64(k+1) * words
		work += 3 * float64(t.rows) * float64(t.cols) * productWork(length, length)
	}
	return work <= float64(t.work)
}

// build makes Y from A for the given basis. A column that depends on the others stays out, and leaves a logical in.
func (t *wholeTableau) build(isBasic []bool) {
	t.y, t.basic, t.nonbasic = make([]big.Int, t.rows*t.cols), make([]int, t.rows), make([]int, t.cols)
	t.denominator.SetInt64(1)
	for i := range t.basic {
		t.basic[i] = t.cols + i
	}
	for j := range t.nonbasic {
		t.nonbasic[j] = j
		for i, a := range t.A.Col(j) {
			t.column(j)[i].Set(whole(a, t.scale(i, j)+t.shift[t.cols+i]-t.shift[j]))
		}
	}
	for q := range t.cols {
		r := slices.IndexFunc(t.basic, func(v int) bool { return !isBasic[v] && t.column(q)[v-t.cols].Sign() != 0 })
		if isBasic[q] && r >= 0 {
			t.exchange(r, q)
		}
	}
}

// times sets z to a times b, and counts the work.
func (t *wholeTableau) times(z, a, b *big.Int) *big.Int {
	t.work -= int64(productWork(float64(len(a.Bits())), float64(len(b.Bits()))))
	return z.Mul(a, b)
}

// exchange pivots on row r and column q without fractions: each entry is a minor of A, so the division by the last
// denominator is exact. It leaves Y unusable if the work runs out.
func (t *wholeTableau) exchange(r, q int) {
	var pivot, kept, taken big.Int
	pivotColumn := t.column(q)
	pivot.Set(&pivotColumn[r])
	for j := 0; j < t.cols && !t.spent(); j++ {
		column := t.column(j)
		for i := range column {
			if i != r && j != q {
				kept.Sub(t.times(&kept, &column[i], &pivot), t.times(&taken, &pivotColumn[i], &column[r]))
				column[i].Quo(&kept, &t.denominator)
				t.work -= int64(productWork(float64(len(column[i].Bits())), float64(len(pivot.Bits()))))
			}
		}
	}
	for i := range pivotColumn {
		pivotColumn[i].Neg(&pivotColumn[i])
	}
	pivotColumn[r].Set(&t.denominator)
	if t.denominator.Abs(&pivot); pivot.Sign() < 0 {
		for k := range t.y {
			t.y[k].Neg(&t.y[k])
		}
	}
	t.basic[r], t.nonbasic[q] = t.nonbasic[q], t.basic[r]
}
