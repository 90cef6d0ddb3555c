// The cuBLAS calls that the engines use, with the argument checks that NVIDIA documents.
#include <cublas_v2.h>

#include "standin.h"

struct cublasContext {
  CUstream stream = nullptr;
  bool hasWorkspace = false;
};

namespace {

constexpr char Kind[] = "cuBLAS handle";

cublasStatus_t status(const char* name, bool frees, const std::function<void()>& body) {
  const CUresult code = guarded(name, frees, body);
  if (code == CUDA_SUCCESS) return CUBLAS_STATUS_SUCCESS;
  return code == CUDA_ERROR_INVALID_VALUE ? CUBLAS_STATUS_INVALID_VALUE : CUBLAS_STATUS_EXECUTION_FAILED;
}

// Operand is a column-major matrix, or its transpose.
struct Operand {
  const double* at;
  size_t rows, cols, stride;  // as stored
  bool transposed;

  Operand(const double* at, int opRows, int opCols, int stride, cublasOperation_t op)
      : at(at), rows(op ? opCols : opRows), cols(op ? opRows : opCols), stride(stride), transposed(op) {
    require(opRows >= 0 && opCols >= 0, CUDA_ERROR_INVALID_VALUE, "a dimension is negative");
    require(stride >= std::max<int>(1, rows), CUDA_ERROR_INVALID_VALUE, "a leading dimension is too small");
  }

  double operator()(size_t i, size_t j) const { return transposed ? at[i * stride + j] : at[j * stride + i]; }

  void check(bool isRead) const {
    if (rows > 0 && cols > 0) checkRange(at, sizeof(double) * ((cols - 1) * stride + rows));
    for (size_t j = 0; isRead && j < cols; j++) checkInitialised(at + j * stride, rows);
  }
};

__attribute__((target_clones("avx2", "default"))) void addTo(double* __restrict y, const double* __restrict x, double w,
                                                            size_t count) {
  for (size_t i = 0; i < count; i++) y[i] += w * x[i];
}

// multiply sets c to alpha a b + beta c. With beta zero, c is not read.
void multiply(double alpha, const Operand& a, const Operand& b, double beta, const Operand& c) {
  a.check(true);
  b.check(true);
  c.check(beta != 0);
  const size_t depth = a.transposed ? a.rows : a.cols;
  std::vector<double> straight;  // a, if it is stored the other way and used often
  if (a.transposed && c.cols > 1) {
    for (size_t k = 0; k < depth; k++) {
      for (size_t i = 0; i < c.rows; i++) straight.push_back(a(i, k));
    }
  }
  for (size_t j = 0; j < c.cols; j++) {
    double* out = const_cast<double*>(c.at) + j * c.stride;
    for (size_t i = 0; beta != 1 && i < c.rows; i++) out[i] = beta == 0 ? 0 : beta * out[i];
    if (a.transposed && c.cols == 1) {
      for (size_t i = 0; i < c.rows; i++) {
        double sum = 0;
        for (size_t k = 0; k < depth; k++) sum += a(i, k) * b(k, 0);
        out[i] += alpha * sum;
      }
      continue;
    }
    for (size_t k = 0; k < depth; k++) {
      if (b(k, j) != 0) addTo(out, a.transposed ? &straight[k * c.rows] : a.at + k * a.stride, alpha * b(k, j), c.rows);
    }
  }
}

// The scalars are read at the call, so a graph keeps those that it was captured with.
void issue(cublasHandle_t h, const char* kind, double alpha, Operand a, Operand b, double beta, Operand c) {
  owned(h, Kind);
  require(h->hasWorkspace || !isCapturing(h->stream), CUDA_ERROR_STREAM_CAPTURE_UNSUPPORTED,
          "a captured product needs a workspace, set after the stream");
  enqueue(h->stream, {kind, [=] { multiply(alpha, a, b, beta, c); }});
}

}  // namespace

cublasStatus_t cublasCreate(cublasHandle_t* h) {
  return status(__func__, false, [&] { context(), forbidInCapture(), adopt(*h = new cublasContext, Kind); });
}

cublasStatus_t cublasDestroy(cublasHandle_t h) {
  return status(__func__, true, [&] { disown(h, Kind), delete h; });
}

cublasStatus_t cublasSetStream(cublasHandle_t h, cudaStream_t stream) {
  return status(__func__, false, [&] { owned(h, Kind), *h = {stream, false}; });
}

cublasStatus_t cublasSetWorkspace(cublasHandle_t h, void* at, size_t size) {
  return status(__func__, false, [&] {
    owned(h, Kind);
    checkRange(at, size);
    require(uintptr_t(at) % 256 == 0, CUDA_ERROR_INVALID_VALUE, "the workspace is not aligned to 256 bytes");
    h->hasWorkspace = true;
  });
}

cublasStatus_t cublasDgemm(cublasHandle_t h, cublasOperation_t opA, cublasOperation_t opB, int m, int n, int k,
                           const double* alpha, const double* a, int lda, const double* b, int ldb, const double* beta,
                           double* c, int ldc) {
  return status(__func__, false, [&] {
    issue(h, "gemms", *alpha, {a, m, k, lda, opA}, {b, k, n, ldb, opB}, *beta, {c, m, n, ldc, CUBLAS_OP_N});
  });
}

cublasStatus_t cublasDgemv(cublasHandle_t h, cublasOperation_t op, int m, int n, const double* alpha, const double* a,
                           int lda, const double* x, int incx, const double* beta, double* y, int incy) {
  return status(__func__, false, [&] {
    require(incx != 0 && incy != 0, CUDA_ERROR_INVALID_VALUE, "an increment is zero");
    require(incx == 1 && incy == 1, CUDA_ERROR_NOT_SUPPORTED, "only contiguous vectors are supported");
    const int rows = op ? n : m, depth = op ? m : n;
    issue(h, "gemvs", *alpha, {a, rows, depth, lda, op}, {x, depth, 1, std::max(1, depth), CUBLAS_OP_N}, *beta,
          {y, rows, 1, std::max(1, rows), CUBLAS_OP_N});
  });
}
