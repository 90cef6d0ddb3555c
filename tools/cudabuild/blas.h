// In place of NVIDIA's cublas_v2.h, which comes only with the whole of cuBLAS: as much of the library's binary
// interface as the bindings and package cublas need to compile. Cudabuild adds the functions that the bindings call.
#pragma once
#include <library_types.h>
#include <stddef.h>

typedef struct CUstream_st* cudaStream_t;
typedef struct blasHandle* cublasHandle_t;
typedef struct { float x, y; } cuComplex;
typedef struct { double x, y; } cuDoubleComplex;

typedef enum { CUBLAS_OP_N, CUBLAS_OP_T, CUBLAS_OP_C } cublasOperation_t;
typedef enum { CUBLAS_FILL_MODE_LOWER, CUBLAS_FILL_MODE_UPPER } cublasFillMode_t;
typedef enum { CUBLAS_SIDE_LEFT, CUBLAS_SIDE_RIGHT } cublasSideMode_t;
typedef enum { CUBLAS_DIAG_NON_UNIT, CUBLAS_DIAG_UNIT } cublasDiagType_t;
typedef enum {
  CUBLAS_STATUS_SUCCESS, CUBLAS_STATUS_NOT_INITIALIZED, CUBLAS_STATUS_ALLOC_FAILED = 3, CUBLAS_STATUS_INVALID_VALUE = 7,
  CUBLAS_STATUS_ARCH_MISMATCH, CUBLAS_STATUS_MAPPING_ERROR = 11, CUBLAS_STATUS_EXECUTION_FAILED = 13,
  CUBLAS_STATUS_INTERNAL_ERROR, CUBLAS_STATUS_NOT_SUPPORTED, CUBLAS_STATUS_LICENSE_ERROR
} cublasStatus_t;

// forward.c, which includes forward.h first, defines some of the functions, with const where the bindings show none.
#ifdef HIDDEN
#define DECLARE(name, ...)
#else
#define DECLARE(name, ...) cublasStatus_t name(__VA_ARGS__);
#endif

#define cublasCreate cublasCreate_v2
#define cublasDestroy cublasDestroy_v2
#define cublasSetStream cublasSetStream_v2
#define cublasSetWorkspace cublasSetWorkspace_v2
DECLARE(cublasCreate, cublasHandle_t*)
DECLARE(cublasDestroy, cublasHandle_t)
DECLARE(cublasSetStream, cublasHandle_t, cudaStream_t)
DECLARE(cublasSetWorkspace, cublasHandle_t, void*, size_t)
DECLARE(cublasGetProperty, libraryPropertyType, int*)
