// Pricing: of the positions outside their interval, the lowest rank, then the best score, then the lowest variable.
#pragma once
#include "reduce.cuh"
#include "state.cuh"
#include "scanorder.cuh"

DEVICE ScanOrder scanOrderOf(const Device* d) {
  const Control* c = d->control;
  return ScanOrder{c->rule, variables(d), c->segment, c->size, c->cursor};
}

// consider offers position i of the priced side. The weight is 1 for the rules that keep none.
DEVICE void consider(const Device* d, Index i, Best& best) {
  const Side& s = priced(d);
  const double excess = violation(s, i);
  if (excess > pricedTolerance(d)) {
    best.offer(scanOrderOf(d).rank(s.variable[i]), excess * excess / s.weight[i], s.variable[i], i);
  }
}

// choose records the best offer of the grid, or that there is none.
DEVICE void choose(const Device* d, Best best) {
  if (!gridReduce(best, d->meeting) || !leads()) return;
  if (!best.found()) {
    d->report->stop = Done;
    return;
  }
  const Side& s = priced(d);
  d->control->at = best.at();
  d->control->sign = s.value[best.at()] > s.upper[best.at()] ? -1 : 1;
  d->control->score = best.score;
}
