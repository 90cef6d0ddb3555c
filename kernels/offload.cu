// The offload engine's kernels: the rules as Ploskas and Samaras's Tables 1 to 6 give them, on what the host has just
// uploaded. Sn holds the reduced costs that have the wrong sign, and zeros.
#include "reduce.cuh"
#include "state.cuh"
#include "scanorder.cuh"

// gatherNonbasic forms A(:, NonBasicList) of the scaled [A I].
KERNEL gatherNonbasic(double* out, const double* a, const double* scale, const int* nonbasic, Index m, Index n) {
  COLUMNS_FOR(j, 0, n) {
    const Index v = nonbasic[j];
    BLOCK_FOR(i, m) out[j * m + i] = v < n ? a[v * m + i] * scale[n + i] * scale[v] : v - n == i;
  }
}

// edgeWeights computes 1 + diag(Y' * Y).
KERNEL edgeWeights(double* weights, const double* y, Index m, Index n) {
  COLUMNS_FOR(j, 0, n) {
    Sum squares;
    BLOCK_FOR(i, m) squares.value += y[j * m + i] * y[j * m + i];
    squares = blockReduce(squares);
    if (leads()) weights[j] = 1 + squares.value;
  }
}

// minimumRatios lowers each column's step, which starts as its own range, to its minimum ratio theta0.
KERNEL minimumRatios(double* steps, const double* y, const double* sn, const double* below, const double* above,
                     Index m, Index n, double leastPivot) {
  COLUMNS_FOR(j, 0, n) {
    if (sn[j] == 0) continue;
    Least step{steps[j]};
    BLOCK_FOR(i, m) step.join({stepTo(below[i], above[i], sn[j] > 0 ? -y[j * m + i] : y[j * m + i], leastPivot)});
    step = blockReduce(step);
    if (leads()) steps[j] = step.value;
  }
}

// chooseEntering finds the index. The factors are weights or, for the greatest increment, steps; without them the
// weights are 1. Without a list, the positions are in the order of their variables.
KERNEL chooseEntering(Index* index, Meeting* meeting, const double* sn, const int* nonbasic, const double* factors,
                      Index n, double tolerance, Index rule, Index count, Index size, Index cursor) {
  const ScanOrder order{rule, count, size, size, cursor};
  Best best;
  GRID_FOR(j, n) {
    const double gain = fabs(sn[j]);
    if (!(gain > tolerance)) continue;
    const Index v = nonbasic ? nonbasic[j] : j;
    const double factor = factors ? factors[j] : 1;
    best.offer(order.rank(v), rule == GreatestIncrement ? gain * factor : gain * gain / factor, v, j);
  }
  if (gridReduce(best, meeting) && leads()) *index = best.at();
}
