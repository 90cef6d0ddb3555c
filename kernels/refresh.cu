// Refresh. The basic columns are put first, and Gauss-Jordan elimination among them alone turns those columns of Y into
// the columns of BaseInv. cuBLAS then forms BaseInv * A for the rest. Both delay their updates, for d->depth columns at
// a time.
//
// The pivots of a batch of columns are chosen by a tournament among the rows, which needs a launch for each round and
// not for each column (L. Grigori, J. Demmel and H. Xiang, "CALU: a communication optimal LU factorization algorithm",
// 2011). With the factors of the pivots' block, two triangular solves then give the terms of all its exchanges.
#include "reduce.cuh"
#include "state.cuh"

// arrange starts from the slack basis, with the columns that must enter first. One block runs it.
KERNEL arrange(RESIDENT) {
  const Index n = d->cols.size;
  const Index basic = blockList(d->cols.variable, 0, 0, n, [&](Index v) { return d->states[v] == Basic; });
  blockList(d->cols.variable, basic, 0, n, [&](Index v) { return d->states[v] != Basic; });
  BLOCK_FOR(j, n) d->cols.probe[j] = d->probe[d->cols.variable[j]];
  BLOCK_FOR(i, d->rows.size) {
    d->rows.variable[i] = int(n + i);
    d->rows.probe[i] = d->probe[n + i];
  }
  if (leads()) *d->inversion = Inversion{int(basic), 0};
}

DEVICE double scaled(const Device* d, Index i, int column) {
  return d->a[column * d->rows.size + i] * d->scale[d->cols.size + i] * d->scale[column];
}

// copyColumns fills columns of Y from A, in the rows whose logical is still basic.
KERNEL copyColumns(RESIDENT, Index first, Index end) {
  COLUMNS_FOR(j, first, end) {
    BLOCK_FOR(i, d->rows.size) {
      d->y[j * d->rows.size + i] = d->rows.variable[i] < d->cols.size ? 0 : scaled(d, i, d->cols.variable[j]);
    }
  }
}

// crownWinners records a batch's pivots and their factors, from the rows that the last round has eliminated. The
// factors have the identity's row and column in the place of a dependent column.
DEVICE void crownWinners(const Device* d, const double* x, const int* winners, int row, Index first, Index size) {
  Exchange* e = d->exchange;
  BLOCK_FOR(at, size * size) {
    const Index k = at % size, c = at / size;
    const bool pivoted = winners[k] >= 0 && winners[c] >= 0;
    const double* own = x + winners[k];
    if (c <= k) e->lower[c * Batch + k] = pivoted ? own[c * Threads] : c == k;
    if (c >= k) e->upper[k * Batch + c] = pivoted ? own[c * Threads] / own[k * Threads] : c == k;
  }
  for (Index k = 0; k < size; k++) {
    if (winners[k] == int(threadIdx.x)) {
      e->rows[k] = row;
      swapVariables(d, row, first + k);
    } else if (winners[k] < 0 && leads()) {
      e->rows[k] = -1;
      d->states[d->cols.variable[first + k]] = AtLower;
      d->inversion->repaired++;
    }
  }
}

// tournament is a round among so many rows of a list, or of Y if there is none. Each block eliminates the batch's
// columns in its own rows, with partial pivoting, and lists the pivot rows for the next round. A lone block is the
// last.
KERNEL tournament(RESIDENT, Index first, Index size, const int* list, Index count, int* next) {
  double* x = static_cast<double*>(dynamicShared());  // a column of Threads numbers for each of the batch
  int* winners = reinterpret_cast<int*>(x + size * Threads);
  const Index t = threadIdx.x, at = Index(blockIdx.x) * Threads + t;
  const int row = at >= count ? -1 : list ? list[at] : int(at), v = row < 0 ? -1 : d->rows.variable[row];
  bool playing = v >= d->cols.size && d->states[v] != Basic;  // its logical must leave
  for (Index c = 0; playing && c < size; c++) x[c * Threads + t] = d->y[(first + c) * d->rows.size + row];
  for (Index k = 0; k < size; k++) {
    Best best;
    if (playing && fabs(x[k * Threads + t]) > Singular) best.offer(0, fabs(x[k * Threads + t]), v, t);
    const Index winner = blockReduce(best).at();
    if (leads()) winners[k] = int(winner);
    if (gridDim.x > 1 && (t == winner || (winner < 0 && leads()))) next[blockIdx.x * size + k] = winner < 0 ? -1 : row;
    playing &= t != winner;
    if (!playing || winner < 0) continue;
    const double factor = x[k * Threads + t] / x[k * Threads + winner];
    for (Index c = k + 1; c < size; c++) x[c * Threads + t] -= factor * x[c * Threads + winner];
  }
  __syncthreads();
  if (gridDim.x == 1) crownWinners(d, x, winners, row, first, size);
}

