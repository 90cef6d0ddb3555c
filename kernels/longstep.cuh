// The dual method's long-step, or bound flipping, ratio test (E. Kostina, "The long step rule in the bounded-variable
// dual simplex method", Mathematical Methods of Operations Research 55, 2002). The step passes the breakpoints of boxed
// columns, which flip, up to the critical one, at which the slope is used up.
//
// Nothing is sorted. A histogram of the slope's changes, by the leading bits of the steps, gives the critical
// breakpoint's bin, and a quickselect within that bin finds it. The changes are added as integers, so no sum depends on
// the order of the threads.
#pragma once
#include "ratio.cuh"

// Crew is the blocks that share a stage, each with a run of the columns: the whole grid, or one block alone.
struct Crew {
  Index rank, size, first, end;

  __device__ Crew(const Device* d, Index itsRank, Index itsSize) : rank(itsRank), size(itsSize) {
    const Index share = (d->cols.size + size - 1) / size;
    first = rank * share;
    end = min(first + share, d->cols.size);
  }

  // reduce reports whether this is the block that holds the result.
  template <class T>
  __device__ bool reduce(T& value, Meeting* meeting) const {
    if (size > 1) return gridReduce(value, meeting);
    value = blockReduce(value);
    return true;
  }
};

#define CREW_FOR(j, crew) for (Index j = (crew).first + threadIdx.x; j < (crew).end; j += Threads)

// wholeSlope is the slope in the histogram's units: as many as cannot overflow.
DEVICE Index wholeSlope(const Device* d) { return (Index(1) << 62) / d->cols.size; }

// slopeShare is column j's slopeChange in those units. Rounding up may end the step sooner, which is always valid.
DEVICE Index slopeShare(const Device* d, Index j, double slope, Index whole) {
  const double change = slopeChange(d, j);
  return change < slope ? min(Index(ceil(change / slope * double(whole))), whole) : whole;
}

// binOf starts at Harris's bound, and has 32 bins for each doubling of the step.
DEVICE Index binOf(double step, double bound) {
  return step <= bound ? 0 : min((__double_as_longlong(step) - __double_as_longlong(bound)) >> 47, Index(Bins - 1));
}

// fillBins is run by the whole grid.
DEVICE void fillBins(const Device* d) {
  const double slope = dualSlope(d), bound = d->control->bound;
  const Index whole = wholeSlope(d);
  GRID_FOR(j, d->cols.size) {
    const double step = d->cols.steps[j];
    if (bounded(step)) atomicAdd(d->bins + binOf(step, bound), (unsigned long long)slopeShare(d, j, slope, whole));
  }
}

// findBin records the bin that uses up the slope, or Bins if none does, and what is left of the slope before it. It
// empties the bins. One block runs it.
DEVICE void findBin(const Device* d) {
  constexpr int Run = Bins / Threads;
  __shared__ Index sums[Threads];
  volatile unsigned long long* bins = d->bins;
  Index sum = 0;
  for (int k = 0; k < Run; k++) sum += bins[threadIdx.x * Run + k];
  sums[threadIdx.x] = sum;
  __syncthreads();
  if (leads()) {
    Index left = wholeSlope(d), run = 0;
    while (run < Threads && sums[run] < left) left -= sums[run++];
    Index bin = run * Run;
    while (bin < Bins && Index(bins[bin]) < left) left -= bins[bin++];
    d->control->bin = bin;
    d->control->slopeLeft = left;
  }
  __syncthreads();
  for (int k = 0; sum > 0 && k < Run; k++) bins[threadIdx.x * Run + k] = 0;
}

// selectCritical returns the least listed step whose breakpoints use up what is left of the slope, or infinity.
DEVICE double selectCritical(const Device* d, Index count) {
  const double *steps = d->cols.steps, slope = dualSlope(d);
  const Index whole = wholeSlope(d);
  double below = -1, critical = infinity();
  while (true) {
    Best trial;
    BLOCK_FOR(k, count) {
      const int j = d->list[k];
      if (steps[j] > below && steps[j] < critical) trial.offer(0, jitter(0, j), j, j);
    }
    trial = blockReduce(trial);
    if (!trial.found()) return critical;
    const double step = steps[trial.at()];
    Total total;
    BLOCK_FOR(k, count) total.value += steps[d->list[k]] <= step ? slopeShare(d, d->list[k], slope, whole) : 0;
    (blockReduce(total).value >= d->control->slopeLeft ? critical : below) = step;
  }
}

