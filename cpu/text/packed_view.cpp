#include "common/packed_view.hpp"

namespace gpusa::detail {

Mismatch PackedView::compare_across_runs(u64 a, u64 b, u64 depth, u64 limit) const {
  const RareRun* x = run_from(a + depth);
  const RareRun* y = run_from(b + depth);
  while (depth < limit) {
    const u64 clean = lesser(minus_or_zero(x->begin, a), minus_or_zero(y->begin, b));
    if (clean > depth) {
      const Mismatch found = compare_codes(a, b, depth, lesser(clean, limit));
      if (found.lcp < clean) return found;
      depth = clean;
      continue;
    }
    const int first = symbol_or_end(a + depth);
    const int second = symbol_or_end(b + depth);
    if (first != second) return {depth, first < second};
    if (ends_suffix(*x)) return {depth, a < b};
    depth = lesser<u64>(x->end - a, y->end - b);
    x += x->end == a + depth;
    y += y->end == b + depth;
  }
  return {depth, false};
}

}  // namespace gpusa::detail
