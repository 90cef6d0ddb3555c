// The kernels that load a model. What it keeps of the last one moves within the device.
#include "state.cuh"

// listSources gives each variable its number in the last model, or the complement of its rank among the new ones.
KERNEL listSources(RESIDENT, const Run* runs, Index count, int* sources) {
  GRID_FOR(v, variables(d)) {
    Index low = 0;
    for (Index high = count; high - low > 1;) {
      const Index middle = (low + high) / 2;
      (runs[middle].first <= v ? low : high) = middle;
    }
    const Run run = runs[low];
    sources[v] = int(run.source < 0 ? run.source - (v - run.first) : run.source + (v - run.first));
  }
}

// gatherVariables copies the data of the variables that are kept.
KERNEL gatherVariables(RESIDENT, const int* sources, const double* scale, const double* cost, const double* lower,
                       const double* upper) {
  GRID_FOR(v, variables(d)) {
    const int old = sources[v];
    if (old < 0) continue;
    d->scale[v] = scale[old];
    d->modelCost[v] = cost[old];
    d->modelLower[v] = lower[old];
    d->modelUpper[v] = upper[old];
  }
}

// gatherMatrix fills the kept columns among the first so many: from the old A, and from the new rows, which lie in Y.
// Those have an entry for each of these columns, and their ranks follow those of the new columns.
KERNEL gatherMatrix(RESIDENT, const int* sources, const double* old, Index oldRows, Index oldCols, Index distinct,
                    Index newRows, Index newCols) {
  const Index m = d->rows.size;
  GRID_FOR(e, m * distinct) {
    const Index j = e / m, column = sources[j], row = sources[d->cols.size + e % m];
    if (column >= 0) d->a[e] = row >= 0 ? old[column * oldRows + row - oldCols] : d->y[j * newRows + ~row - newCols];
  }
}

// repeatColumns fills the last columns of A, as their lp.Copy says.
KERNEL repeatColumns(RESIDENT, const int* copies, Index count) {
  const Index m = d->rows.size;
  double* last = d->a + (d->cols.size - count) * m;
  GRID_FOR(e, m * count) {
    const Index i = e % m, source = copies[e / m];
    last[e] = source >= 0 ? d->a[source * m + i] : i == ~source ? -1 : 0;
  }
}

KERNEL amend(RESIDENT, const Amendment* amendments, Index count) {
  GRID_FOR(k, count) {
    const Amendment a = amendments[k];
    d->scale[a.variable] = a.scale;
    d->modelCost[a.variable] = a.cost;
    d->modelLower[a.variable] = a.lower;
    d->modelUpper[a.variable] = a.upper;
  }
}

// startModel sets the states of the slack basis and draws the columns' probe, which it leaves in the columns' alpha,
// ready to be multiplied by A.
KERNEL startModel(RESIDENT) {
  GRID_FOR(v, variables(d)) {
    const bool isColumn = v < d->cols.size;
    d->states[v] = isColumn ? AtLower : Basic;
    d->cost[v] = 0;
    if (isColumn) {
      d->probe[v] = 2 * jitter(ProbeSeed, v) - 3;
      d->cols.alpha[v] = d->probe[v] * d->scale[v];
      d->cols.value[v] = 0;
    } else {
      d->rows.value[v - d->cols.size] = 0;
    }
  }
}

// finishProbe has that product in the rows' steps. It completes the probe to a vector in the null space of [A I].
KERNEL finishProbe(RESIDENT) {
  GRID_FOR(i, d->rows.size) d->probe[d->cols.size + i] = -d->scale[d->cols.size + i] * d->rows.steps[i];
}
