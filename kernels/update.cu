// The last kernel of a pivot: it moves the values, stores the pivot's term, updates the weights and prices again.
#include "price.cuh"

// storeEdgeTerm writes entry i of the Gram matrix's term v w' + w v'.
DEVICE void storeEdgeTerm(const Device* d, Index i, Index term, double v, double w) {
  const Index size = priced(d).size;
  double* factors = d->gramPanel + term * size + i;
  factors[0] = v;
  factors[d->window * size] = w;
}

// storeNothing gives a bound flip its term.
DEVICE void storeNothing(const Device* d, const Side& s, Index term) {
  GRID_FOR(i, s.size) {
    s.panel[term * s.size + i] = 0;
    if (&s == &priced(d) && d->control->gram) storeEdgeTerm(d, i, term, 0, 0);
  }
}

// updateWeight follows edge i, which becomes itself less v times the chosen edge. Devex is Harris's, and the steepest
// edge is that of J. J. Forrest and D. Goldfarb, "Steepest-edge simplex algorithms for linear programming",
// Mathematical Programming 57, 1992.
DEVICE void updateWeight(const Device* d, const Side& s, Index i, bool chosen, double v, Index term) {
  const Control* c = d->control;
  if (c->rule == Devex) {
    s.weight[i] = c->weight > DevexReset ? 1 : fmax(chosen ? 1 : s.weight[i], v * v * c->weight);
  }
  if (c->rule != SteepestEdge) return;
  const double w = (chosen ? 0 : s.steps[i]) - c->weight / 2 * v;
  s.weight[i] = fmax((chosen ? 0 : s.weight[i]) - 2 * v * w, 1 + v * v);
  if (c->gram) {
    gramEntry(d, i, c->at) = 0;
    storeEdgeTerm(d, i, term, v, w);
  }
}

// updateSide takes one side through the pivot. The pivot's row and column would cancel, so they are erased, and the
// term alone supplies their new values.
DEVICE void updateSide(const Device* d, const Side& s, Index term, Best& best) {
  const Control* c = d->control;
  const bool isRows = &s == &d->rows, isPriced = &s == &priced(d);
  const Index own = isRows ? c->row : c->col;
  double* erased = d->y + (isRows ? c->col * d->cols.stride : c->row);
  GRID_FOR(i, s.size) {
    const double x = s.alpha[i];
    if (isRows) {
      s.value[i] = i == own ? c->start + c->step : s.value[i] - (c->listed > 0 ? s.moves[i] : 0) - c->step * x;
    } else {
      s.value[i] = i == own ? c->left : s.value[i] - c->dualStep * x;
    }
    const double factor = (i != own ? x : isRows ? -1 : 1) / (isPriced ? c->pivot : 1);
    s.panel[term * s.size + i] = factor;
    erased[i * s.stride] = 0;
    if (isPriced) {
      updateWeight(d, s, i, i == own, factor, term);
      consider(d, i, best);
    }
  }
  GRID_FOR(k, term) {
    s.panel[k * s.size + own] = 0;
    if (isPriced && c->gram) storeEdgeTerm(d, own, k, 0, 0);
  }
}

KERNEL update(RESIDENT) {
  if (!running(d)) return;
  const Index term = delayed(d) - 1;  // the pivot is counted already
  Best best;
  if (d->control->limit < 0) {
    storeNothing(d, d->rows, term);
    storeNothing(d, d->cols, term);
    GRID_FOR(i, d->rows.size) d->rows.value[i] -= d->control->step * d->rows.alpha[i];
    GRID_FOR(j, d->cols.size) consider(d, j, best);
  } else {
    updateSide(d, d->rows, term, best);
    updateSide(d, d->cols, term, best);
    GRID_FOR(k, d->control->listed) {
      if (d->cols.moves[k] != 0) flipColumn(d, d->list[k]);
    }
  }
  choose(d, best);
}
