// The stages of the long step as kernels of their own, for a row so long that they are spread over a grid. They follow
// ratio, and do nothing if that has ended the test.
#include "longstep.cuh"

DEVICE bool stepsLong(const Device* d) { return running(d) && d->control->longStep; }
DEVICE Crew wholeGrid(const Device* d) { return Crew(d, blockIdx.x, gridDim.x); }

KERNEL longStepCritical(RESIDENT) {
  if (stepsLong(d)) findCritical(d, wholeGrid(d));
}

KERNEL longStepPivot(RESIDENT) {
  if (stepsLong(d)) choosePivot(d, wholeGrid(d));
}

KERNEL longStepFlips(RESIDENT) {
  if (stepsLong(d)) listFlips(d, wholeGrid(d));
}

KERNEL longStepProducts(RESIDENT) {
  if (!stepsLong(d) || d->control->listed == 0) return;
  const Index terms = delayed(d), listed = d->control->listed, parts = flipParts(d), rows = d->rows.size + terms;
  for (Index tile = blockIdx.x; tile / parts * Threads < rows; tile += gridDim.x) {
    const Index part = tile % parts, i = tile / parts * Threads + threadIdx.x;
    if (i < rows) flipPart(d, part)[i] = flipProduct(d, i, part * listed / parts, (part + 1) * listed / parts);
  }
  if (!lastBlock(d->meeting)) return;
  BLOCK_FOR(t, terms) d->dots[d->window + t] = sumOfParts(d, d->rows.size + t);
}
