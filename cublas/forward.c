//go:build cuda

// The functions of the driver and of cuBLAS that this package calls, passed on to the loaded libraries. Those of the
// same name in CUDA 12 and 13 take the same arguments, so a build with the headers of either runs on both.
#define _GNU_SOURCE
#include "forward.h"

#include <cublas_v2.h>
#include <cuda.h>
#include <dlfcn.h>
#include <string.h>

static void *driver, *blas;

static char* load(void** library, const char* path, int flags) {
  if ((*library = dlopen(path, RTLD_NOW | RTLD_LOCAL | flags))) return NULL;
  const char* message = dlerror();
  return strdup(message ? message : "not loaded");
}

char* loadDriver(const char* path) { return load(&driver, path, 0); }
char* loadBlas(const char* path, int onlyIfLoaded) { return load(&blas, path, onlyIfLoaded ? RTLD_NOLOAD : 0); }

const char* ownPath(void) {
  Dl_info info;
  return dladdr(&driver, &info) ? info.dli_fname : "";
}

#define FORWARD(Result, missing, library, symbol, name, parameters, ...) \
  HIDDEN Result name parameters {                                        \
    static Result(*_Atomic real) parameters;                             \
    if (!real && library) real = dlsym(library, symbol);                 \
    return real ? real(__VA_ARGS__) : missing;                           \
  }
#define DRIVER_AS(symbol, ...) FORWARD(CUresult, CUDA_ERROR_NOT_FOUND, driver, symbol, __VA_ARGS__)
#define DRIVER(name, ...) DRIVER_AS(SYMBOL(name), name, __VA_ARGS__)
#define BLAS(name, ...) FORWARD(cublasStatus_t, CUBLAS_STATUS_NOT_INITIALIZED, blas, SYMBOL(name), name, __VA_ARGS__)

// The bindings call cuInit as the program starts, and exit if it fails. startDriver calls the real one.
HIDDEN CUresult cuInit(unsigned flags) { return CUDA_SUCCESS; }
DRIVER_AS("cuInit", realInit, (unsigned flags), flags)
int startDriver(void) { return realInit(0); }

DRIVER(cuDriverGetVersion, (int* version), version)
DRIVER(cuGetErrorName, (CUresult code, const char** name), code, name)

DRIVER(cuDeviceGetCount, (int* count), count)
DRIVER(cuDeviceGet, (CUdevice* device, int index), device, index)
DRIVER(cuDeviceGetName, (char* name, int size, CUdevice device), name, size, device)
DRIVER(cuDeviceTotalMem, (size_t* bytes, CUdevice device), bytes, device)
DRIVER(cuDeviceGetAttribute, (int* value, CUdevice_attribute which, CUdevice device), value, which, device)
DRIVER(cuDevicePrimaryCtxRetain, (CUcontext* context, CUdevice device), context, device)
DRIVER(cuDevicePrimaryCtxRelease, (CUdevice device), device)
DRIVER(cuCtxPushCurrent, (CUcontext context), context)
DRIVER(cuCtxPopCurrent, (CUcontext* context), context)

DRIVER(cuMemGetInfo, (size_t* free, size_t* total), free, total)
DRIVER(cuMemAlloc, (CUdeviceptr* at, size_t size), at, size)
DRIVER(cuMemFree, (CUdeviceptr at), at)
DRIVER(cuMemAllocHost, (void** at, size_t size), at, size)
DRIVER(cuMemFreeHost, (void* at), at)
DRIVER(cuMemsetD8Async, (CUdeviceptr at, unsigned char value, size_t size, CUstream s), at, value, size, s)
DRIVER(cuMemcpyHtoDAsync, (CUdeviceptr to, const void* from, size_t size, CUstream s), to, from, size, s)
DRIVER(cuMemcpyDtoHAsync, (void* to, CUdeviceptr from, size_t size, CUstream s), to, from, size, s)

DRIVER(cuModuleLoadDataEx, (CUmodule* module, const void* image, unsigned count, CUjit_option* options, void** values),
       module, image, count, options, values)
