// Where the suffixes of new records go among those of an index.
#pragma once

#include "cpu/index/gaps.hpp"
#include "cpu/index/index_file.hpp"

namespace gpusa::detail {

struct Placement {
  Buffer<u64> gaps;  // see count_gaps()
  // If the index has an LCP array: for each new position, the lcp with the old suffix just below and just
  // above.
  Buffer<u64> below;
  Buffer<u64> above;
};

// For each new symbol, beside the addition itself.
constexpr u64 placement_bytes_per_symbol(u64 letters, bool with_lcp) {
  return gap_bytes_per_symbol(letters) + (with_lcp ? 2 * sizeof(u64) : 0);
}

// A small addition is looked up in the old array. Any other, or one that has long matches there, takes
// count_gaps(), whose time goes with the old text.
Placement place(Context& context, const IndexFile& old, const Addition& addition);

}  // namespace gpusa::detail
