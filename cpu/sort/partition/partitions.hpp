// The suffixes of a text, or of its sample, cut into partitions that are sorted independently.
#pragma once

#include <gpusa/team.hpp>
#include <optional>

#include "cpu/sort/output.hpp"
#include "cpu/sort/partition/bin_sorter.hpp"
#include "cpu/sort/partition/bins.hpp"
#include "cuda/device.hpp"

namespace gpusa::detail {

struct PartitionSettings {
  u64 period = 0;    // of the difference cover
  u64 capacity = 0;  // items in a partition
  u64 scratch = 0;   // items of radix scratch for each thread
  u64 counter_bytes = 0;
  unsigned position_bits = 0;
};

struct Partition {
  u64 first_slot = 0;
  u64 size = 0;
  std::optional<u8> rare_symbol;  // the suffixes that start with it; otherwise those of some bins
  u64 first_bin = 0;
  u64 last_bin = 0;

  u64 end_slot() const { return first_slot + size; }
};

class Partitions {
 public:
  // An order without ranks selects the sample. Its output has an lcp of exactly the period for ties.
  Partitions(Context& context, const SuffixOrder& order, std::span<const RareRun> runs,
             const PartitionSettings& settings, const Output& output, KeySorter* key_sorter, Team* team);

  std::span<const Partition> list() const { return list_; }
  // The partitions whose middles lie in one of `members` equal parts of the slots.
  std::span<const Partition> share_of(u64 member, u64 members) const;
  std::span<const Partition> share_of(const Team* team) const {
    return team == nullptr ? list() : share_of(team->rank(), team->size());
  }
  // The greatest suffix of the partition before, without sorting that.
  u64 last_before(const Partition& partition) const;
  // Of the temporary file for the largest bin, if that exceeds a partition.
  u64 disk_bytes() const;

  // The first lcp is against the last suffix that was output, or else the one set here, or else 0.
  void set_previous(u64 position) { previous_ = position; }
  void sort(const Partition& partition);

 private:
  void divide(u64 most);
  void output_rare_suffixes(const Partition& partition);
  void output_sampled_rare_suffixes(const Partition& partition);
  void sort_bins(const Partition& partition);
  void sort_batch(std::span<u64> items, u64 first_bin, u64 last_bin) const;
  void complete(std::span<u64> items, u64 slot) const;
  void output_in_order(std::span<const u64> items, u64 slot);
  void output_items(std::span<const u64> items, u64 slot, std::optional<u64> previous) const;

  Context& context_;
  const SuffixOrder& order_;
  std::span<const RareRun> runs_;
  const Output& output_;
  KeySorter* key_sorter_;
  ItemLayout layout_;
  Bins bins_;
  Buffer<u64> scratch_;
  WordSorter words_;
  BinSorter sorter_;
  std::vector<Partition> list_;
  Buffer<u64> items_;
  std::optional<u64> previous_;
};

}  // namespace gpusa::detail
