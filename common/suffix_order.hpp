// Compares any two suffixes within one period of symbols and one look-up in the ranks of the sample.
#pragma once

#include "common/difference_cover.hpp"
#include "common/range_minimum.hpp"
#include "common/packed_view.hpp"

namespace gpusa::detail {

class SuffixOrder {
 public:
  // Until it has ranks, it knows only the first period: suffixes that share so much are tied, with that lcp.
  SuffixOrder(PackedView packed, u64 period) : text(packed), cover(period) {}

  PackedView text;
  DifferenceCover cover;
  Buffer<u32> ranks;        // by the cover's index
  RangeMinimum sample_lcp;  // by rank; only where LCP is wanted

  bool has_ranks() const { return !ranks.empty(); }

  // Of two different suffixes that share `depth` symbols. Without sample_lcp, a long lcp may come out short.
  Mismatch compare(u64 a, u64 b, u64 depth) const {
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
    return {shift + (sample_lcp.empty() ? 0 : sample_lcp_between(a + shift, b + shift, x, y)), x < y};
  }

  // For sorting: spares the lcp.
  bool less(u64 a, u64 b, u64 depth) const {
    if (!has_ranks()) return a != b && compare(a, b, depth).less;
    const u64 shift = cover.shift(a, b);
    if (depth <= shift && a != b) {
      const Mismatch found = text.compare(a, b, depth, shift + 1);
      if (found.lcp <= shift) return found.less;
    }
    return a != b && ranks[cover.index(a + shift)] < ranks[cover.index(b + shift)];
  }

 private:
  // Symbols worth comparing, since they are in the cache, before the ranks are fetched.
  static constexpr u64 least_reach = 112;

  u64 sample_lcp_between(u64 a, u64 b, u32 x, u32 y) const {
    constexpr u32 saturated = ~u32{0};
    const u64 common = sample_lcp.minimum(u64{lesser(x, y)} + 1, u64{greater(x, y)} + 1);
    if (common < saturated) [[likely]]
      return common;
    return saturated_lcp(a, b);
  }

  u64 saturated_lcp(u64 a, u64 b) const;
};

}  // namespace gpusa::detail
