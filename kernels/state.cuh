// Reading and placing the simplex state. The dual method is the primal one with the two sides of Y exchanged.
#pragma once
#include "common.cuh"

DEVICE bool isDual(const Device* d) { return d->control->method == Dual; }
DEVICE bool running(const Device* d) { return d->report->stop == Running; }
DEVICE Index delayed(const Device* d) { return d->report->pivots; }  // terms: one for each pivot of the window
DEVICE Index variables(const Device* d) { return d->rows.size + d->cols.size; }

// The side that the method prices, and the one that its ratio test guards.
DEVICE const Side& priced(const Device* d) { return isDual(d) ? d->rows : d->cols; }
DEVICE const Side& limited(const Device* d) { return isDual(d) ? d->cols : d->rows; }
DEVICE double pricedTolerance(const Device* d) { return isDual(d) ? d->control->feasibility : d->control->optimality; }
DEVICE double limitedTolerance(const Device* d) { return isDual(d) ? d->control->optimality : d->control->feasibility; }

DEVICE double violation(const Side& s, Index i) { return fmax(s.lower[i] - s.value[i], s.value[i] - s.upper[i]); }

// entry returns Y less its first `terms` delayed terms, at position i along one side and `at` on the other. The terms
// are read coalesced. A row of Y itself is not, but a transposed copy would double the folds to spare one such read.
DEVICE double entry(const Device* d, const Side& along, Index i, const Side& other, Index at, Index terms) {
  const double *mine = along.panel + i, *theirs = other.panel + at;
  const Index myStride = along.size, theirStride = other.size;
  double x = d->y[i * along.stride + at * other.stride];
  for (Index k = 0; k < terms; k++) x -= mine[k * myStride] * theirs[k * theirStride];
  return fabs(x) < Drop ? 0 : x;
}

// gramEntry lies in the lower triangle, which alone is kept.
DEVICE double& gramEntry(const Device* d, Index i, Index j) { return d->gram[min(i, j) * priced(d).size + max(i, j)]; }

// stepTo returns the step at which a value that falls at a rate has used up its room below, or above.
DEVICE double stepTo(double below, double above, double rate, double leastPivot) {
  return fabs(rate) > leastPivot ? fmax(rate > 0 ? below : above, 0.0) / fabs(rate) : infinity();
}

DEVICE double stepOf(const Device* d, const Side& s, Index i, double rate) {
  return stepTo(s.value[i] - s.lower[i], s.upper[i] - s.value[i], rate, d->control->leastPivot);
}

// resting returns the value of a nonbasic variable.
DEVICE double resting(const Device* d, int v) {
  return d->states[v] == AtLower ? d->lower[v] : d->states[v] == AtUpper ? d->upper[v] : 0;
}

// span returns the distance between the bounds of column j's variable.
DEVICE double span(const Device* d, Index j) {
  const int v = d->cols.variable[j];
  return d->upper[v] - d->lower[v];
}

// placeRow gives row i the bounds of its variable.
DEVICE void placeRow(const Device* d, Index i) {
  const int v = d->rows.variable[i];
  d->rows.lower[i] = d->lower[v];
  d->rows.upper[i] = d->upper[v];
}

// placeColumn rests column j's variable on a bound that it has, and gives its reduced cost the matching interval.
DEVICE void placeColumn(const Device* d, Index j) {
  const int v = d->cols.variable[j];
  const bool hasLower = bounded(d->lower[v]), fixed = d->lower[v] == d->upper[v];
  const bool atUpper = bounded(d->upper[v]) && (d->states[v] == AtUpper || !hasLower), atLower = !atUpper && hasLower;
  d->states[v] = atUpper ? AtUpper : atLower ? AtLower : AtZero;
  d->cols.lower[j] = fixed || atUpper ? -infinity() : 0;
  d->cols.upper[j] = fixed || atLower ? infinity() : 0;
}

// flipMove returns the change in the value of column j's boxed variable when it moves to its other bound.
DEVICE double flipMove(const Device* d, Index j) {
  return d->states[d->cols.variable[j]] == AtLower ? span(d, j) : -span(d, j);
}

DEVICE void flipColumn(const Device* d, Index j) {
  signed char& state = d->states[d->cols.variable[j]];
  state = state == AtLower ? AtUpper : AtLower;
  placeColumn(d, j);
}

// swapVariables exchanges the variables of row r and column q.
DEVICE void swapVariables(const Device* d, Index r, Index q) {
  const int entering = d->cols.variable[q], leaving = d->rows.variable[r];
  d->rows.variable[r] = entering;
  d->cols.variable[q] = leaving;
  d->rows.probe[r] = d->probe[entering];
  d->cols.probe[q] = d->probe[leaving];
}
