// The cuBLAS calls that the engines use, with the argument checks that NVIDIA documents.
#include <cublas_v2.h>

#include "arena.h"
#include "stream.h"

struct cublasContext {
  CUstream stream = nullptr;
  bool hasWorkspace = false;
};

namespace {

constexpr char Kind[] = "cuBLAS handle";

cublasStatus_t status(const char* name, bool frees, const std::function<void()>& body) {
  const CUresult code = guarded(name, frees, body);
  if (code == CUDA_SUCCESS) return CUBLAS_STATUS_SUCCESS;
  if (code == CUDA_ERROR_OUT_OF_MEMORY) return CUBLAS_STATUS_ALLOC_FAILED;
  return code == CUDA_ERROR_INVALID_VALUE ? CUBLAS_STATUS_INVALID_VALUE : CUBLAS_STATUS_EXECUTION_FAILED;
}

// Operand is a column-major matrix, or its transpose.
template <class Real>
struct Operand {
  const Real* at;
  size_t rows, cols, stride;  // as stored
  bool transposed;

  Operand(const Real* at, int opRows, int opCols, int stride, cublasOperation_t op)
      : at(at), rows(op ? opCols : opRows), cols(op ? opRows : opCols), stride(stride), transposed(op) {
    require(opRows >= 0 && opCols >= 0, CUDA_ERROR_INVALID_VALUE, "a dimension is negative");
    require(stride >= std::max<int>(1, rows), CUDA_ERROR_INVALID_VALUE, "a leading dimension is too small");
  }

  Real operator()(size_t i, size_t j) const { return transposed ? at[i * stride + j] : at[j * stride + i]; }

