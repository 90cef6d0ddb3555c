//go:build cuda

package standin

import (
	"math"
	"runtime"
	"runtime/debug"
	"strings"
	"testing"
	"unsafe"

	"github.com/stretchr/testify/require"
	"gorgonia.org/cu"

	"github.com/gpusimplex/gpusimplex/cublas"
)

const threads = 128

// faults declares the kernels of src/faults.cu.
const faults = `.version 7.8
.entry mirror(.param .u64 values, .param .u64 barrier) .maxntid 128 {}
.entry fill(.param .u64 values, .param .u64 count) .maxntid 128 {}
.entry sumInShared(.param .u64 values, .param .u64 words) {}
.entry multiplyAdd(.param .u64 value, .param .f64 a, .param .f64 b, .param .f64 c) {}
.entry lastWriter(.param .u64 value) {}
.entry divergentBarrier(.param .u64 waiting) {}`

// run gives issue a context and 128 numbers that are not initialised, and then returns those.
func run(t *testing.T, ptx string, issue func(gpu *cublas.Context, values cublas.Pointer)) ([]float64, error) {
	t.Helper()
	gpu, err := cublas.Open(0, ptx)
	require.NoError(t, err)
	defer func() { require.NoError(t, gpu.Close()) }()
	values, at := make([]float64, threads), gpu.Alloc(8*threads)
	issue(gpu, at)
	return values, cublas.Download(gpu, values, at)
}

func TestRunsKernelsWithSharedMemoryInAnyOrder(t *testing.T) {
	Require(t)
	winners := map[float64]bool{}
	for _, order := range []int64{0, -1, 3} {
		Set(t, "order", order)
		values, err := run(t, faults, func(gpu *cublas.Context, at cublas.Pointer) {
			gpu.Launch("fill", 3, threads, at, threads)
			gpu.Launch("mirror", 1, threads, at, true)
			gpu.Launch("lastWriter", 4, threads, at)
		})
		require.NoError(t, err)
		require.Equal(t, []float64{126, 125}, values[1:3])
		winners[values[0]] = true
	}
	require.Len(t, winners, 3)
	require.True(t, winners[0] && winners[4*threads-1])
}

func TestGivesAKernelAllTheSharedMemory(t *testing.T) {
	Require(t)
	values, err := run(t, faults, func(gpu *cublas.Context, at cublas.Pointer) {
		most := gpu.SharedMemory("sumInShared")
		require.Greater(t, most, 48<<10)
		gpu.LaunchShared("sumInShared", 1, threads, most, at, most/4)
	})
	require.NoError(t, err)
	require.Equal(t, []float64{31 * 16, 31*16 + 32*32}, values[31:33])
}

func TestFusesInKernelsAndProductsOnRequest(t *testing.T) {
	const x, lost = 1 + 0x1p-30, 0x1p-60 // the last part of its square
	residues := func() []float64 {
		values, err := run(t, faults, func(gpu *cublas.Context, at cublas.Pointer) {
			cublas.Upload(gpu, at, []float64{0, -(1 + 0x1p-29), x})
			gpu.Launch("multiplyAdd", 1, 1, at, x, x, -(1 + 0x1p-29))
			gpu.Gemv(1, cublas.Matrix{At: at + 16, Rows: 1, Cols: 1, Stride: 1}, at+16, 1, at+8)
		})
		require.NoError(t, err)
		return values[:2]
	}
	Require(t)
	require.Equal(t, []float64{0, 0}, residues())
	Fuse(t)
	require.Equal(t, []float64{lost, lost}, residues())
}

