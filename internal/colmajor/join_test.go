package colmajor

import (
	"math/rand/v2"
	"runtime/debug"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

// randomBlock returns a block in a random form, and adds its entries to want from row top on.
func randomBlock(r *rand.Rand, want Matrix, top, rows int) Block {
	b := Block{Rows: rows, ByRows: r.IntN(2) == 0}
	count, length := b.lines(want.Cols)
	sparse, disorder := r.IntN(3) > 0, r.IntN(4) == 0
	add := func(k, at int) {
		x := float64(r.IntN(9) - 4)
		if b.Values = append(b.Values, x); sparse {
			b.Indices = append(b.Indices, int32(at))
		}
		if b.ByRows {
			k, at = at, k
		}
		want.Col(k)[top+at] += x
	}
	for k := range count {
		if sparse {
			b.Starts = append(b.Starts, int64(len(b.Values)))
		}
		share := []float64{0, 0.1, 0.1, 0.1, 0.5, 1, 1, 1}[r.IntN(8)]
		for at := range length {
			if !sparse || r.Float64() < share {
				add(k, at)
			}
		}
		if sparse && disorder && length > 0 {
			add(k, r.IntN(length))
		}
	}
	if sparse {
		b.Starts = append(b.Starts, int64(len(b.Values)))
	}
	return b
}

func TestJoinTakesBlocksOfEveryForm(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for trial := range 2000 {
		size := 12
		if trial%100 == 0 {
			size = 700 // enough for threads
		}
		heights, rows := make([]int, 1+r.IntN(3)), 0
		for k := range heights {
			heights[k] = r.IntN(size)
			rows += heights[k]
		}
		want, top := New(rows, r.IntN(size)), 0
		var blocks []Block
		for _, height := range heights {
			blocks = append(blocks, randomBlock(r, want, top, height))
			top += height
		}
		got, release, err := Join(want.Cols, blocks, 3)
		require.NoError(t, err)
		require.Equal(t, rows, got.Rows)
		for j := range want.Cols {
			col := got.Col(j)
			require.True(t, ascending(col.Index, rows))
			expanded := make([]float64, rows)
			col.Expand(expanded)
			require.Equal(t, want.Col(j), expanded, "trial %d, column %d", trial, j)
		}
		if release != nil {
			release() // so that the next trial gets storage that is not zero
		}
	}
}

// compressed returns a's rows or columns without their zeros.
func compressed(a Matrix, byRows bool) Block {
	b, c := Block{Rows: a.Rows, ByRows: byRows, Starts: []int64{0}}, a.Compact()
	if byRows {
		c = c.Transposed(1)
	}
	for k := range c.Cols {
		for at, x := range c.Col(k).All() {
			b.Indices, b.Values = append(b.Indices, int32(at)), append(b.Values, x)
		}
		b.Starts = append(b.Starts, int64(len(b.Values)))
	}
	return b
}

// Each matrix has stretches of columns with the given shares of nonzeros.
func TestJoinTakesDensePartsBesideSparseOnes(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for _, shares := range [][]float64{{1, 0.01, 1}, {0.02, 0.7, 0.999, 0}, {0.95}, {1, 0.9}} {
		for _, width := range []int{7, 45, 300} {
			want := New(530, width*len(shares))
			for k := range want.Data {
				if r.Float64() < shares[k/want.Rows/width] {
					want.Data[k] = 1 + r.Float64()
				}
			}
			for form := range 4 {
				b := compressed(want, form%2 == 0)
				if line := b.line(len(b.Starts) / 2); form >= 2 {
					slices.Reverse(line.Index)
					slices.Reverse(line.Value)
				}
				got, release, err := Join(want.Cols, []Block{b, {}}, 2)
				require.NoError(t, err)
				require.True(t, slices.Equal(want.Data, got.Dense().Data), "%v, width %d, form %d", shares, width, form)
				if release != nil {
					for k := range got.values {
						got.values[k] = -1
					}
					release()
				}
			}
		}
	}
}

func TestJoinReusesOnlyWhatWasReleased(t *testing.T) {
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	join := func(rows int) (*float64, func()) {
		c, release, err := Join(2, []Block{{Rows: rows, ByRows: true, Values: make([]float64, 2*rows)}}, 1)
		require.NoError(t, err)
		return &c.Values()[0], release
	}
	first, release := join(100)
	second, _ := join(100)
	require.NotSame(t, first, second)
	release()
	third, release := join(90)
	require.Same(t, first, third)
	release()
	small, _ := join(10)
	require.NotSame(t, first, small)
}

func TestAscendingFindsAFaultInAnyPlace(t *testing.T) {
	for length := 1; length < 30; length++ {
		indices := make([]int32, length)
		for k := range indices {
			indices[k] = int32(k)
		}
		require.True(t, ascending(indices, length))
		require.False(t, ascending(indices, length-1))
		for k := range indices {
			indices[k]--
			require.False(t, ascending(indices, length), "%d of %d", k, length)
			indices[k]++
		}
	}
}

func TestJoinSharesALoneBlockOfColumns(t *testing.T) {
	values := []float64{1, 2, 3, 4, 5}
	for cols, b := range map[int]Block{
		1: {Rows: 5, Values: values},
		2: {Rows: 4, Values: values, Starts: []int64{0, 4, 5}, Indices: []int32{0, 1, 2, 3, 2}},
	} {
		got, _, err := Join(cols, []Block{b}, 1)
		require.NoError(t, err)
		require.Same(t, &values[0], &got.Values()[0])
	}
}

func TestJoinRefusesBrokenBlocks(t *testing.T) {
	one := []float64{1}
	for want, b := range map[string]Block{
		"has 1 entries":             {Rows: 2, Values: one},
		"needs 3 starts":            {Rows: 2, Values: one, Starts: []int64{1, 1, 1}, Indices: []int32{0}},
		"fall from 2 to 1":          {Rows: 2, Values: one, Starts: []int64{0, 2, 1}, Indices: []int32{0}},
		"index 2, outside 0 to 1":   {Rows: 2, Values: one, Starts: []int64{0, 1, 1}, Indices: []int32{2}},
		"index -1, outside 0 to 1":  {Rows: 2, Values: one, Starts: []int64{0, 1, 1}, Indices: []int32{-1}},
		"index 100, outside 0 to 1": {Rows: 1, ByRows: true, Values: one, Starts: []int64{0, 1}, Indices: []int32{100}},
	} {
		_, _, err := Join(2, []Block{b}, 1)
		require.ErrorContains(t, err, want)
	}
}