  // check takes the lower triangle alone of a matrix that is symmetric or triangular.
  void check(bool isRead, bool lower = false) const {
    if (rows == 0 || cols == 0) return;
    checkRange(at, sizeof(Real) * ((cols - 1) * stride + rows));
    for (size_t j = 0; isRead && j < cols; j++) {
      checkInitialised(at + j * (stride + lower), rows - j * lower, sizeof(Real));
    }
  }
};

#define INLINE inline __attribute__((always_inline))  // into the plain and the fused product

template <class Real>
INLINE void addTo(Real* __restrict y, const Real* __restrict x, Real w, size_t count) {
  for (size_t i = 0; i < count; i++) y[i] += w * x[i];
}

template <class Real>
INLINE Real dot(const Real* x, const Real* y, size_t count) {
  constexpr size_t Ways = 16;
  Real parts[Ways] = {}, sum = 0;
  size_t i = 0;
  for (; i + Ways <= count; i += Ways) {
    for (size_t k = 0; k < Ways; k++) parts[k] += x[i + k] * y[i + k];
  }
  for (; i < count; i++) sum += x[i] * y[i];
  for (Real part : parts) sum += part;
  return sum;
}

// multiply sets c, or its lower triangle alone, to alpha a b + beta c. With beta zero, c is not read.
template <class Real>
INLINE void multiply(Real alpha, const Operand<Real>& a, const Operand<Real>& b, Real beta, const Operand<Real>& c,
                     bool lower) {
  a.check(true);
  b.check(true);
  c.check(beta != 0, lower);
  const size_t depth = a.transposed ? a.rows : a.cols;
  require(!a.transposed || !b.transposed, CUDA_ERROR_NOT_SUPPORTED, "only one operand may be transposed");
  std::vector<std::pair<size_t, size_t>> spans(a.transposed ? 0 : depth, {0, c.rows});  // of each column's nonzeros
  for (size_t k = 0; c.cols > 1 && k < spans.size(); k++) {
    auto& [from, to] = spans[k];
    while (from < to && a(from, k) == 0) from++;
    while (from < to && a(to - 1, k) == 0) to--;
  }
  for (size_t j = 0; j < c.cols; j++) {
    const size_t first = lower ? j : 0;
    Real* out = const_cast<Real*>(c.at) + j * c.stride;
    for (size_t i = first; beta != 1 && i < c.rows; i++) out[i] = beta == 0 ? 0 : beta * out[i];
    for (size_t i = first; a.transposed && i < c.rows; i++) {
      out[i] += alpha * dot(a.at + i * a.stride, b.at + j * b.stride, depth);
    }
    for (size_t k = 0; !a.transposed && k < depth; k++) {
      const size_t from = std::max(first, spans[k].first), to = spans[k].second;
      if (from < to && b(k, j) != 0) addTo(out + from, a.at + k * a.stride + from, alpha * b(k, j), to - from);
    }
  }
}

template <class... Argument>
__attribute__((target_clones("avx2", "default"))) void multiplyPlain(Argument... arguments) {
  multiply(arguments...);
}

template <class... Argument>
__attribute__((target("fma"))) void multiplyFused(Argument... arguments) {
  multiply(arguments...);
}

template <class... Argument>
void product(Argument... arguments) {
  isFused() ? multiplyFused(arguments...) : multiplyPlain(arguments...);
}

// substitute replaces b by the inverse of l times b. Either may be transposed, and l is stored as a lower triangle.
void substitute(const Operand<double>& l, const Operand<double>& b) {
  l.check(true, true);
  b.check(true);
  const size_t order = l.rows, count = b.transposed ? b.rows : b.cols;
  const size_t down = b.transposed ? b.stride : 1, across = b.transposed ? 1 : b.stride;
  double* x = const_cast<double*>(b.at);
  for (size_t step = 0; step < order; step++) {
    const size_t k = l.transposed ? order - 1 - step : step;
    for (size_t j = 0; j < count; j++) x[k * down + j * across] /= l(k, k);
    for (size_t i = l.transposed ? 0 : k + 1; i < (l.transposed ? k : order); i++) {
      for (size_t j = 0; j < count; j++) x[i * down + j * across] -= l(i, k) * x[k * down + j * across];
    }
  }
}

// issue queues the work of a call, with its arithmetic. The scalars are read at the call, so a graph keeps those that
// it was captured with.
void issue(cublasHandle_t h, const char* kind, long long flops, const std::function<void()>& work) {
  owned(h, Kind);
  require(h->hasWorkspace || !isCapturing(h->stream), CUDA_ERROR_STREAM_CAPTURE_UNSUPPORTED,
          "a captured product needs a workspace, set after the stream");
  if (!context().hasBlasKernels) {  // which are loaded at their first use
    require(!isCapturing(h->stream), CUDA_ERROR_STREAM_CAPTURE_UNSUPPORTED, "cuBLAS loads its kernels in a capture");
    occupy(std::min<size_t>(256 << 20, memoryOf(context()) / 16));
    context().hasBlasKernels = true;
  }
  enqueue(h->stream, {kind, [=] { numbers["flops"] += flops, work(); }});
}

void requireLower(cublasFillMode_t fill, cublasDiagType_t diagonal = CUBLAS_DIAG_NON_UNIT) {
  require(fill == CUBLAS_FILL_MODE_LOWER && diagonal == CUBLAS_DIAG_NON_UNIT, CUDA_ERROR_NOT_SUPPORTED,
          "only the lower triangle is supported, with its diagonal");
}

cublasOperation_t opposite(cublasOperation_t op) { return op ? CUBLAS_OP_N : CUBLAS_OP_T; }

template <class Real>
void gemv(cublasHandle_t h, cublasOperation_t op, int m, int n, Real alpha, const Real* a, int lda, const Real* x,
          int incx, Real beta, Real* y, int incy) {
  require(incx != 0 && incy != 0, CUDA_ERROR_INVALID_VALUE, "an increment is zero");
  require(incx == 1 && incy == 1, CUDA_ERROR_NOT_SUPPORTED, "only contiguous vectors are supported");
  const int rows = op ? n : m, depth = op ? m : n;
  const Operand<Real> matrix(a, rows, depth, lda, op), in(x, depth, 1, std::max(1, depth), CUBLAS_OP_N),
      out(y, rows, 1, std::max(1, rows), CUBLAS_OP_N);
  issue(h, "gemvs", 2LL * m * n, [=] { product(alpha, matrix, in, beta, out, false); });
}

}  // namespace

cublasStatus_t cublasGetProperty(libraryPropertyType which, int* value) {
  *value = which == MAJOR_VERSION ? CUBLAS_VER_MAJOR : 0;
  return CUBLAS_STATUS_SUCCESS;
}

cublasStatus_t cublasCreate(cublasHandle_t* h) {
  return status(__func__, false, [&] {
    context();
    forbidInCapture();
    adopt(*h = new cublasContext, Kind);
    numbers["handles"]++;
  });
}

cublasStatus_t cublasDestroy(cublasHandle_t h) {
  return status(__func__, true, [&] { disown(h, Kind), delete h, waitForContext(); });
}

cublasStatus_t cublasSetStream(cublasHandle_t h, cudaStream_t stream) {
  return status(__func__, false, [&] { owned(h, Kind), *h = {stream, false}; });
}

