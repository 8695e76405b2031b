// Merges an index's arrays with those of new records, in one pass over each.
#pragma once

#include "cpu/index/gaps.hpp"
#include "cpu/index/index_file.hpp"
#include "cpu/index/index_writer.hpp"

namespace gpusa::detail {

// For each new symbol, beside the addition itself.
constexpr u64 merge_bytes_per_symbol(u64 letters, bool with_lcp) {
  return gap_bytes_per_symbol(letters) + (with_lcp ? 2 * sizeof(u64) : 0);
}

void merge_arrays(Context& context, const IndexFile& old, const Addition& addition,
                  const IndexWriter& writer);

}  // namespace gpusa::detail
