package simd

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gpusimplex/gpusimplex/internal/twin"
	"github.com/gpusimplex/gpusimplex/internal/twin/twintest"
)

func selfChecks() []*twin.Path {
	all := []*twin.Path{&passes}
	for _, p := range folds {
		all = append(all, p.check)
	}
	return all
}

func TestSelfChecks(t *testing.T) { twintest.Test(t, selfChecks()...) }

func BenchmarkSelfChecks(b *testing.B) { twintest.Benchmark(b, selfChecks()...) }

func TestAWrongFoldStepsDownToTheNext(t *testing.T) {
	wrong, next := portable, portable
	wrong.tiles = func(c []float64, columns, tops []int, a, b []float64) { tilesGo(c, columns, tops[:1], a, b) }
	next.name = "next"
	require.Equal(t, "next", firstUsable([]path{wrong.checked("a wrong fold", true), next.checked("the next", true)}).name)
	require.Contains(t, twin.Warnings()[len(twin.Warnings())-1], "a wrong fold failed a self-check")
	require.Equal(t, "portable", firstUsable([]path{next.checked("an absent fold", false)}).name)
}
