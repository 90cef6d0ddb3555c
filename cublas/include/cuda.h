// Lets gorgonia.org/cu build against CUDA 13, which changed five functions that it wraps. This folder goes first on the
// include path. Nothing in this project calls any of the five.
#include_next <cuda.h>

#if CUDA_VERSION >= 13000 && !defined(GPUSIMPLEX_CUDA_13)
#define GPUSIMPLEX_CUDA_13

static inline CUmemLocation locationOf(CUdevice device) {
  CUmemLocation location = {device == CU_DEVICE_CPU ? CU_MEM_LOCATION_TYPE_HOST : CU_MEM_LOCATION_TYPE_DEVICE};
  location.id = device;
  return location;
}

static inline CUresult oldCtxCreate(CUcontext* context, unsigned flags, CUdevice device) {
  return cuCtxCreate(context, NULL, flags, device);
}

static inline CUresult oldMemAdvise(CUdeviceptr at, size_t size, CUmem_advise advice, CUdevice device) {
  return cuMemAdvise(at, size, advice, locationOf(device));
}

static inline CUresult oldMemPrefetchAsync(CUdeviceptr at, size_t size, CUdevice device, CUstream stream) {
  return cuMemPrefetchAsync(at, size, locationOf(device), 0, stream);
}

static inline CUresult oldGraphAddDependencies(CUgraph graph, const CUgraphNode* from, const CUgraphNode* to,
                                               size_t n) {
  return cuGraphAddDependencies(graph, from, to, NULL, n);
}

static inline CUresult oldGraphGetEdges(CUgraph graph, CUgraphNode* from, CUgraphNode* to, size_t* n) {
  return cuGraphGetEdges(graph, from, to, NULL, n);
}

#undef cuCtxCreate
#undef cuMemAdvise
#undef cuMemPrefetchAsync
#undef cuGraphAddDependencies
#undef cuGraphGetEdges
#define cuCtxCreate oldCtxCreate
#define cuMemAdvise oldMemAdvise
#define cuMemPrefetchAsync oldMemPrefetchAsync
#define cuGraphAddDependencies oldGraphAddDependencies
#define cuGraphGetEdges oldGraphGetEdges
#endif
