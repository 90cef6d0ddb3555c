// The working bounds and costs: the steps SetBounds, SetCosts, Flip and Shift of driver.Engine.
#include "state.cuh"

DEVICE double unitIfInfinite(double bound) { return bounded(bound) ? 0 : bound > 0 ? 1 : -1; }

DEVICE void setBoundsOf(const Device* d, int v, Index which, double ray) {
  const double lower = d->modelLower[v], upper = d->modelUpper[v];
  d->lower[v] = which == RayBounds ? ray : which == BoxBounds ? unitIfInfinite(lower) : lower;
  d->upper[v] = which == RayBounds ? ray : which == BoxBounds ? unitIfInfinite(upper) : upper;
}

KERNEL setBounds(RESIDENT, Index which) {
  GRID_FOR(i, d->rows.size) {
    setBoundsOf(d, d->rows.variable[i], which, 0);
    placeRow(d, i);
  }
  GRID_FOR(j, d->cols.size) {
    setBoundsOf(d, d->cols.variable[j], which, which == RayBounds && j == d->control->at ? d->control->sign : 0);
    placeColumn(d, j);
  }
}

KERNEL setCosts(RESIDENT, Index which) {
  GRID_FOR(j, d->cols.size) {
    const int v = d->cols.variable[j];
    d->cost[v] = which == ModelCosts ? d->modelCost[v] : 0;
  }
  GRID_FOR(i, d->rows.size) {
    const int v = d->rows.variable[i];
    d->cost[v] = which == ModelCosts ? d->modelCost[v] : 0;
    if (which == FarkasCosts && i == d->control->at) d->cost[v] = -d->control->sign;
    if (which == ViolationCosts && violation(d->rows, i) > d->control->feasibility) {
      const double lower = d->lower[v], upper = d->upper[v];
      const bool below = d->rows.value[i] < lower;
      d->cost[v] = below ? -1 : 1;
      d->lower[v] = below ? -infinity() : upper;
      d->upper[v] = below ? lower : infinity();
      placeRow(d, i);
    }
  }
}

KERNEL flip(RESIDENT) {
  GRID_FOR(j, d->cols.size) {
    if (violation(d->cols, j) > d->control->optimality && bounded(span(d, j))) flipColumn(d, j);
  }
}

KERNEL shift(RESIDENT, Index method, double absolute, double relative, Index seed, Index all) {
  const Side& s = method == Primal ? d->rows : d->cols;
  const double tolerance = method == Primal ? d->control->feasibility : d->control->optimality;
  GRID_FOR(i, s.size) {
    const int v = s.variable[i];
    if (!(violation(s, i) > tolerance || (all && d->lower[v] < d->upper[v]))) continue;
    const double x = s.value[i];
    const double room = (absolute + relative * fabs(method == Primal ? x : d->modelCost[v])) * jitter(seed, v);
    if (method == Primal) {
      d->lower[v] = fmin(d->lower[v], x - room);
      d->upper[v] = fmax(d->upper[v], x + room);
      placeRow(d, i);
    } else {
      const double inward = unitIfInfinite(s.lower[i]) + unitIfInfinite(s.upper[i]);
      s.value[i] = fmin(fmax(x, s.lower[i]), s.upper[i]) + room * inward;
      d->cost[v] += s.value[i] - x;
    }
  }
}
