//go:build cuda

package cublas_test

import (
	"fmt"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/gpusimplex/gpusimplex/cublas"
	"github.com/gpusimplex/gpusimplex/kernels"
	"github.com/gpusimplex/gpusimplex/tools/standin"
)

func open(t *testing.T) *cublas.Context {
	gpu, err := cublas.Open(0, kernels.PTX())
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, gpu.Close()) })
	return gpu
}

func TestAnotherGoroutineCannotSpoilACapture(t *testing.T) {
	gpu, other := open(t), open(t)
	at, calls := gpu.Alloc(8), 0
	var closing sync.WaitGroup
	graph := gpu.Capture(func() {
		if calls++; calls == 2 { // the first is a rehearsal
			closed := make(chan struct{})
			closing.Go(func() {
				assert.NoError(t, other.Close())
				assert.NoError(t, cublas.Release()) // which destroys a cuBLAS handle
				close(closed)
			})
			select {
			case <-closed:
			case <-time.After(100 * time.Millisecond): // it is rightly held up
			}
		}
		gpu.Zero(at, 8)
	})
	closing.Wait()
	gpu.Replay(graph)
	require.NoError(t, cublas.Download(gpu, make([]float64, 1), at))
}

func TestALargeUploadGoesThroughPinnedMemoryInParts(t *testing.T) {
	standin.Require(t)
	values := make([]int32, 1_300_000)
	for k := range values {
		values[k] = int32(k)
	}
	gpu, pageable := open(t), standin.Get("uploaded_pageable")
	at := gpu.Alloc(4 * len(values))
	cublas.Upload(gpu, at, values[:3])
	cublas.Upload(gpu, at+12, values[3:])
	back := make([]int32, len(values))
	require.NoError(t, cublas.Download(gpu, back, at))
	require.True(t, slices.Equal(values, back))
	require.Equal(t, pageable, standin.Get("uploaded_pageable"))
}

func TestUploadedValuesMayChangeAtOnce(t *testing.T) {
	gpu, values := open(t), []float64{1}
	at := gpu.Alloc(8)
	cublas.Upload(gpu, at, values)
	values[0] = 2
	require.NoError(t, cublas.Download(gpu, values, at))
	require.Equal(t, []float64{1}, values)
}

func TestManyUploadsHoldFewEvents(t *testing.T) {
	standin.Require(t)
	gpu, before := open(t), standin.Get("live")
	at := gpu.Alloc(8)
	for range 2000 {
		cublas.Upload(gpu, at, []float64{1})
	}
	require.NoError(t, gpu.Err())
	require.Less(t, standin.Get("live")-before, int64(600))
}

func TestAClosedContextLeavesItsStreamToTheNext(t *testing.T) {
	first := open(t)
	require.NoError(t, first.Close())
	second := open(t)
	at := second.Alloc(8)
	first.Zero(at, 8)
	require.ErrorContains(t, first.Err(), "closed")
	require.NoError(t, first.Close())
	second.Zero(at, 8)
	require.NoError(t, cublas.Download(second, make([]float64, 1), at))
}

func TestAFaultEndsTheProcessesUseOfEveryDevice(t *testing.T) {
	standin.Require(t)
	standin.Set(t, "devices", 2)
	idle, gpu := open(t), open(t)
	require.NoError(t, idle.Close())
	gpu.Launch("arrange", 1, 32, cublas.Pointer(8))
	require.ErrorContains(t, cublas.Download(gpu, make([]float64, 1), gpu.Alloc(8)), "this process cannot use CUDA")
	require.NoError(t, gpu.Close())
	for device := range 2 {
		_, err := cublas.Open(device, kernels.PTX())
		require.ErrorContains(t, err, "CUDA_ERROR_ILLEGAL_ADDRESS, after which this process cannot use CUDA")
	}
}

func TestTheNextContextGetsTheSameMemoryAndGraphs(t *testing.T) {
	standin.Require(t)
	use := func(cleared int) (allocations, captures int64) {
		allocations, captures = standin.Get("allocations"), standin.Get("captures")
		gpu := open(t)
		first, second := gpu.Alloc(16), gpu.Alloc(16)
		cublas.Upload(gpu, second, []float64{1, 2})
		gpu.Replay(gpu.Capture(func() { gpu.Zero(first, 8); gpu.Zero(second, 8*cleared) }))
		back := make([]float64, 2)
		require.NoError(t, cublas.Download(gpu, back, second))
		require.Equal(t, []float64{0, float64(4 - 2*cleared)}, back)
		require.NoError(t, gpu.Close())
		return standin.Get("allocations") - allocations, standin.Get("captures") - captures
	}
	use(1)
	for k, cleared := range []int{2, 1, 2} {
		allocations, captures := use(cleared)
		require.Zero(t, allocations)
		require.Equal(t, k == 0, captures == 1)
	}
}

func TestLittleMemoryIsKept(t *testing.T) {
	standin.Require(t)
	standin.Set(t, "memory", 640<<20)
	gpu, other := open(t), open(t)
	free, live := other.FreeMemory(), standin.Get("live")
	for range 10 {
		gpu.Alloc(9 << 20)
	}
	require.NoError(t, gpu.Close())
	require.EqualValues(t, 2, standin.Get("live")-live, "a 32nd of the memory")

	require.Greater(t, other.FreeMemory(), free)
	_, fits := other.TryAlloc(int(other.FreeMemory()))
	require.True(t, fits, "what was kept makes way")
}

func TestCuBLASIsWarmAndHasTheWorkspaceOfItsCard(t *testing.T) {
	for capability, mebibytes := range map[int64]int64{89: 4, 90: 32, 120: 32} {
		t.Run(fmt.Sprint(capability), func(t *testing.T) {
			standin.Require(t)
			standin.Set(t, "capability", capability)
			gpu := open(t)
			at := gpu.Alloc(16)
			gpu.Capture(func() { gpu.Gemv(1, cublas.Matrix{At: at, Rows: 1, Cols: 1, Stride: 1}, at, 0, at+8) })
			require.NoError(t, gpu.Err())
			require.Equal(t, mebibytes<<20, standin.Get("workspace"))
		})
	}
}

func TestPeaksAreThoseOfTheDataSheet(t *testing.T) {
	standin.Require(t) // which has a V100's attributes
	flops, bandwidth, multiprocessors, err := cublas.Peaks(0)
	require.NoError(t, err)
	require.InEpsilonSlice(t, []float64{7.8e12, 900e9, 80}, []float64{flops, bandwidth, float64(multiprocessors)}, 0.01)
}
