package colmajor

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
)

// The columns run from empty to full, so each is stored one way or the other.
func TestEveryFormHoldsTheSameMatrix(t *testing.T) {
	const rows, cols = 37, 12
	r, want := rand.New(rand.NewPCG(1, 1)), mat.NewDense(rows, cols, nil)
	want.Apply(func(_, j int, _ float64) float64 { return float64(min(1, r.IntN(j*j+100)/100) * (1 + r.IntN(9))) }, want)
	dense := View(want, rows, cols)
	compact := dense.Compressed(3)
	require.Less(t, compact.Bytes(), dense.Bytes())
	backwards := Gather(rows, cols, func(add func(i, j int, value float64)) {
		for i := rows - 1; i >= 0; i-- {
			for j, x := range (Column{Value: want.RawRowView(i)}).All() {
				add(i, j, x-1)
				add(i, j, 1)
			}
		}
	})
	for _, c := range []Compact{dense, compact, backwards} {
		require.True(t, mat.Equal(want, c.Gonum()))
		require.True(t, mat.Equal(want, c.Dense().Gonum()))
		transposed := View(c.Gonum().T(), cols, rows)
		require.True(t, mat.Equal(want.T(), transposed.Gonum()))

		someRows, someCols := []int32{0, 3, 4, 20, 36}, []int32{11, 0, 5, 9}
		part := mat.NewDense(len(someRows), len(someCols), nil)
		part.Apply(func(i, j int, _ float64) float64 { return want.At(int(someRows[i]), int(someCols[j])) }, part)
		require.True(t, mat.Equal(part, new(c.Select(someRows, someCols))))
		part.Scale(-2, part)
		require.True(t, mat.Equal(part.T(), new(c.SelectTransposed(someRows, someCols, -2))))
	}
}

// The same seeded edits go to a matrix and to a list of its rows, and are applied after a varying number.
func TestEditsAgreeWithAPlainCopy(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	want, cols := [][]float64{{1, 2}, {3, 4}}, 2
	c := View(mat.NewDense(2, 2, []float64{1, 2, 3, 4}), 2, 2)
	var edits Edits
	for range 3000 {
		side, sizes := r.IntN(2), [2]int{Columns: cols, Rows: len(want)}
		k, line, full := r.IntN(sizes[side]+1), make([]float64, sizes[1-side]), r.Float64()
		for at := range line {
			if r.Float64() < full*full {
				line[at] = r.NormFloat64()
			}
		}
		if k < sizes[side] && r.IntN(100) < sizes[side] {
			edits.Delete(&c, side, []int{k})
			if side == Rows {
				want = slices.Delete(want, k, k+1)
				continue
			}
			for i := range want {
				want[i] = slices.Delete(want[i], k, k+1)
			}
			cols--
			continue
		}
		edits.Put(&c, side, k, Column{Value: line})
		if side == Rows {
			want = slices.Replace(want, k, min(k+1, len(want)), line)
		} else {
			for i := range want {
				want[i] = slices.Replace(want[i], k, min(k+1, cols), line[i])
			}
			cols = max(cols, k+1)
		}
		if r.IntN(3) == 0 {
			edits.Apply(&c)
			require.Equal(t, [2]int{len(want), cols}, [2]int{c.Rows, c.Cols})
			for i, row := range want {
				require.Equal(t, row, mat.Row(make([]float64, cols), i, &c))
			}
		}
	}
}

func TestSingletonsGainAndLoseEntries(t *testing.T) {
	const size = 12
	c := Collect(size, size, func(add func(i, j int, value float64)) {
		for k := range size {
			add(k, k, float64(k+1))
		}
	})
	want, row := mat.DenseCopyOf(&c).Grow(1, 0).(*mat.Dense), make([]float64, size)
	row[0], row[5] = 20, 30 // the first takes the place of an entry that goes
	want.SetRow(size, row)
	var edits Edits
	edits.Put(&c, Rows, size, Column{Value: row})
	edits.Delete(&c, Rows, []int{0, 1})
	edits.Delete(&c, Columns, []int{size - 1})
	edits.Apply(&c)
	require.True(t, mat.Equal(want.Slice(2, size+1, 0, size-1), &c))
}

func TestAPanicWhileCompressingReachesTheCaller(t *testing.T) {
	c := New(8, 8).Compact()
	c.Cols++
	require.Panics(t, func() { c.Compressed(2) })
}

func TestThePiecesOfAColumnAreAllOfIt(t *testing.T) {
	dense := 0
	for seed := range uint64(200) {
		r, col := rand.New(rand.NewPCG(seed, 1)), Column{Index: []int32{0}, Value: []float64{1}}
		for range r.IntN(8) {
			for stride := 1 + r.Int32N(2); r.IntN(2*leastRun) > 0; {
				col.Index, col.Value = append(col.Index, col.Index[len(col.Index)-1]+stride), append(col.Value, r.Float64())
			}
		}
		var joined Column
		for from := 0; from < len(col.Value); {
			end, top := Cut(col.Index, col.Value, from)
			for k := from; k < end; k++ {
				if joined.Index = append(joined.Index, col.Index[k]); top >= 0 {
					joined.Index[k] = int32(top + k - from)
				}
			}
			if joined.Value, from = append(joined.Value, col.Value[from:end]...), end; top >= 0 {
				dense++
			}
		}
		require.Equal(t, col, joined)
	}
	require.Greater(t, dense, 100)
}
