// The interior start's point: the first one, its measures, its steps, and the partition that it shows.
#include "interior.cuh"

KERNEL interiorOrigin(INTERIOR) {
  GRID_FOR(v, variables(d)) {
    const Box box(d, p, v);
    setPoint(d, p, v, fmin(fmax(0.0, box.lower), box.upper), 0);
    p->z[pairOf(d, v, 0)] = p->z[pairOf(d, v, 1)] = 0;
  }
}

// interiorProject takes the values of one direction, and the prices of another.
KERNEL interiorProject(INTERIOR, double* meetsRows, double* meetsCosts) {
  const Direction primal(d, meetsRows), dual(d, meetsCosts);
  GRID_FOR(v, variables(d)) setPoint(d, p, v, p->x[v] + primal.x[v], dual.prices[v]);
}

struct ExtentSums {
  InteriorExtent sums = {0, 0, 0, 0, 0};
  __device__ void join(const ExtentSums& other) {
    sums.pairs += other.sums.pairs;
    sums.gap += other.sums.gap;
    sums.violation += other.sums.violation;
    sums.multiplier += other.sums.multiplier;
    sums.wrongMultiplier += other.sums.wrongMultiplier;
  }
};

// interiorExtent gives the projected point its multipliers. It leaves sums, of which the host takes the means.
KERNEL interiorExtent(INTERIOR, InteriorExtent* out) {
  ExtentSums all;
  GRID_FOR(v, variables(d)) {
    const Box box(d, p, v);
    PAIRS_FOR(k, box) {
      double g = box.gap(p->x[v], k), z = towards(k) * reducedCost(d, p, v);
      if (bounded(box.width())) g = fmin(fmax(g, -box.width()), box.width()), z = fmax(z, 0.0);
      p->z[pairOf(d, v, k)] = z;
      all.join({{1, fmax(g, 0.0), fmax(-g, 0.0), fmax(z, 0.0), fmax(-z, 0.0)}});
    }
  }
  if (gridReduce(all, d->meeting) && leads()) *out = all.sums;
}

KERNEL interiorShift(INTERIOR, double gap, double multiplier) {
  GRID_FOR(v, variables(d)) {
    const Box box(d, p, v);
    const double room = fmin(gap, box.width() / 2);
    double x = p->x[v];
    if (bounded(box.width())) {
      x = fmin(fmax(x, box.lower + room), box.upper - room);
    } else if (bounded(box.lower)) {
      x = fmax(x, box.lower) + gap;
    } else if (bounded(box.upper)) {
      x = fmin(x, box.upper) - gap;
    }
    setPoint(d, p, v, x, p->prices[v]);
    PAIRS_FOR(k, box) {
      const Index at = pairOf(d, v, k);
      p->g[at] = fmax(box.gap(x, k), room);
      p->z[at] = fmax(p->z[at], 0.0) + multiplier * fmax(1.0, gap / p->g[at]);
      p->vanishes[at] = false;
    }
  }
}

struct PointMeasuring {
  InteriorMeasures m = {0, 0, 0, 0, 0, 0, 0};
  __device__ void join(const PointMeasuring& other) {
    m.primal = worse(m.primal, other.m.primal);
    m.dual = worse(m.dual, other.m.dual);
    m.product += other.m.product;
    m.objective += other.m.objective;
    m.size = worse(m.size, other.m.size);
    m.value += other.m.value;
    m.price += other.m.price;
  }
};

// interiorMeasure leaves sums, of which the host takes the means.
KERNEL interiorMeasure(INTERIOR, InteriorMeasures* out) {
  PointMeasuring all;
  GRID_FOR(v, variables(d)) {
    const Box box(d, p, v);
    double product = 0;
    PAIRS_FOR(k, box) product += p->g[pairOf(d, v, k)] * p->z[pairOf(d, v, k)];
    all.join({{fabs(rowResidual(d, p, v)), fabs(costResidual(d, p, v, box)), product, costOf(d, p, v) * p->x[v],
               worse(fabs(p->x[v]), fabs(p->prices[v])), fabs(p->x[v]), fabs(p->prices[v])}});
  }
  if (gridReduce(all, d->meeting) && leads()) *out = all.m;
}

// interiorRescale divides the point by the factors of the units, which the host has changed.
KERNEL interiorRescale(INTERIOR, double bound, double cost) {
  GRID_FOR(v, variables(d)) {
    const Box box(d, p, v);
    setPoint(d, p, v, p->x[v] / bound, p->prices[v] / cost);
    PAIRS_FOR(k, box) {
      p->g[pairOf(d, v, k)] /= bound;
      p->z[pairOf(d, v, k)] /= cost;
    }
  }
}

// interiorProduct sums the products after some steps.
KERNEL interiorProduct(INTERIOR, double* direction, double primal, double dual, double* out) {
  const Direction kept(d, direction);
  Sum sum;
  GRID_FOR(v, variables(d)) {
    const Box box(d, p, v);
    PAIRS_FOR(k, box) {
      const Index at = pairOf(d, v, k);
      sum.value += (p->g[at] + primal * towards(k) * kept.x[v]) * (p->z[at] + dual * kept.z[at]);
    }
  }
  if (gridReduce(sum, d->meeting) && leads()) *out = sum.value;
}

KERNEL interiorMove(INTERIOR, double* direction, double primal, double dual, Index* out) {
  const Direction kept(d, direction);
  Total unclear;
  GRID_FOR(v, variables(d)) {
    const Box box(d, p, v);
    setPoint(d, p, v, p->x[v] + primal * kept.x[v], p->prices[v] + dual * kept.prices[v]);
    PAIRS_FOR(k, box) {
      const Index at = pairOf(d, v, k);
      const double g = p->g[at] + primal * towards(k) * kept.x[v], z = p->z[at] + dual * kept.z[at];
      const double gapShare = g / p->g[at], multiplierShare = z / p->z[at];
      p->g[at] = g;
      p->z[at] = z;
      p->vanishes[at] = gapShare < multiplierShare;
      unclear.value += gapShare < Clearly * multiplierShare && multiplierShare < Clearly * gapShare;
    }
  }
  if (gridReduce(unclear, d->meeting) && leads()) *out = unclear.value;
}

// interiorPartition lists the states, the values and the reduced costs as spread does, in the model's scale.
KERNEL interiorPartition(INTERIOR) {
  GRID_FOR(v, variables(d)) {
    const Box box(d, p, v);
    int state = box.fixed ? AtLower : Basic;
    double dual = box.fixed ? reducedCost(d, p, v) : 0;
    PAIRS_FOR(k, box) {
      const Index at = pairOf(d, v, k);
      const double g = p->g[at], z = p->z[at];
      if (((p->vanishes[at] && g < Decisive * z) || Decisive * g < z) && z > fabs(dual)) {
        state = k ? AtUpper : AtLower;
        dual = towards(k) * z;
      }
    }
    d->states[v] = state;
    d->values[v] = state == Basic ? p->x[v] * p->boundUnit : state == AtLower ? d->modelLower[v] : d->modelUpper[v];
    d->duals[v] = dual * p->costUnit;
  }
}
