// The interior start's augmented system, which has a negative diagonal entry for each column and a positive one for
// each row. Eliminating the longer side leaves the normal equations of the shorter. The scale factors, which are powers
// of two, go into the diagonal and the vectors, so that cuBLAS multiplies by A as it lies.
#include "interior.cuh"

// interiorWeigh sets the diagonal: from the pairs, or for the projection, which has none yet.
KERNEL interiorWeigh(INTERIOR, double regularisation, Index projecting) {
  GRID_FOR(v, variables(d)) {
    const Box box(d, p, v);
    double weight = box.has(0) || box.has(1) ? 1 : FreeWeight;
    if (!projecting) {
      double curvature = 0;
      PAIRS_FOR(k, box) curvature += p->z[pairOf(d, v, k)] / p->g[pairOf(d, v, k)];
      weight = 1 / (curvature + regularisation);
    }
    p->weight[v] = weight = box.fixed ? 0 : weight;
    p->diagonal[v] = (isRow(d, v) ? weight + regularisation : 1 / (weight + LeastWeight)) / d->scale[v] / d->scale[v];
    if (!isShort(p, v)) p->back[v] = 1 / sqrt(p->diagonal[v]);
  }
}

// interiorScale fills Y with A, and divides each line of the longer side by the root of its diagonal entry.
KERNEL interiorScale(INTERIOR) {
  const Index m = d->rows.size, n = d->cols.size;
  GRID_FOR(e, m * n) d->y[e] = d->a[e] * p->back[p->first == n ? e / m : n + e % m];
}

// interiorDiagonal completes the normal equations, after cuBLAS has multiplied Y by itself.
KERNEL interiorDiagonal(const Interior* __restrict__ p) {
  GRID_FOR(k, p->order) p->starts[k] = p->normal[k * p->order + k] += p->diagonal[p->first + k];
}

// choleskyBlock factors a diagonal block that has had all its updates. One block runs it, with a thread for each row.
// A pivot that has lost its digits is replaced as dense.Pivot does.
KERNEL choleskyBlock(const Interior* __restrict__ p, Index first, Index size) {
  double *stored = p->normal + first * (p->order + 1), *block = static_cast<double*>(dynamicShared());
  const Index i = threadIdx.x;
  for (Index j = 0; j <= i && i < size; j++) block[j * size + i] = stored[j * p->order + i];
  for (Index j = 0; j < size; j++) {
    __syncthreads();
    const double *column = block + j * size, start = p->starts[first + j];
    const double pivot = column[j] > PivotNoise * start ? column[j] : fmax(SafePivot * start, fabs(column[j]));
    if (i < j || i >= size) continue;
    const double factor = column[i] / pivot;
    stored[j * p->order + i] = (i == j ? 1 : factor) * sqrt(pivot);
    for (Index later = j + 1; later <= i; later++) block[later * size + i] -= factor * column[later];
  }
}

// aimOf returns the change of a pair's product that a direction is to make.
DEVICE double aimOf(Index aim, double target, double g, double z, double dg, double dz, double primal, double dual) {
  if (aim == Correct) return target - g * z - dg * dz;
  const double then = (g + primal * dg) * (z + dual * dz), least = target / Spread, most = target * Spread;
  return then < least ? least - then : then > most ? fmax(most - then, -most) : 0;
}

// interiorAim sets the right-hand side. The longer side's is divided by its diagonal, ready to be multiplied by A.
KERNEL interiorAim(INTERIOR, double* keptAt, double* triedAt, Index aim, double target, double primal, double dual) {
  const Direction kept(d, keptAt), tried(d, triedAt);
  GRID_FOR(v, variables(d)) {
    const Box box(d, p, v);
    double side = aim == MeetRows ? 0 : aim == MeetCosts ? costOf(d, p, v) : costResidual(d, p, v, box);
    PAIRS_FOR(k, box) {
      if (aim == MeetRows || aim == MeetCosts) continue;
      const Index at = pairOf(d, v, k);
      const double g = p->g[at], z = p->z[at];
      double change = -g * z;
      if (aim != Predict) change = aimOf(aim, target, g, z, towards(k) * kept.x[v], kept.z[at], primal, dual);
      if (aim == Centre) change += kept.product[at];
      tried.product[at] = change;
      side -= towards(k) * change / g;
    }
    p->side[v] = side;
    const double moved = p->weight[v] * side, residual = aim == MeetCosts ? 0 : rowResidual(d, p, v);
    const double right = (isRow(d, v) ? moved + residual : -moved / (p->weight[v] + LeastWeight)) / d->scale[v];
    p->solution[v] = isShort(p, v) ? right : right / p->diagonal[v];
  }
}

// Falls is the fastest relative falls of a gap and of a multiplier.
struct Falls {
  double primal = 0, dual = 0;
  __device__ void join(const Falls& other) {
    primal = fmax(primal, other.primal);
    dual = fmax(dual, other.dual);
  }
};

// interiorDirection completes the solution, and makes a direction of it. Without pairs there are no falls to report.
KERNEL interiorDirection(INTERIOR, double* triedAt, Falls* out) {
  const Direction tried(d, triedAt);
  Falls falls;
  GRID_FOR(v, variables(d)) {
    const Box box(d, p, v);
    const double back = isShort(p, v) ? 0 : p->back[v] / p->diagonal[v];
    const double solution = (isRow(d, v) ? p->solution[v] - back : p->solution[v] + back) / d->scale[v];
    const double move = isRow(d, v) ? p->weight[v] * (solution - p->side[v]) : box.fixed ? 0 : solution;
    tried.x[v] = move;
    tried.prices[v] = isRow(d, v) ? solution : 0;
    PAIRS_FOR(k, box) {
      if (!out) continue;
      const Index at = pairOf(d, v, k);
      const double g = p->g[at], z = p->z[at], dg = towards(k) * move;
      tried.z[at] = (tried.product[at] - z * dg) / g;
      falls.join({-dg / g, -tried.z[at] / z});
    }
  }
  if (out && gridReduce(falls, d->meeting) && leads()) *out = falls;
}
