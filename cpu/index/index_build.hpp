#pragma once

#include "cpu/build/build.hpp"
#include "cpu/index/index_writer.hpp"

namespace gpusa::detail {

// Sorts the text into the index's suffix array, LCP array and BWT. The target gives all but the output.
void write_arrays(Context& context, StoredText& text, const IndexWriter& writer,
                  const Description& description, Target target);

}  // namespace gpusa::detail
