// Package twintest runs the checks of package twin as tests and benchmarks.
package twintest

import (
	"math"
	"runtime"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/gpusimplex/gpusimplex/internal/twin"
)

// Need skips a test, visibly, if the path cannot run here.
func Need(t testing.TB, p *twin.Path) {
	t.Helper()
	if !p.Present {
		t.Skipf("%s cannot run on this processor, or in this build", p.Name)
	}
}

// Test compares each path with its twins on many inputs. The NEON kernels must agree on NaN and infinities too. The
// minimum and maximum of AVX treat a NaN otherwise than Go's.
func Test(t *testing.T, paths ...*twin.Path) {
	for _, p := range paths {
		t.Run(p.Name, func(t *testing.T) {
			Need(t, p)
			for seed := range uint64(300) {
				require.NoError(t, p.Compare(seed), "seed %d", seed)
				if runtime.GOARCH == "arm64" {
					require.NoError(t, p.Compare(seed, math.NaN(), math.Inf(1), math.Inf(-1)), "seed %d, not finite", seed)
				}
			}
			require.True(t, p.Usable())
		})
	}
}

// Benchmark measures what each path's first use costs.
func Benchmark(b *testing.B, paths ...*twin.Path) {
	for _, p := range paths {
		b.Run(p.Name, func(b *testing.B) {
			Need(b, p)
			for b.Loop() {
				require.NoError(b, p.Compare(0))
			}
		})
	}
}
