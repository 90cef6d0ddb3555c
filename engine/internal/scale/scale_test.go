package scale

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestSpecksGiveNoUnit(t *testing.T) {
	many := func(x float64) []float64 { return slices.Repeat([]float64{x}, 1023) }
	for name, c := range map[string]struct {
		most, one, want float64
	}{
		"margins beside a budget":         {1e-12, 1, 0x1p-10},
		"margins beside a large bound":    {1e-12, 1e9, 0x1p-10},
		"small units throughout":          {0x1p-30, 0x1p-28, 0x1p-30},
		"ordinary beside a large bound":   {2, 1e9, 2},
		"margins beside an infinite side": {0x1p-30, math.Inf(1), 0x1p-30},
	} {
		require.Equal(t, c.want, unit(many(c.most), []float64{c.one, 0}), name)
	}
}
