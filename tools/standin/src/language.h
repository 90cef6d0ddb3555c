// CUDA C++ for the host compiler: the keywords and intrinsics that the kernels use.
#pragma once
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <initializer_list>
#include <utility>

#define __global__
#define __device__
#define __launch_bounds__(threads, blocks)
#define __shared__ static __attribute__((section("standin_shared")))

struct Dimension {
  unsigned x;
};
extern Dimension threadIdx, blockIdx, blockDim, gridDim;

int __syncthreads_or(int vote);
inline void __syncthreads() { __syncthreads_or(0); }
inline void __threadfence() {}
long long __shfl_down_sync(unsigned mask, long long value, unsigned offset);
unsigned __ballot_sync(unsigned mask, bool vote);

// Threads take turns on one core, so nothing comes between the read and the write.
inline int atomicAdd(int* at, int value) { return std::exchange(*at, *at + value); }
inline int __popc(unsigned bits) { return __builtin_popcount(bits); }
inline long long min(long long a, long long b) { return a < b ? a : b; }
inline long long max(long long a, long long b) { return a > b ? a : b; }

inline double __longlong_as_double(long long bits) {
  double x;
  memcpy(&x, &bits, sizeof x);
  return x;
}

// Registration makes a kernel known to module.cc, with the sizes of its arguments.
using Invoke = void (*)(const uint64_t* slots);
bool registerKernel(const char* name, std::initializer_list<size_t> sizes, Invoke invoke);

template <class Argument>
Argument take(const uint64_t* slot) {
  Argument argument;
  memcpy(&argument, slot, sizeof argument);
  return argument;
}

template <auto kernel, class... Argument, size_t... k>
bool registerWith(const char* name, void (*)(Argument...), std::index_sequence<k...>) {
  return registerKernel(name, {sizeof(Argument)...},
                        [](const uint64_t* slots) { kernel(take<Argument>(slots + k)...); });
}

template <class... Argument>
constexpr auto indicesOf(void (*)(Argument...)) {
  return std::index_sequence_for<Argument...>();
}

#define REGISTER(kernel) static const bool kernel##Known = registerWith<kernel>(#kernel, kernel, indicesOf(kernel));
