// The second kernel of a pivot: the second pass of Harris's ratio test, or the dual method's long step. Unless that is
// spread over the kernels of longstep.cu, the last block takes it to its end.
#include "longstep.cuh"

KERNEL ratio(RESIDENT, Index spread) {
  if (!running(d)) return;
  const Control* c = d->control;
  if (!c->longStep) {
    const Side& s = limited(d);
    Best best;
    GRID_FOR(i, s.size) {
      if (within(s.steps[i], c->bound)) offerPivot(d, s, i, best);
    }
    if (gridReduce(best, d->meeting) && leads()) endRatioTest(d, best.at());
    return;
  }
  fillBins(d);
  if (!lastBlock(d->meeting)) return;
  findBin(d);
  if (spread) return;
  const Crew alone(d, 0, 1);
  findCritical(d, alone);
  __syncthreads();
  choosePivot(d, alone);
  __syncthreads();
  listFlips(d, alone);
  __syncthreads();
  BLOCK_FOR(t, delayed(d)) d->dots[d->window + t] = flipProduct(d, d->rows.size + t, 0, c->listed);
}
