package gen_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gpusimplex/gpusimplex/host/gen"
)

func TestPlantedModelsAreThoseOfTheBenchmark(t *testing.T) {
	planted, err := gen.Generate("planted", 1000, 1000, 1)
	require.NoError(t, err)
	require.InDelta(t, 150.98706652, planted.Objective, 1e-8)
	standard, err := gen.Generate("standard", 500, 1500, 1)
	require.NoError(t, err)
	require.InDelta(t, -43.175611247, standard.Objective, 1e-8)
}

func TestEveryFamilyIsValidAtAnySizeAndRepeatable(t *testing.T) {
	for _, family := range gen.Families() {
		for _, size := range [][2]int{{1, 1}, {1, 6}, {7, 1}, {9, 4}} {
			m, err := gen.Generate(family.Name, size[0], size[1], 5)
			require.NoError(t, err)
			require.NoError(t, m.Validate(), family.Name)
			again, _ := gen.Generate(family.Name, size[0], size[1], 5)
			require.Equal(t, m.Problem, again.Problem)
		}
	}
}

func TestRefusesWhatItCannotMake(t *testing.T) {
	for cause, call := range map[string]struct {
		family     string
		rows, cols int
	}{
		"unknown family": {"sudoku", 2, 2}, "at least one row": {"game", 0, 2},
		"at most 22": {"klee-minty", 40, 40}, "dense form": {"game", 1 << 30, 1 << 30},
	} {
		_, err := gen.Generate(call.family, call.rows, call.cols, 1)
		require.ErrorContains(t, err, cause)
	}
}
