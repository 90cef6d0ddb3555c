// Kernels with deliberate faults, by which the tests show what the stand-in catches.
#include "kernels/common.cuh"

static __device__ double* row() {
  __shared__ double values[Threads];
  return values;
}

// mirror reverses one block's values through shared memory, which needs the barrier.
KERNEL mirror(double* values, Index barrier) {
  row()[threadIdx.x] = values[threadIdx.x];
  if (barrier) __syncthreads();
  values[threadIdx.x] = row()[Threads - 1 - threadIdx.x];
}

KERNEL fill(double* values, Index count) { GRID_FOR(i, count) values[i] = double(i); }

// lastWriter races: its result is the thread that ran last.
KERNEL lastWriter(double* value) { *value = blockIdx.x * Threads + threadIdx.x; }

KERNEL divergentBarrier(Index waiting) {
  if (threadIdx.x < waiting) __syncthreads();
}