func TestCatches(t *testing.T) {
	type context = *cublas.Context
	square := func(at cublas.Pointer, size, stride int) cublas.Matrix {
		return cublas.Matrix{At: at, Rows: size, Cols: size, Stride: stride}
	}
	for name, c := range map[string]struct {
		issue func(gpu context, at cublas.Pointer)
		cause string
	}{
		"a missing barrier": {func(gpu context, at cublas.Pointer) {
			gpu.Launch("fill", 1, threads, at, threads)
			gpu.Launch("mirror", 1, threads, at, false)
		}, "kernel mirror: a read of uninitialised memory"},
		"a barrier that some threads skip": {func(gpu context, _ cublas.Pointer) {
			gpu.Launch("divergentBarrier", 1, threads, 40)
		}, "never reach a barrier"},
		"an out-of-bounds write": {func(gpu context, at cublas.Pointer) {
			gpu.Launch("fill", 2, threads, at, threads+1)
		}, "kernel fill: a write out of bounds (block 1, thread 0)"},
		"an uninitialised read": {func(gpu context, at cublas.Pointer) {
			gpu.Launch("mirror", 1, threads, at, true)
		}, "a read of uninitialised memory"},
		"an uninitialised operand": {func(gpu context, at cublas.Pointer) {
			gpu.Gemv(1, square(at, 2, 2), at, 0, at+64)
		}, "cuBLAS reads uninitialised memory"},
		"a leading dimension that is too small": {func(gpu context, at cublas.Pointer) {
			gpu.Gemm(1, square(at, 4, 3), square(at, 4, 4), 0, square(at+512, 4, 4))
		}, "a leading dimension is too small"},
		"a leading dimension that is too large": {func(gpu context, at cublas.Pointer) {
			gpu.Zero(at, 8*threads)
			gpu.Gemm(1, square(at, 4, 50), square(at, 4, 4), 0, square(at+512, 4, 4))
		}, "out of bounds"},
		"too little shared memory": {func(gpu context, at cublas.Pointer) {
			gpu.LaunchShared("sumInShared", 1, threads, 4*threads, at, threads+1)
		}, "beyond the dynamic shared memory"},
		"too much shared memory": {func(gpu context, at cublas.Pointer) {
			gpu.LaunchShared("sumInShared", 1, threads, gpu.SharedMemory("sumInShared")+1, at, threads)
		}, "may not have so much shared memory"},
		"too many threads": {func(gpu context, at cublas.Pointer) {
			gpu.Launch("fill", 1, 2*threads, at, 1)
		}, "exceeds the limits"},
		"a kernel that the PTX lacks": {func(gpu context, at cublas.Pointer) {
			gpu.Launch("update", 1, threads, at, 0)
		}, "the PTX has no such kernel"},
		"an allocation during a capture": {func(gpu context, _ cublas.Pointer) {
			gpu.Capture(func() { gpu.Alloc(8) })
		}, "the capture is invalid"},
	} {
		t.Run(name, func(t *testing.T) {
			Require(t)
			_, err := run(t, faults, c.issue)
			require.Error(t, err)
			require.Contains(t, LastCause(), c.cause)
		})
	}
}

func TestCatchesArgumentsThatDifferFromThePTX(t *testing.T) {
	Require(t)
	_, err := run(t, strings.Replace(faults, ".u64 count", ".u32 count", 1), func(gpu *cublas.Context, at cublas.Pointer) {
		gpu.Launch("fill", 1, threads, at, 1)
	})
	require.ErrorContains(t, err, "cuModuleGetFunction fill: CUDA_ERROR_INVALID_PTX")
}

func TestMemoryStartsAsNaNAndIsClosedToTheHost(t *testing.T) {
	Require(t)
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	values, err := run(t, faults, func(_ *cublas.Context, at cublas.Pointer) {
		require.Panics(t, func() { t.Log(**(**float64)(unsafe.Pointer(&at))) })
	})
	require.NoError(t, err)
	require.True(t, math.IsNaN(values[0]))
}

func TestAMissingWaitAnotherThreadAndALeak(t *testing.T) {
	Require(t)
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	context, err := cu.Device(0).RetainPrimaryCtx()
	require.NoError(t, err)
	require.NoError(t, cu.PushCurrentCtx(context))

	before, after, ok := readEarly()
	require.True(t, ok)
	require.Equal(t, [2]float64{-1, 42}, [2]float64{before, after})

	elsewhere := make(chan error)
	go func() {
		runtime.LockOSThread()
		_, err := cu.MemAlloc(8)
		elsewhere <- err
	}()
	require.ErrorIs(t, <-elsewhere, cu.InvalidContext)

	_, err = cu.MemAlloc(8)
	require.NoError(t, err)
	_, err = cu.PopCurrentCtx()
	require.NoError(t, err)
	require.Error(t, cu.Device(0).ReleasePrimaryCtx())
	require.Contains(t, LastCause(), "leaked: device memory")
}
