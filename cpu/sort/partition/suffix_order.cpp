#include "common/suffix_order.hpp"

namespace gpusa::detail {

// The sample's LCP array has 32 bits. Where that is not enough, skip what is known and ask again.
u64 SuffixOrder::saturated_lcp(u64 a, u64 b) const {
  constexpr u64 known = u64{1} << 31;
  return known + compare(a + known, b + known, 0).lcp;
}

}  // namespace gpusa::detail
