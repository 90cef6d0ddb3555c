// The second kernel of a pivot: the second pass of Harris's ratio test, and the dual method's long step.
#include "reduce.cuh"
#include "state.cuh"

// steady offers position i for the largest entry, or under Bland's rule for the lowest variable.
DEVICE void steady(const Device* d, const Side& s, Index i, Best& best) {
  best.offer(0, d->control->rule == Bland ? 1 : fabs(s.line[i]), s.variable[i], i);
}

DEVICE bool within(double step, double most) { return step <= most && bounded(step); }

// drop returns how much of the leaving row's violation is mended by flipping column j.
DEVICE double drop(const Device* d, Index j) { return fabs(d->cols.line[j]) * span(d, j); }

// listBreakpoints lists the first breakpoints, as far beyond Harris's bound as it takes to use up the slope.
DEVICE Index listBreakpoints(const Device* d, double slope) {
  const Side& s = d->cols;
  double reach = d->control->bound;
  for (double growth = 4; reach > 0 && bounded(reach); reach *= growth, growth *= 2) {
    Sum total;
    BLOCK_FOR(j, s.size) total.value += within(s.steps[j], reach) ? drop(d, j) : 0;
    if (blockReduce(total).value >= slope) break;
  }
  if (!(reach > 0)) reach = infinity();
  return blockList(d->list, 0, s.size, [&](Index j) { return within(s.steps[j], reach); });
}

// findTurn returns the least step whose breakpoints use up the slope, or infinity: a weighted quickselect.
DEVICE double findTurn(const Device* d, Index listed, double slope) {
  const double* steps = d->cols.steps;
  double below = -1, turn = infinity();
  while (true) {
    Best trial;
    BLOCK_FOR(k, listed) {
      const int j = d->list[k];
      if (steps[j] > below && steps[j] < turn) trial.offer(0, jitter(0, j), j, j);
    }
    trial = blockReduce(trial);
    if (!trial.found()) return turn;
    const double step = steps[trial.at()];
    Sum total;
    BLOCK_FOR(k, listed) total.value += steps[d->list[k]] <= step ? drop(d, d->list[k]) : 0;
    (blockReduce(total).value >= slope ? turn : below) = step;
  }
}

// planFlips sets the move of each listed column, and the product of the moves with each delayed term.
DEVICE void planFlips(const Device* d, Index listed, double turn, Index terms) {
  const Side& s = d->cols;
  BLOCK_FOR(k, listed) s.moves[k] = s.steps[d->list[k]] < turn ? flipMove(d, d->list[k]) : 0;
  __syncthreads();
  for (Index t = threadIdx.x / Lanes; t < terms; t += Warps) {
    Sum dot;
    for (Index k = threadIdx.x % Lanes; k < listed; k += Lanes) {
      dot.value += s.moves[k] * s.panel[t * s.size + d->list[k]];
    }
    dot = warpReduce(dot);
    if (threadIdx.x % Lanes == 0) d->dots[Window + t] = dot.value;
  }
  if (leads()) d->control->listed = listed;
}

// longStep passes the breakpoints of boxed columns, flipping them, until the row's violation would be overshot. It
// returns the column that enters, or -1. One block runs it.
DEVICE Index longStep(const Device* d, double slope, Index terms) {
  const Side& s = d->cols;
  const Index listed = listBreakpoints(d, slope);
  double turn = findTurn(d, listed, slope);
  Least bound;
  BLOCK_FOR(j, s.size) {
    if (s.steps[j] >= turn) bound.join({s.steps[j] + d->control->optimality / fabs(s.line[j])});
  }
  bound = blockReduce(bound);
  Best best;
  BLOCK_FOR(j, s.size) {
    if (s.steps[j] >= turn && within(s.steps[j], bound.value)) steady(d, s, j, best);
  }
  best = blockReduce(best);
  if (!best.found()) return -1;

  Best safer;
  BLOCK_FOR(k, listed) {
    const int j = d->list[k];
    if (s.steps[j] < turn && fabs(s.line[j]) > Backtrack * fabs(s.line[best.at()])) safer.offer(0, s.steps[j], j, j);
  }
  safer = blockReduce(safer);
  planFlips(d, listed, safer.found() ? safer.score : turn, terms);
  return safer.found() ? safer.at() : best.at();
}

KERNEL ratio(RESIDENT, Index terms) {
  if (!running(d)) return;
  Control* c = d->control;
  const Side& s = limited(d);
  const double excess = violation(priced(d), c->at), slope = excess - c->feasibility;
  Best best;
  GRID_FOR(i, s.size) {
    if (!within(s.steps[i], c->bound)) continue;
    steady(d, s, i, best);
    if (isDual(d) && drop(d, i) < slope) atomicAdd(&c->passable, 1);
  }
  if (!gridReduce(best, d->meeting)) return;
  const Index at = c->passable ? longStep(d, slope, terms) : best.at();
  if (!leads()) return;
  const bool flips = !isDual(d) && bounded(span(d, c->at)) && (at < 0 || span(d, c->at) <= s.steps[at]);
  c->limit = flips ? -1 : at;
  if (at < 0 && !flips) {
    d->report->stop = Blocked;
    d->report->violation = excess;
  } else if (c->budget <= 0) {
    d->report->stop = Spent;
  }
}
