// The order in which a rule looks at the variables: driver.ScanOrder.
#pragma once
#include "common.cuh"

struct ScanOrder {
  Index rule, count, first, size, cursor;

  __device__ Index rank(Index v) const {
    switch (rule) {
      case Bland:
        return v;
      case LeastRecent:
        return cursor < 0 ? 0 : (v - cursor + count) % count;
      case Partial: {
        const Index segments = (count + size - 1) / size;
        return (v / size - cursor / size + segments) % segments;
      }
      case PartialDynamic:
        return (v - cursor + count) % count / size;
    }
    return 0;
  }

  __device__ void advance(Index v) {
    if (rule == LeastRecent) {
      cursor = (v + 1) % count;
    } else if (rule == Partial) {
      cursor = (v / size + 1) * size;
      if (cursor >= count) cursor = 0;
    } else if (rule == PartialDynamic) {
      const Index searched = rank(v) + 1;
      cursor = (cursor + min(searched * size, count)) % count;
      size = searched > 1 ? min(2 * size, count) : max(max(size / 2, first / 4), Index(1));
    }
  }
};
