// What the kernels of the interior start share. Package interior explains the method, and interior.Iterate each step.
#pragma once
#include "reduce.cuh"
#include "state.cuh"

#define INTERIOR RESIDENT, const Interior* __restrict__ p

// A variable has up to two pairs of a gap and a multiplier: k is 0 for its lower bound, and 1 for its upper one.
#define PAIRS_FOR(k, box) \
  for (int k = 0; k < 2; k++) \
    if ((box).has(k))

// towards takes a variable's move to that of its gap.
DEVICE double towards(int k) { return 1 - 2 * k; }

DEVICE Index pairOf(const Device* d, Index v, int k) { return k * variables(d) + v; }

// Box is the bounds of a variable, in the iterate's units.
struct Box {
  double lower, upper;
  bool fixed;

  __device__ Box(const Device* d, const Interior* p, Index v)
      : lower(d->modelLower[v] / p->boundUnit),
        upper(d->modelUpper[v] / p->boundUnit),
        fixed(d->modelLower[v] == d->modelUpper[v]) {}
  __device__ bool has(int k) const { return !fixed && bounded(k ? upper : lower); }
  __device__ double gap(double x, int k) const { return k ? upper - x : x - lower; }
  __device__ double width() const { return upper - lower; }
};

// Direction has the moves of the values and the prices, and for each pair those of the multiplier and of the product.
struct Direction {
  double *x, *prices, *z, *product;

  __device__ Direction(const Device* d, double* at)
      : x(at), prices(at + variables(d)), z(at + 2 * variables(d)), product(at + 4 * variables(d)) {}
};

DEVICE bool isRow(const Device* d, Index v) { return v >= d->cols.size; }
DEVICE bool isShort(const Interior* p, Index v) { return v >= p->first && v < p->first + p->order; }
DEVICE double costOf(const Device* d, const Interior* p, Index v) { return d->modelCost[v] / p->costUnit; }

// setPoint gives a variable its value and its price, which is zero unless it is a row's.
DEVICE void setPoint(const Device* d, const Interior* p, Index v, double x, double price) {
  p->x[v] = x;
  p->prices[v] = price;
  p->operand[v] = d->scale[v] * (isRow(d, v) ? price : x);
}

// The residuals need the products of the point with A.
DEVICE double rowResidual(const Device* d, const Interior* p, Index v) {
  return isRow(d, v) ? -p->x[v] - d->scale[v] * p->product[v] : 0;
}

DEVICE double reducedCost(const Device* d, const Interior* p, Index v) {
  return costOf(d, p, v) - (isRow(d, v) ? p->prices[v] : d->scale[v] * p->product[v]);
}

DEVICE double costResidual(const Device* d, const Interior* p, Index v, const Box& box) {
  return box.fixed ? 0 : reducedCost(d, p, v) - p->z[pairOf(d, v, 0)] + p->z[pairOf(d, v, 1)];
}
