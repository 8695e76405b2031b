// Merges an index's arrays with those of new records, in one pass over each.
#pragma once

#include "cpu/index/index_writer.hpp"
#include "cpu/index/placement.hpp"

namespace gpusa::detail {

void merge_arrays(Context& context, const IndexFile& old, const Addition& addition,
                  const IndexWriter& writer);

}  // namespace gpusa::detail
