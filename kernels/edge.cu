// The first kernel of a pivot: the chosen edge, which is the entering column or the dual's leaving row, and the first
// pass of Harris's ratio test along it.
#include "reduce.cuh"
#include "state.cuh"

struct EdgeSums {
  double bound = infinity(), squares = 0, probed = 0;
  __device__ void join(const EdgeSums& other) {
    bound = fmin(bound, other.bound);
    squares += other.squares;
    probed += other.probed;
  }
};

KERNEL edge(RESIDENT, Index terms) {
  if (!running(d)) return;
  Control* c = d->control;
  const Side& s = limited(d);
  const double sign = isDual(d) ? -c->sign : c->sign, tolerance = limitedTolerance(d);
  EdgeSums sums;
  GRID_FOR(i, s.size) {
    const double x = entry(d, s, i, priced(d), c->at, terms), step = stepOf(d, s, i, sign * x);
    s.line[i] = x;
    s.steps[i] = step;
    sums.join({bounded(step) ? step + tolerance / fabs(x) : infinity(), x * x, x * s.probe[i]});
  }
  if (!gridReduce(sums, d->meeting) || !leads()) return;
  c->bound = sums.bound;
  c->exact = 1 + sums.squares;
  c->probed = sums.probed;
  c->passable = 0;
  c->listed = 0;
}
