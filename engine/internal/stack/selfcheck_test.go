package stack

import (
	"testing"

	"github.com/gpusimplex/gpusimplex/internal/twin/twintest"
)

func TestSelfCheck(t *testing.T) { twintest.Test(t, &vectorized) }

func BenchmarkSelfCheck(b *testing.B) { twintest.Benchmark(b, &vectorized) }
