// The third kernel of a pivot: the pivot row, or for the dual method the pivot column, and what else the update needs
// along the priced side. Its last block then settles the pivot's scalars and exchanges the variables.
#include "longstep.cuh"
#include "price.cuh"

// edgeProduct returns the product of edge i with the chosen one: from the Gram matrix, or from the products with the
// stored Y and with its delayed terms that cuBLAS has just left in steps and dots.
DEVICE double edgeProduct(const Device* d, const Side& s, Index i, Index terms) {
  const Index at = d->control->at;
  if (!d->control->gram) {
    double product = s.steps[i];
    for (Index k = 0; k < terms; k++) product -= s.panel[k * s.size + i] * d->dots[k];
    return product;
  }
  double product = gramEntry(d, i, at);
  for (Index k = 0; k < terms; k++) {
    const double *v = d->gramPanel + k * s.size, *w = v + d->window * s.size;
    product -= v[i] * w[at] + w[i] * v[at];
  }
  return product;
}

DEVICE void count(const Device* d, int entering, int leaving, double step, double slope) {
  Control* c = d->control;
  d->trace[d->report->pivots++] = Pivot{entering, leaving, fabs(step), c->score, 0, 0, 0, slope};
  ScanOrder order = scanOrderOf(d);
  order.advance(entering);
  c->cursor = order.cursor;
  c->size = order.size;
  c->budget--;
}

DEVICE void settleFlip(const Device* d) {
  Control* c = d->control;
  c->step = flipMove(d, c->at);
  flipColumn(d, c->at);
  count(d, d->cols.variable[c->at], d->cols.variable[c->at], c->step, 0);
}

// shiftToMeet keeps the step from going backwards. If the limiting value already lies beyond its interval, as Harris's
// test allows, the leaving variable's bound or the entering one's cost is shifted to meet it.
DEVICE void shiftToMeet(const Device* d, Index r, Index q, bool toLower, double p) {
  if (isDual(d)) {
    double& reduced = d->cols.value[q];
    if (reduced != 0 && (reduced * p > 0) == toLower) {
      d->cost[d->cols.variable[q]] -= reduced;
      reduced = 0;
    }
    return;
  }
  const int v = d->rows.variable[r];
  const double x = d->rows.value[r];
  if (!(toLower ? x < d->lower[v] : x > d->upper[v])) return;
  const bool fixed = d->lower[v] == d->upper[v];
  if (fixed || toLower) d->lower[v] = x;
  if (fixed || !toLower) d->upper[v] = x;
}

// endViolation returns a variable of phase 1, now nonbasic, to the inside of the bound that it reached.
DEVICE void endViolation(const Device* d, int v, double bound) {
  const double width = d->modelUpper[v] - d->modelLower[v];
  const bool wasBelow = d->cost[v] < 0;
  d->states[v] = wasBelow ? AtLower : AtUpper;
  d->lower[v] = wasBelow ? bound : bound - width;
  d->upper[v] = wasBelow ? bound + width : bound;
  d->control->left -= d->cost[v];
  d->cost[v] = 0;
}

DEVICE void settleWeight(const Device* d) {
  Control* c = d->control;
  c->weight = priced(d).weight[c->at];
  if (c->rule != SteepestEdge) return;
  if (!(fabs(c->weight - c->exact) <= WeightError * c->exact)) d->report->inexact++;
  if (!c->gram) c->weight = c->exact;  // among the Gram matrix's products, an exact value would make their errors grow
}

DEVICE void settlePivot(const Device* d, Index r, Index q, double p) {
  Control* c = d->control;
  const int entering = d->cols.variable[q], leaving = d->rows.variable[r];
  const bool toLower = isDual(d) ? c->sign > 0 : c->sign * p > 0;
  const double slope = isDual(d) ? violation(d->rows, r) : 0;
  if (limited(d).steps[c->limit] * fabs(p) <= limitedTolerance(d)) d->report->degenerate++;
  shiftToMeet(d, r, q, toLower, p);
  const double bound = toLower ? d->lower[leaving] : d->upper[leaving];
  c->row = r;
  c->col = q;
  c->pivot = p;
  c->step = (d->rows.value[r] - (c->listed > 0 ? d->rows.moves[r] : 0) - bound) / p;
  c->dualStep = d->cols.value[q] / p;
  c->start = resting(d, entering);
  c->left = -c->dualStep;
  d->states[entering] = Basic;
  d->states[leaving] = toLower ? AtLower : AtUpper;
  if (c->phase1 && d->cost[leaving] != 0) endViolation(d, leaving, bound);
  settleWeight(d);
  swapVariables(d, r, q);
  placeRow(d, r);
  placeColumn(d, q);
  count(d, entering, leaving, isDual(d) ? c->dualStep : c->step, slope);
}

struct FlipSums {
  Index count = 0, variables = 0;
  double gain = 0;
  __device__ void join(const FlipSums& other) {
    count += other.count;
    variables += other.variables;
    gain += other.gain;
  }
};

// traceFlips adds the long step's flips to the pivot that the leading thread has just traced.
DEVICE void traceFlips(const Device* d) {
  const Side& s = d->cols;
  FlipSums sums;
  __syncthreads();
  BLOCK_FOR(k, d->control->listed) {
    const int j = d->list[k];
    const double reduced = s.value[j] - d->control->dualStep * s.alpha[j];
    if (s.moves[k] != 0) sums.join({1, s.variable[j], fabs(reduced * s.moves[k])});
  }
  sums = blockReduce(sums);
  if (!leads()) return;
  Pivot& pivot = d->trace[d->report->pivots - 1];
  pivot.flips = sums.count;
  pivot.flipSum = sums.variables;
  pivot.flipGain = sums.gain;
}

KERNEL pivot(RESIDENT, Index spread) {
  if (!running(d)) return;
  Control* c = d->control;
  if (c->limit < 0) {
    if (blockIdx.x == 0 && leads()) settleFlip(d);
    return;
  }
  const Side& s = priced(d);
  const Index terms = delayed(d);
  Sum probed;
  GRID_FOR(i, s.size) {
    s.alpha[i] = entry(d, s, i, limited(d), c->limit, terms);
    probed.value += s.alpha[i] * s.probe[i];
    if (c->rule == SteepestEdge) s.steps[i] = edgeProduct(d, s, i, terms);
    if (c->listed > 0) s.moves[i] = flipEffect(d, i, terms, spread);
  }
  if (!gridReduce(probed, d->meeting)) return;

  const Index r = isDual(d) ? c->at : c->limit, q = isDual(d) ? c->limit : c->at;
  const double p = d->rows.alpha[r], twin = d->cols.alpha[q];
  const double error = fabs(d->rows.probe[r] + (isDual(d) ? c->probed : probed.value)) + fabs(twin - p);
  if (__syncthreads_or(error > c->drift * fabs(p) || p == 0 || twin == 0)) {
    if (leads()) d->report->stop = Drifted;
    return;
  }
  if (leads()) settlePivot(d, r, q, p);
  if (c->tracing && c->listed > 0) traceFlips(d);
}
