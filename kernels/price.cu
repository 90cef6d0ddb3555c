// The kernels that price on their own. Within a window, update prices as it updates.
#include "price.cuh"

// openWindow clears the report and makes the window's first choice.
KERNEL openWindow(RESIDENT) {
  if (blockIdx.x == 0 && leads()) *d->report = Report{Running, 0, 0, 0, 0};
  Best best;
  GRID_FOR(i, priced(d).size) consider(d, i, best);
  choose(d, best);
}

// greatestIncrement replaces the choice by the column whose whole step improves the objective most.
KERNEL greatestIncrement(RESIDENT) {
  if (!running(d)) return;
  const Index terms = delayed(d);
  Best best;
  COLUMNS_FOR(j, 0, d->cols.size) {
    const double excess = violation(d->cols, j), sign = d->cols.value[j] > 0 ? -1 : 1;
    if (!(excess > d->control->optimality)) continue;
    Least step{span(d, j)};
    BLOCK_FOR(i, d->rows.size) step.join({stepOf(d, d->rows, i, sign * entry(d, d->rows, i, d->cols, j, terms))});
    best.offer(0, excess * blockReduce(step).value, d->cols.variable[j], j);
  }
  choose(d, best);
}