// gatherPivots starts the terms of a batch from its columns and its pivot rows, with the identity where those cross. As
// in a single pivot it erases both, in Y and in the earlier terms, since the new terms alone supply their values.
KERNEL gatherPivots(RESIDENT, Index first, Index size) {
  Exchange* e = d->exchange;
  const Index m = d->rows.size, n = d->cols.size, basic = d->inversion->basic, terms = first % d->depth;
  GRID_FOR(i, m) {
    Index own = -1;
    for (Index k = 0; k < size; k++) own = e->rows[k] == i ? k : own;
    for (Index k = 0; k < size; k++) {
      double &stored = d->y[(first + k) * m + i], &u = d->rows.panel[(terms + k) * m + i];
      u = e->rows[k] < 0 ? 0 : own < 0 ? stored : own == k ? -1 : 0;
      if (e->rows[k] >= 0) stored = 0;
    }
  }
  GRID_FOR(at, size * basic) {
    const Index k = at % size, j = at / size, r = e->rows[k];
    const bool crosses = j >= first && j < first + size && e->rows[j - first] >= 0;
    d->cols.panel[(terms + k) * n + j] = r < 0 ? 0 : crosses ? j == first + k : d->y[j * m + r];
    if (r >= 0 && !crosses) d->y[j * m + r] = 0;
  }
  GRID_FOR(at, size * terms) {
    const Index k = at % size, term = at / size, r = e->rows[k];
    e->terms[term * Batch + k] = r < 0 ? 0 : d->rows.panel[term * m + r];
    if (r >= 0) d->rows.panel[term * m + r] = 0;
    d->cols.panel[term * n + first + k] = 0;
  }
}

// gatherRows fills the columns' panel with the rows of A that belong to `count` columns of BaseInv from `first` on.
// Neighbouring threads stay within one column of A.
KERNEL gatherRows(RESIDENT, Index first, Index count, Index basic) {
  const Index n = d->cols.size;
  GRID_FOR(e, count * (n - basic)) {
    const Index logical = d->cols.variable[first + e % count];
    d->cols.panel[e] = logical < n ? 0 : scaled(d, logical - n, d->cols.variable[basic + e / count]);
  }
}

// abandon ends a refresh early, at the point that spread listed before it. One block runs it. A basis from the user may
// have too many basic variables, or too few.
KERNEL abandon(RESIDENT, int* order) {
  const Index m = d->rows.size, last = variables(d) - 1;
  const Index basic = blockList(order, 0, 0, last + 1, [&](Index k) { return d->states[last - k] == Basic; });
  blockList(order, basic, 0, last + 1, [&](Index k) { return d->states[last - k] != Basic; });
  BLOCK_FOR(k, last + 1) {
    const int v = int(last - order[k]);
    const Side& s = k < m ? d->rows : d->cols;
    s.variable[k < m ? k : k - m] = v;
    s.value[k < m ? k : k - m] = k < m ? d->values[v] : d->duals[v];
    if (k < m) d->states[v] = Basic;
  }
}

// finishRefresh keeps the logicals that found no column to give way to.
KERNEL finishRefresh(RESIDENT) {
  GRID_FOR(i, d->rows.size) {
    signed char& state = d->states[d->rows.variable[i]];
    if (state != Basic) atomicAdd(&d->inversion->repaired, 1);
    state = Basic;
  }
}

// placeAll gives every position the bounds of its variable.
KERNEL placeAll(RESIDENT) {
  GRID_FOR(i, d->rows.size) placeRow(d, i);
  GRID_FOR(j, d->cols.size) placeColumn(d, j);
}
