// The kernels around cuBLAS's products in a round of refinement against A, and the measures. A is not scaled, so the
// vectors that meet it are. The alphas hold those vectors, as no pivot is under way.
#include "reduce.cuh"
#include "state.cuh"

// spread lists the values and reduced costs by variable, and the prices by row. It leaves the columns' values in the
// columns' alpha, and the prices in the rows' alpha, each ready to be multiplied by A.
KERNEL spread(RESIDENT) {
  const Index n = d->cols.size;
  GRID_FOR(k, variables(d)) {
    const bool basic = k >= n;
    const int v = basic ? d->rows.variable[k - n] : d->cols.variable[k];
    const double value = basic ? d->rows.value[k - n] : resting(d, v), dual = basic ? 0 : d->cols.value[k];
    d->values[v] = value;
    d->duals[v] = dual;
    if (v < n) {
      d->cols.alpha[v] = value * d->scale[v];
    } else {
      d->prices[v - n] = d->cost[v] - dual;
      d->rows.alpha[v - n] = d->prices[v - n] * d->scale[v];
    }
  }
}

// restingValues and placeCosts begin the first round, in which cuBLAS multiplies the moves by Y.
KERNEL restingValues(RESIDENT) {
  GRID_FOR(j, d->cols.size) d->cols.moves[j] = resting(d, d->cols.variable[j]);
}

KERNEL placeCosts(RESIDENT) {
  GRID_FOR(i, d->rows.size) d->rows.moves[i] = d->cost[d->rows.variable[i]];
  GRID_FOR(j, d->cols.size) d->cols.value[j] = d->cost[d->cols.variable[j]];
}

// primalResidual has A x in the rows' steps. It gives each logical its row's residual: a basic one takes it at once,
// and a nonbasic one as a move, which its column of Y, a column of BaseInv, then passes on.
KERNEL primalResidual(RESIDENT) {
  const Index n = d->cols.size;
  const auto residual = [&](int v) { return v < n ? 0 : d->scale[v] * d->rows.steps[v - n] + d->values[v]; };
  GRID_FOR(i, d->rows.size) d->rows.value[i] -= residual(d->rows.variable[i]);
  GRID_FOR(j, n) d->cols.moves[j] = residual(d->cols.variable[j]);
}

// dualResidual has A'y in the columns' steps. It prices every column by it; what is left on a basic one is a move.
KERNEL dualResidual(RESIDENT) {
  const Index n = d->cols.size;
  const auto reduced = [&](int v) { return v < n ? d->cost[v] - d->scale[v] * d->cols.steps[v] : d->duals[v]; };
  GRID_FOR(i, d->rows.size) d->rows.moves[i] = reduced(d->rows.variable[i]);
  GRID_FOR(j, n) d->cols.value[j] = reduced(d->cols.variable[j]);
}

struct Measuring {
  Measures m = {0, 0, 0, 0, 0};
  __device__ void join(const Measuring& other) {
    m.primal = worse(m.primal, other.m.primal);
    m.primalSum += other.m.primalSum;
    m.dual = worse(m.dual, other.m.dual);
    m.unboxed = worse(m.unboxed, other.m.unboxed);
    m.objective += other.m.objective;
  }
};

KERNEL measure(RESIDENT) {
  Measuring all;
  GRID_FOR(i, d->rows.size) {
    const double excess = worse(violation(d->rows, i), 0);
    all.join({{excess, excess, 0, 0, d->modelCost[d->rows.variable[i]] * d->rows.value[i]}});
  }
  GRID_FOR(j, d->cols.size) {
    const int v = d->cols.variable[j];
    const double excess = violation(d->cols, j);
    all.join({{0, 0, excess, bounded(span(d, j)) ? 0 : excess, d->modelCost[v] * resting(d, v)}});
  }
  if (gridReduce(all, d->meeting) && leads()) *d->measures = all.m;
}