DRIVER(cuModuleUnload, (CUmodule module), module)
DRIVER(cuModuleGetFunction, (CUfunction* f, CUmodule module, const char* name), f, module, name)
DRIVER(cuFuncGetAttribute, (int* value, CUfunction_attribute which, CUfunction f), value, which, f)
DRIVER(cuFuncSetAttribute, (CUfunction f, CUfunction_attribute which, int value), f, which, value)
DRIVER(cuLaunchKernel,
       (CUfunction f, unsigned gridX, unsigned gridY, unsigned gridZ, unsigned blockX, unsigned blockY, unsigned blockZ,
        unsigned shared, CUstream s, void** arguments, void** extra),
       f, gridX, gridY, gridZ, blockX, blockY, blockZ, shared, s, arguments, extra)

DRIVER(cuStreamCreate, (CUstream* s, unsigned flags), s, flags)
DRIVER(cuStreamDestroy, (CUstream s), s)
DRIVER(cuStreamSynchronize, (CUstream s), s)
DRIVER(cuStreamBeginCapture, (CUstream s, CUstreamCaptureMode mode), s, mode)
DRIVER(cuStreamEndCapture, (CUstream s, CUgraph* graph), s, graph)
DRIVER(cuGraphInstantiateWithFlags, (CUgraphExec* e, CUgraph graph, unsigned long long flags), e, graph, flags)
DRIVER(cuGraphLaunch, (CUgraphExec e, CUstream s), e, s)
DRIVER(cuGraphDestroy, (CUgraph graph), graph)
DRIVER(cuGraphExecDestroy, (CUgraphExec e), e)
DRIVER(cuEventCreate, (CUevent* event, unsigned flags), event, flags)
DRIVER(cuEventRecord, (CUevent event, CUstream s), event, s)
DRIVER(cuEventSynchronize, (CUevent event), event)
DRIVER(cuEventDestroy, (CUevent event), event)

// CUDA 13's headers name a second version of this one, which older drivers lack.
DRIVER_AS("cuEventElapsedTime", cuEventElapsedTime, (float* ms, CUevent from, CUevent to), ms, from, to)

BLAS(cublasGetProperty, (libraryPropertyType which, int* value), which, value)
BLAS(cublasCreate, (cublasHandle_t* h), h)
BLAS(cublasDestroy, (cublasHandle_t h), h)
BLAS(cublasSetStream, (cublasHandle_t h, cudaStream_t s), h, s)
BLAS(cublasSetWorkspace, (cublasHandle_t h, void* at, size_t size), h, at, size)
BLAS(cublasDgemm,
     (cublasHandle_t h, cublasOperation_t opA, cublasOperation_t opB, int m, int n, int k, const double* alpha,
      const double* a, int lda, const double* b, int ldb, const double* beta, double* c, int ldc),
     h, opA, opB, m, n, k, alpha, a, lda, b, ldb, beta, c, ldc)
BLAS(cublasDsyrk,
     (cublasHandle_t h, cublasFillMode_t fill, cublasOperation_t op, int n, int k, const double* alpha, const double* a,
      int lda, const double* beta, double* c, int ldc),
     h, fill, op, n, k, alpha, a, lda, beta, c, ldc)
BLAS(cublasDsyr2k,
     (cublasHandle_t h, cublasFillMode_t fill, cublasOperation_t op, int n, int k, const double* alpha, const double* a,
      int lda, const double* b, int ldb, const double* beta, double* c, int ldc),
     h, fill, op, n, k, alpha, a, lda, b, ldb, beta, c, ldc)
BLAS(cublasDtrsm,
     (cublasHandle_t h, cublasSideMode_t side, cublasFillMode_t fill, cublasOperation_t op, cublasDiagType_t diagonal,
      int m, int n, const double* alpha, const double* a, int lda, double* b, int ldb),
     h, side, fill, op, diagonal, m, n, alpha, a, lda, b, ldb)
BLAS(cublasDtrsv,
     (cublasHandle_t h, cublasFillMode_t fill, cublasOperation_t op, cublasDiagType_t diagonal, int n, const double* a,
      int lda, double* x, int incx),
     h, fill, op, diagonal, n, a, lda, x, incx)

#define GEMV(name, Real)                                                                                        \
  BLAS(name,                                                                                                    \
       (cublasHandle_t h, cublasOperation_t op, int m, int n, const Real* alpha, const Real* a, int lda,        \
        const Real* x, int incx, const Real* beta, Real* y, int incy),                                          \
       h, op, m, n, alpha, a, lda, x, incx, beta, y, incy)
GEMV(cublasDgemv, double)
GEMV(cublasSgemv, float)
