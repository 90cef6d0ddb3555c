package twin

import (
	"math"
	"testing"
	"unsafe"

	"github.com/stretchr/testify/require"
)

func double(x []float64) (sum float64) {
	for k := range x {
		x[k], sum = 2*x[k], sum+x[k]
	}
	return sum
}

func pathOf(name string, kernel func([]float64) float64) *Path {
	return &Path{Name: name, Present: true, Kernels: func() []Kernel {
		return []Kernel{Of("double", double, kernel, func(f func([]float64) float64, d *Data) { d.Keep(f(d.Floats(16))) })}
	}}
}

func TestAPathThatDiffersIsLeftOutWithOneWarning(t *testing.T) {
	for name, kernel := range map[string]func([]float64) float64{
		"a wrong result": func(x []float64) float64 { return double(x) + 0x1p-40 },
		"a NaN":          func(x []float64) float64 { double(x); return math.NaN() },
		"a wrong entry":  func(x []float64) float64 { defer func() { x[15]++ }(); return double(x) },
		"an overrun":     func(x []float64) float64 { unsafe.Slice(&x[0], 17)[16] = 9; return double(x) },
	} {
		before, p := len(Warnings()), pathOf(name, kernel)
		require.False(t, p.Usable(), name)
		require.False(t, p.Usable(), name)
		require.Len(t, Warnings(), before+1)
		require.Regexp(t, "^"+name+" failed a self-check.*the kernel double gives", Warnings()[before])
	}
}

func TestAPathIsCheckedOnceAndOnlyIfPresent(t *testing.T) {
	calls, before := 0, Warnings()
	counted := func(x []float64) float64 { calls++; return double(x) }
	good, absent := pathOf("good", counted), pathOf("absent", counted)
	absent.Present = false
	require.Zero(t, calls)
	for range 3 {
		require.True(t, good.Usable())
		require.False(t, absent.Usable())
	}
	require.Equal(t, 1, calls)
	require.Equal(t, before, Warnings())
}
