// Ranks the difference-cover sample: sorts it to the depth of one period, then finishes ties by doubling.
#pragma once

#include "cpu/sort/partition/partitions.hpp"

namespace gpusa::detail {

// The most that ranking takes at once, and what stays afterwards.
constexpr u64 sample_peak_bytes(u64 sample_size, bool with_lcp) { return sample_size * (with_lcp ? 25 : 21); }
constexpr u64 sample_kept_bytes(u64 sample_size, bool with_lcp) {
  return sample_size * (with_lcp ? 8 : 4) + sample_size / 7;
}

// A team, if there is one, shares the sorting, and every member gets all ranks.
void rank_sample(Context& context, SuffixOrder& order, std::span<const RareRun> runs,
                 PartitionSettings settings, bool with_lcp, Team* team);

}  // namespace gpusa::detail
