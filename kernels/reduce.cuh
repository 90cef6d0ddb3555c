// Reductions over a warp, a block and a grid. Each joins its values in a fixed order, so the result does not depend on
// how threads and blocks are scheduled. A value is a struct of 8-byte words with a member function `join`.
#pragma once
#include "common.cuh"

constexpr int Lanes = 32;
constexpr int Warps = Threads / Lanes;
constexpr unsigned AllLanes = 0xffffffffu;

struct Sum {
  double value = 0;
  __device__ void join(const Sum& other) { value += other.value; }
};

struct Total {
  Index value = 0;
  __device__ void join(const Total& other) { value += other.value; }
};

// worse is fmax that keeps a NaN, which must not pass for feasible.
DEVICE double worse(double a, double b) { return a > b || a != a ? a : b; }

struct Least {
  double value = infinity();
  __device__ void join(const Least& other) { value = fmin(value, other.value); }
};

// Best is the candidate with the lowest rank, then the highest score, then the lowest variable.
struct Best {
  Index rank = 0x7fffffffffffffffLL;
  double score = 0;
  Index tag = -1;  // the variable in the upper half, and its position in the lower

  __device__ bool found() const { return tag >= 0; }
  __device__ Index at() const { return found() ? tag & 0xffffffffLL : -1; }
  __device__ void join(const Best& other) {
    if (other.rank != rank ? other.rank < rank : other.score != score ? other.score > score : other.tag < tag) {
      *this = other;
    }
  }
  __device__ void offer(Index itsRank, double itsScore, Index variable, Index position) {
    if (itsScore == itsScore) join(Best{itsRank, itsScore, variable << 32 | position});  // NaN has no order
  }
};

template <class T>
struct Words {
  static constexpr int Count = sizeof(T) / sizeof(Index);
  static_assert(Count <= MaxWords, "the meeting place is too small");
  Index word[Count];

  static __device__ Words of(const T& value) {
    Words words;
    memcpy(words.word, &value, sizeof value);
    return words;
  }
  static __device__ T read(const volatile Index* from) {
    Words words;
    for (int k = 0; k < Count; k++) words.word[k] = from[k];
    return words.value();
  }
  __device__ void write(Index* to) const {
    for (int k = 0; k < Count; k++) to[k] = word[k];
  }
  __device__ T value() const {
    T result;
    memcpy(static_cast<void*>(&result), word, sizeof result);
    return result;
  }
};

static __device__ Index* blockScratch() {
  __shared__ Index scratch[Warps * MaxWords];
  return scratch;
}

// warpReduce leaves the result in the first lane. All lanes must call it.
template <class T>
DEVICE T warpReduce(T value) {
  for (int offset = Lanes / 2; offset > 0; offset /= 2) {
    Words<T> other = Words<T>::of(value);
    for (Index& word : other.word) word = __shfl_down_sync(AllLanes, word, offset);
    value.join(other.value());
  }
  return value;
}

// blockReduce gives the result to every thread. All must call it, and it is a barrier.
template <class T>
DEVICE T blockReduce(T value) {
  Index* scratch = blockScratch();
  value = warpReduce(value);
  if (threadIdx.x % Lanes == 0) Words<T>::of(value).write(scratch + threadIdx.x / Lanes * MaxWords);
  __syncthreads();
  value = Words<T>::read(scratch);
  for (int warp = 1; warp < Warps; warp++) value.join(Words<T>::read(scratch + warp * MaxWords));
  __syncthreads();
  return value;
}

// lastBlock reports whether every other block has called it already. That block sees all that the others wrote.
DEVICE bool lastBlock(Meeting* meeting) {
  __threadfence();
  __syncthreads();
  bool last = false;
  if (leads()) {
    last = atomicAdd(&meeting->arrived, 1) == int(gridDim.x) - 1;
    if (last) meeting->arrived = 0;
    __threadfence();
  }
  return __syncthreads_or(last);
}

// gridReduce reports whether this is the last block, whose threads then hold the result.
template <class T>
DEVICE bool gridReduce(T& value, Meeting* meeting) {
  value = blockReduce(value);
  if (gridDim.x == 1) return true;
  if (leads()) Words<T>::of(value).write(meeting->parts + blockIdx.x * MaxWords);
  if (!lastBlock(meeting)) return false;
  value = T();
  BLOCK_FOR(block, gridDim.x) value.join(Words<T>::read(meeting->parts + block * MaxWords));
  value = blockReduce(value);
  return true;
}

// blockList appends the numbers of a range that `keep` accepts to a list, in order, and returns its new length.
template <class Keep>
DEVICE Index blockList(int* list, Index length, Index from, Index end, Keep keep) {
  Index* counts = blockScratch();
  const int lane = threadIdx.x % Lanes, warp = threadIdx.x / Lanes;
  for (Index first = from; first < end; first += Threads) {
    const Index i = first + threadIdx.x;
    const bool kept = i < end && keep(i);
    const unsigned votes = __ballot_sync(AllLanes, kept);
    if (lane == 0) counts[warp] = __popc(votes);
    __syncthreads();
    for (int w = 0; w < Warps; w++) {
      if (w == warp && kept) list[length + __popc(votes & ((1u << lane) - 1))] = int(i);
      length += counts[w];
    }
    __syncthreads();
  }
  return length;
}
