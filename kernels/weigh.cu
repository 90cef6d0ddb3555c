// The settings, and the start of a rule.
#include "reduce.cuh"
#include "state.cuh"

KERNEL configure(RESIDENT, Index method, Index rule, Index gram, Index segment, Index phase1, Index tracing,
                 Index budget, double feasibility, double optimality, double leastPivot, double drift) {
  if (!leads()) return;
  Control* c = d->control;
  c->method = method;
  c->rule = rule;
  c->gram = gram;
  c->segment = segment;
  c->phase1 = phase1;
  c->tracing = tracing;
  c->budget = budget;
  c->feasibility = feasibility;
  c->optimality = optimality;
  c->leastPivot = leastPivot;
  c->drift = drift;
}

// weigh starts the rule afresh. If there is a Gram matrix, cuBLAS has just built its lower triangle.
KERNEL weigh(RESIDENT) {
  Control* c = d->control;
  const Side &s = priced(d), &other = limited(d);
  if (blockIdx.x == 0 && leads()) {
    c->cursor = c->rule == LeastRecent ? -1 : 0;
    c->size = c->segment;
  }
  if (c->gram || c->rule != SteepestEdge) {
    GRID_FOR(i, s.size) s.weight[i] = 1 + (c->gram ? d->gram[i * s.size + i] : 0);
    return;
  }
  if (isDual(d)) {  // the edges are rows, and neighbouring threads read neighbouring ones
    GRID_FOR(i, s.size) {
      double weight = 1;
      for (Index k = 0; k < other.size; k++) weight += d->y[k * s.size + i] * d->y[k * s.size + i];
      s.weight[i] = weight;
    }
    return;
  }
  COLUMNS_FOR(i, 0, s.size) {
    Sum squares;
    BLOCK_FOR(k, other.size) squares.value += d->y[i * other.size + k] * d->y[i * other.size + k];
    squares = blockReduce(squares);
    if (leads()) s.weight[i] = 1 + squares.value;
  }
}