cublasStatus_t cublasSetWorkspace(cublasHandle_t h, void* at, size_t size) {
  return status(__func__, false, [&] {
    owned(h, Kind);
    checkRange(at, size);
    require(uintptr_t(at) % 256 == 0, CUDA_ERROR_INVALID_VALUE, "the workspace is not aligned to 256 bytes");
    reserve(at);
    numbers["workspace"] = size;
    h->hasWorkspace = true;
  });
}

cublasStatus_t cublasDgemm(cublasHandle_t h, cublasOperation_t opA, cublasOperation_t opB, int m, int n, int k,
                           const double* alpha, const double* a, int lda, const double* b, int ldb, const double* beta,
                           double* c, int ldc) {
  return status(__func__, false, [&] {
    numbers["deepest_gemm"] = std::max<long long>(numbers["deepest_gemm"], k);
    const Operand<double> left(a, m, k, lda, opA), right(b, k, n, ldb, opB), out(c, m, n, ldc, CUBLAS_OP_N);
    issue(h, "gemms", 2LL * m * n * k, [=, alpha = *alpha, beta = *beta] {
      product(alpha, left, right, beta, out, false);
    });
  });
}

cublasStatus_t cublasDsyrk(cublasHandle_t h, cublasFillMode_t fill, cublasOperation_t op, int n, int k,
                           const double* alpha, const double* a, int lda, const double* beta, double* c, int ldc) {
  return status(__func__, false, [&] {
    requireLower(fill);
    const Operand<double> left(a, n, k, lda, op), right(a, k, n, lda, opposite(op)), out(c, n, n, ldc, CUBLAS_OP_N);
    issue(h, "syrks", 1LL * n * n * k, [=, alpha = *alpha, beta = *beta] {
      product(alpha, left, right, beta, out, true);
    });
  });
}

cublasStatus_t cublasDsyr2k(cublasHandle_t h, cublasFillMode_t fill, cublasOperation_t op, int n, int k,
                            const double* alpha, const double* a, int lda, const double* b, int ldb, const double* beta,
                            double* c, int ldc) {
  return status(__func__, false, [&] {
    requireLower(fill);
    const Operand<double> first(a, n, k, lda, op), firstT(a, k, n, lda, opposite(op)), second(b, n, k, ldb, op),
        secondT(b, k, n, ldb, opposite(op)), out(c, n, n, ldc, CUBLAS_OP_N);
    issue(h, "syrks", 2LL * n * n * k, [=, alpha = *alpha, beta = *beta] {
      product(alpha, first, secondT, beta, out, true);
      product(alpha, second, firstT, 1.0, out, true);
    });
  });
}

// A solve from the right is one from the left with both matrices transposed.
cublasStatus_t cublasDtrsm(cublasHandle_t h, cublasSideMode_t side, cublasFillMode_t fill, cublasOperation_t op,
                           cublasDiagType_t diagonal, int m, int n, const double* alpha, const double* a, int lda,
                           double* b, int ldb) {
  return status(__func__, false, [&] {
    requireLower(fill, diagonal);
    require(*alpha == 1, CUDA_ERROR_NOT_SUPPORTED, "a triangular solve cannot scale");
    const bool left = side == CUBLAS_SIDE_LEFT;
    const int order = left ? m : n, count = left ? n : m;
    const Operand<double> l(a, order, order, lda, left ? op : opposite(op)),
        x(b, order, count, ldb, left ? CUBLAS_OP_N : CUBLAS_OP_T);
    issue(h, "trsms", 1LL * order * order * count, [=] { substitute(l, x); });
  });
}

cublasStatus_t cublasDtrsv(cublasHandle_t h, cublasFillMode_t fill, cublasOperation_t op, cublasDiagType_t diagonal,
                           int n, const double* a, int lda, double* x, int incx) {
  const double one = 1;
  if (incx != 1) return CUBLAS_STATUS_NOT_SUPPORTED;
  return cublasDtrsm(h, CUBLAS_SIDE_LEFT, fill, op, diagonal, n, 1, &one, a, lda, x, std::max(1, n));
}

cublasStatus_t cublasDgemv(cublasHandle_t h, cublasOperation_t op, int m, int n, const double* alpha, const double* a,
                           int lda, const double* x, int incx, const double* beta, double* y, int incy) {
  return status(__func__, false, [&] { gemv(h, op, m, n, *alpha, a, lda, x, incx, *beta, y, incy); });
}

cublasStatus_t cublasSgemv(cublasHandle_t h, cublasOperation_t op, int m, int n, const float* alpha, const float* a,
                           int lda, const float* x, int incx, const float* beta, float* y, int incy) {
  return status(__func__, false, [&] { gemv(h, op, m, n, *alpha, a, lda, x, incx, *beta, y, incy); });
}
