#include "cpu/sort/partition/partition.hpp"

#include "cpu/platform/file.hpp"
#include "cpu/platform/teamwork.hpp"

namespace gpusa::detail {

namespace {

// All members need the same sample and the same partitions, so the one with the least memory decides.
void agree_on_settings(Team* team, PartitionSettings& settings) {
  for (const PartitionSettings& theirs : gather(team, std::vector{settings})) {
    settings.period = std::max(settings.period, theirs.period);
    settings.capacity = std::min(settings.capacity, theirs.capacity);
  }
}

}  // namespace

void sort_by_partitions(Context& context, const PackedText& text, PartitionSettings settings,
                        const Output& output, KeySorter* key_sorter, const Checkpoints& checkpoints,
                        Team* team) {
  agree_on_settings(team, settings);
  SuffixOrder order(text.view(), settings.period);
  rank_sample(context, order, text.runs(), settings, output.extras.lcp, team);

  context.begin_phase("count");
  Partitions partitions(context, order, text.runs(), settings, output, key_sorter, team);
  context.stats.partitions = partitions.list().size();
  if (const u64 bytes = partitions.disk_bytes()) announce_temporary_disk(context, bytes);

  std::span<const Partition> own = partitions.share_of(team);
  while (!own.empty() && own.front().end_slot() <= checkpoints.done) own = own.subspan(1);
  if (own.empty()) return;
  context.begin_phase("sort", own.back().end_slot() - own.front().first_slot);
  if (own.front().first_slot > 0 && checkpoints.done > 0)
    partitions.set_previous(checkpoints.position_at(own.front().first_slot - 1));
  if (own.front().first_slot > 0 && team != nullptr)
    partitions.set_previous(partitions.last_before(own.front()));
  for (const Partition& partition : own) partitions.sort(partition);
}

}  // namespace gpusa::detail
