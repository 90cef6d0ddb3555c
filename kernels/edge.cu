// The first kernel of a pivot: the chosen edge, which is the entering column or the dual's leaving row, and the first
// pass of Harris's ratio test along it (P. M. J. Harris, "Pivot selection methods of the Devex LP code", Mathematical
// Programming 5, 1973).
#include "ratio.cuh"

struct EdgeSums {
  double bound = infinity(), passable = infinity(), squares = 0, probed = 0;
  __device__ void join(const EdgeSums& other) {
    bound = fmin(bound, other.bound);
    passable = fmin(passable, other.passable);
    squares += other.squares;
    probed += other.probed;
  }
};

KERNEL edge(RESIDENT) {
  if (!running(d)) return;
  const Index terms = delayed(d);
  Control* c = d->control;
  const Side& s = limited(d);
  const double sign = isDual(d) ? -c->sign : c->sign, tolerance = limitedTolerance(d);
  const double slope = isDual(d) ? dualSlope(d) : 0;
  EdgeSums sums;
  GRID_FOR(i, s.size) {
    const double x = entry(d, s, i, priced(d), c->at, terms), step = stepOf(d, s, i, sign * x);
    s.alpha[i] = x;
    s.steps[i] = step;
    const bool limits = bounded(step), passable = limits && isDual(d) && slopeChange(d, i) < slope;
    sums.join({limits ? step + tolerance / fabs(x) : infinity(), passable ? step : infinity(), x * x, x * s.probe[i]});
  }
  if (!gridReduce(sums, d->meeting) || !leads()) return;
  c->bound = sums.bound;
  c->exact = 1 + sums.squares;
  c->probed = sums.probed;
  c->longStep = within(sums.passable, sums.bound);
  c->candidates = 0;
  c->listed = 0;
}
