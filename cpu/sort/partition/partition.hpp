// The partition engine (Kärkkäinen 2007, with radix sort on packed keys in place of string comparison). Only
// the packed text, the ranks of a sample and one partition are in memory; the arrays stream to the output.
#pragma once

#include <functional>

#include "cpu/sort/partition/sample.hpp"
#include "cpu/text/packed_text.hpp"

namespace gpusa::detail {

// Lets an output that outlives the process be continued.
struct Checkpoints {
  u64 done = 0;                           // slots that the output has already
  std::function<u64(u64)> position_at{};  // of one of those
};

void sort_by_partitions(Context& context, const PackedText& text, PartitionSettings settings,
                        const Output& output, KeySorter* key_sorter, const Checkpoints& checkpoints,
                        Team* team);

}  // namespace gpusa::detail
