package proof

import "github.com/gpusimplex/gpusimplex/internal/twin"

// vectorized says whether the assembly kernels run, or their twins.
var vectorized = twin.Path{Name: "the verifier's vector sums", Present: hasAsm, Kernels: func() []twin.Kernel {
	type v = []float64
	return []twin.Kernel{
		twin.Of("dot", dotGo, dotAsm, func(f func(_, _ v) (_, _ float64), d *twin.Data) {
			n := d.Length(8)
			d.Keep(f(d.Floats(n), d.Floats(n)))
		}),
		twin.Of("addAndDot", addAndDotGo, addAndDotAsm, func(f func(_, _, _, _ v, _ float64) (_, _ float64), d *twin.Data) {
			n := d.Length(8)
			d.Keep(f(d.Floats(n), d.Floats(n), d.Floats(n), d.Floats(n), -3))
		}),
	}
}}