// findCritical records the critical step, and Harris's bound over the breakpoints from there on.
DEVICE void findCritical(const Device* d, const Crew& crew) {
  Control* c = d->control;
  const Side& s = d->cols;
  const auto relaxed = [&](Index j) { return Least{s.steps[j] + c->optimality / fabs(s.alpha[j])}; };
  Least bound;
  CREW_FOR(j, crew) {
    if (!bounded(s.steps[j])) continue;
    const Index bin = binOf(s.steps[j], c->bound);
    if (bin == c->bin) d->list[atomicAdd(&c->candidates, 1)] = int(j);
    if (bin > c->bin) bound.join(relaxed(j));
  }
  if (!crew.reduce(bound, d->meeting)) return;
  const Index count = *static_cast<volatile int*>(&c->candidates);
  const double critical = selectCritical(d, count);
  BLOCK_FOR(k, count) {
    if (s.steps[d->list[k]] >= critical) bound.join(relaxed(d->list[k]));
  }
  bound = blockReduce(bound);
  if (!leads()) return;
  c->critical = critical;
  c->bound = bound.value;
}

struct PivotChoice {
  Best best;
  double largestPassed = 0;
  __device__ void join(const PivotChoice& other) {
    best.join(other.best);
    largestPassed = fmax(largestPassed, other.largestPassed);
  }
};

// choosePivot ends the ratio test with the largest entry between the critical step and the bound. If a far larger one
// was passed, it backtracks to the last such. Each block also counts the breakpoints that it passes.
DEVICE void choosePivot(const Device* d, const Crew& crew) {
  Control* c = d->control;
  const Side& s = d->cols;
  PivotChoice choice;
  Total passed;
  CREW_FOR(j, crew) {
    if (s.steps[j] < c->critical) {
      passed.value++;
      choice.largestPassed = fmax(choice.largestPassed, fabs(s.alpha[j]));
    } else if (within(s.steps[j], c->bound)) {
      offerPivot(d, s, j, choice.best);
    }
  }
  if (crew.size > 1) {
    passed = blockReduce(passed);
    if (leads()) d->passed[crew.rank] = int(passed.value);
  }
  if (!crew.reduce(choice, d->meeting)) return;
  const double enough = choice.best.found() ? Backtrack * fabs(s.alpha[choice.best.at()]) : infinity();
  Best safer;
  if (choice.largestPassed > enough) {
    BLOCK_FOR(j, s.size) {
      if (s.steps[j] < c->critical && fabs(s.alpha[j]) > enough) safer.offer(0, s.steps[j], j, j);
    }
    safer = blockReduce(safer);
  }
  if (!leads()) return;
  c->flipBelow = safer.found() ? safer.score : c->critical;
  endRatioTest(d, safer.found() ? safer.at() : choice.best.at());
}

// listFlips lists the columns before the critical step in order, each with its move. That is zero for those that
// backtracking spared.
DEVICE void listFlips(const Device* d, const Crew& crew) {
  Control* c = d->control;
  const Side& s = d->cols;
  Total before;
  if (crew.rank > 0) {
    BLOCK_FOR(block, crew.rank) before.value += d->passed[block];
    before = blockReduce(before);
  }
  const Index end =
      blockList(d->list, before.value, crew.first, crew.end, [&](Index j) { return s.steps[j] < c->critical; });
  for (Index k = before.value + threadIdx.x; k < end; k += Threads) {
    s.moves[k] = s.steps[d->list[k]] < c->flipBelow ? flipMove(d, d->list[k]) : 0;
  }
  if (crew.rank == crew.size - 1 && leads()) c->listed = end;
}

// flipProduct multiplies some listed moves by row i of the stored Y or, from its last row on, by the delayed terms.
DEVICE double flipProduct(const Device* d, Index i, Index first, Index end) {
  const Index m = d->rows.size, stride = i < m ? m : 1;
  const double *row = i < m ? d->y + i : d->cols.panel + (i - m) * d->cols.size, *moves = d->cols.moves;
  const int* list = d->list;
  double product = 0;
  for (Index k = first; k < end; k++) product += moves[k] * row[list[k] * stride];
  return product;
}

// A grid forms those products in parts: as many as each has moves.
DEVICE Index flipParts(const Device* d) { return min(Index(ceil(sqrt(double(d->control->listed)))), Index(MaxParts)); }
DEVICE double* flipPart(const Device* d, Index part) { return d->flipParts + part * (d->rows.size + d->window); }

DEVICE double sumOfParts(const Device* d, Index i) {
  double sum = 0;
  for (Index part = 0, parts = flipParts(d); part < parts; part++) sum += flipPart(d, part)[i];
  return sum;
}

// flipEffect returns by how much the flips lower basic value i.
DEVICE double flipEffect(const Device* d, Index i, Index terms, bool spread) {
  double effect = spread ? sumOfParts(d, i) : flipProduct(d, i, 0, d->control->listed);
  for (Index t = 0; t < terms; t++) effect -= d->rows.panel[t * d->rows.size + i] * d->dots[t + d->window];
  return effect;
}
