// Compares any two suffixes within one period of symbols and one look-up in the ranks of the sample.
#pragma once

#include "common/difference_cover.hpp"
#include "common/packed_view.hpp"
#include "common/range_minimum.hpp"

namespace gpusa::detail {

// Until it has ranks, it knows only the first period: suffixes that share so much are tied, with that lcp.
struct SuffixOrder {
  // The sample's LCP array has 32 bits. This value stands for itself and for all above.
  static constexpr u32 saturated = ~u32{0};
  // Symbols worth comparing, since they are in the cache, before the ranks are fetched.
  static constexpr u64 least_reach = 112;

  PackedView text;
  DifferenceCover cover;
  const u32* ranks = nullptr;  // by the cover's index
  RangeMinimum sample_lcp{};   // by rank; only where LCP is wanted

  GPUSA_PORTABLE bool has_ranks() const { return ranks != nullptr; }

  // Of two different suffixes that share `depth` symbols. Without sample_lcp, a long lcp may come out short.
  GPUSA_PORTABLE Mismatch compare(u64 a, u64 b, u64 depth) const {
    GPUSA_ASSERT(a != b);
    if (!has_ranks()) {
      const Mismatch found = text.compare(a, b, depth, cover.period());
      return found.lcp < cover.period() ? found : Mismatch{cover.period(), false};
    }
    const u64 shift = cover.shift(a, b);
    if (depth <= shift) {
      const u64 limit = greater(shift + 1, depth + least_reach);
      const Mismatch found = text.compare(a, b, depth, limit);
      if (found.lcp < limit) return found;
    }
    const u32 x = ranks[cover.index(a + shift)];
    const u32 y = ranks[cover.index(b + shift)];
    if (sample_lcp.empty()) return {shift, x < y};
    const u32 common = lcp_of_ranks(x, y);
    return {shift + (common < saturated ? common : saturated_lcp(a + shift, b + shift)), x < y};
  }

  // For sorting: spares the lcp.
  GPUSA_PORTABLE bool less(u64 a, u64 b, u64 depth) const {
    if (a == b) return false;
    const u64 shift = cover.shift(a, b);
    const u64 limit = has_ranks() ? shift + 1 : cover.period();
    if (depth < limit) {
      const Mismatch found = text.compare(a, b, depth, limit);
      if (found.lcp < limit) return found.less;
    }
    return has_ranks() && ranks[cover.index(a + shift)] < ranks[cover.index(b + shift)];
  }

  GPUSA_PORTABLE u32 lcp_of_ranks(u32 x, u32 y) const {
    return sample_lcp.minimum(u64{lesser(x, y)} + 1, u64{greater(x, y)} + 1);
  }

  // Of two sampled suffixes. Skips what is known, which is a whole number of periods, and asks again.
  GPUSA_COLD GPUSA_PORTABLE u64 saturated_lcp(u64 a, u64 b) const {
    constexpr u64 step = u64{1} << 31;
    for (u64 known = step;; known += step) {
      const u32 common = lcp_of_ranks(ranks[cover.index(a + known)], ranks[cover.index(b + known)]);
      if (common < saturated) return known + common;
    }
  }
};

}  // namespace gpusa::detail
