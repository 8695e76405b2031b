#include "cpu/sort/partition/partitions.hpp"

#include "cpu/sort/partition/large_bin.hpp"
#include "cpu/sort/partition/rare_suffixes.hpp"

namespace gpusa::detail {
namespace {

// A task's items are still in the cache when they are output.
constexpr u64 items_per_task = 16 * kib;

u64 suffix_count(const SuffixOrder& order) {
  return order.has_ranks() ? order.text.size
                           : DifferenceCover::sample_size(order.cover.period(), order.text.size);
}

u8 symbol_before(const PackedView& text, u64 p) { return text.symbol((p == 0 ? text.size : p) - 1); }

}  // namespace

Partitions::Partitions(Context& context, const SuffixOrder& order, std::span<const RareRun> runs,
                       const PartitionSettings& settings, const Output& output, KeySorter* key_sorter,
                       Team* team)
    : context_(context),
      order_(order),
      runs_(runs),
      output_(output),
      key_sorter_(key_sorter),
      layout_{settings.position_bits},
      bins_(context, order.text, layout_,
            BinSplit::choose(order.text, layout_, suffix_count(order), settings.capacity),
            order.has_ranks() ? nullptr : &order.cover, settings.counter_bytes, team),
      scratch_(context.allocate<u64>(settings.scratch * context.threads())),
      words_(context, scratch_.span()),
      sorter_(context, order, layout_, words_, output.extras.lcp) {
  constexpr u64 per_member = 8;  // so that the shares come out even
  divide(team == nullptr
             ? settings.capacity
             : std::min(settings.capacity, divide_up(suffix_count(order), per_member * team->size())));
  u64 largest = 0;
  for (const Partition& partition : list_)
    largest = std::max(largest, partition.rare_symbol ? 0 : partition.size);
  items_ = context.allocate<u64>(std::min(largest, settings.capacity));
}

void Partitions::divide(u64 most) {
  const Alphabet& alphabet = *order_.text.alphabet;
  std::array<u64, 256> rare{};
  for (const RareRun& run : runs_) {
    rare[run.symbol] += order_.has_ranks()
                            ? run.end - run.begin
                            : order_.cover.count_before(run.end) - order_.cover.count_before(run.begin);
  }
  u64 slot = 0;
  u64 bin = 0;
  const auto add_bins_before = [&](u64 end) {
    while (bin < end) {
      // Equal shares, so that the last partition is not a scan of the text for next to nothing.
      const u64 left = bins_.offset(end) - bins_.offset(bin);
      if (left == 0) break;
      const u64 share = divide_up(left, divide_up(left, most));
      u64 last = bin + 1;
      while (last < end && bins_.offset(last) - bins_.offset(bin) < share &&
             bins_.offset(last + 1) - bins_.offset(bin) <= most)
        ++last;
      const u64 size = bins_.offset(last) - bins_.offset(bin);
      if (size > 0) list_.push_back({std::exchange(slot, slot + size), size, {}, bin, last});
      bin = last;
    }
    bin = end;
  };
  for (unsigned c = 0; c < rare.size(); ++c) {
    if (rare[c] == 0) continue;
    add_bins_before(u64{alphabet.code_of[c]} << (bins_.split().bin_bits - alphabet.bits));
    list_.push_back({std::exchange(slot, slot + rare[c]), rare[c], static_cast<u8>(c), 0, 0});
  }
  add_bins_before(bins_.count());
}

std::span<const Partition> Partitions::share_of(u64 member, u64 members) const {
  const auto first_of = [&](u64 m) {
    return std::partition_point(list_.begin(), list_.end(), [&](const Partition& p) {
      return (p.first_slot + p.size / 2) * members < m * list_.back().end_slot();
    });
  };
  return {first_of(member), first_of(member + 1)};
}

u64 Partitions::last_before(const Partition& partition) const {
  const Partition& before = (&partition)[-1];
  std::optional<u64> last;
  if (before.rare_symbol) {
    for_each_rare_suffixes(context_, order_, runs_, *before.rare_symbol,
                           [&](const RareSuffixes& suffixes) { last = suffixes.last(); });
    return last.value_or(0);
  }
  u64 bin = before.last_bin - 1;
  while (bins_.offset(bin) == bins_.offset(bin + 1)) --bin;
  std::mutex mutex;
  bins_.for_each_batch(bin, [&](std::span<const u64> items) {
    const std::lock_guard lock(mutex);
    for (const u64 item : items) {
      if (!last || order_.less(*last, layout_.position(item), 0)) last = layout_.position(item);
    }
  });
  return last.value_or(0);
}

u64 Partitions::disk_bytes() const {
  u64 largest = 0;
  for (const Partition& partition : list_)
    largest = std::max(largest, partition.rare_symbol ? 0 : partition.size);
  return largest > items_.size() ? largest * sizeof(u64) : 0;
}

void Partitions::sort(const Partition& partition) {
  if (partition.rare_symbol)
    return order_.has_ranks() ? output_rare_suffixes(partition) : output_sampled_rare_suffixes(partition);
  if (partition.size <= items_.size()) return sort_bins(partition);
  u64 slot = partition.first_slot;
  for_each_part_of_bin(context_, order_, layout_, bins_, partition.first_bin, items_.span(),
                       [&](std::span<u64> items) {
                         sorter_.sort(items, bins_.split().symbols);
                         complete(items, slot);
                         output_in_order(items, slot);
                         slot += items.size();
                       });
}

void Partitions::output_rare_suffixes(const Partition& partition) {
  u64 slot = partition.first_slot;
  for_each_rare_suffixes(
      context_, order_, runs_, partition.rare_symbol.value_or(0), [&](const RareSuffixes& suffixes) {
        const auto output = [&](u64 task) {
          const u64 begin = task * items_per_task;
          const u64 end = std::min(suffixes.size(), begin + items_per_task);
          BlockWriter writer(output_, slot + begin);
          suffixes.for_each(begin, end, [&](u64 p, u64 common, bool) {
            writer.push(p, common, output_.extras.bwt ? symbol_before(order_.text, p) : 0);
          });
          writer.flush();
        };
        const u64 tasks = divide_up(suffixes.size(), items_per_task);
        for_each_in_order(
            context_, tasks, tasks,
            [&](u64 task) {
              if (output_.any_order) output(task);
            },
            [&](u64 task) {
              if (!output_.any_order) output(task);
              context_.advance(std::min(items_per_task, suffixes.size() - task * items_per_task));
            });
        slot += suffixes.size();
        previous_ = suffixes.last();
      });
}

void Partitions::output_sampled_rare_suffixes(const Partition& partition) {
  const u64 period = order_.cover.period();
  BlockWriter writer(output_, partition.first_slot);
  u64 least = 0;  // since the last sampled suffix: the period if all were tied, else one more at most
  bool all_tied = false;
  for_each_rare_suffixes(context_, order_, runs_, partition.rare_symbol.value_or(0),
                         [&](const RareSuffixes& suffixes) {
                           suffixes.for_each(0, suffixes.size(), [&](u64 p, u64 common, bool tied) {
                             least = std::min(least, common);
                             all_tied &= tied;
                             if (!order_.cover.contains(p)) return;
                             writer.push(p, least < period ? least : all_tied ? period : period + 1, 0);
                             previous_ = p;
                             least = period;
                             all_tied = true;
                           });
                         });
  writer.flush();
  context_.advance(partition.size);
}

// Tasks sort runs of bins, and the sink takes the finished ones meanwhile.
void Partitions::sort_bins(const Partition& partition) {
  bins_.scatter(partition.first_bin, partition.last_bin, items_.data());
  const u64 most = key_sorter_ != nullptr
                       ? std::min(key_sorter_->capacity(), partition.size / (2 * context_.threads()))
                       : items_per_task;
  std::vector<u64> edges{partition.first_bin};
  for (u64 bin = partition.first_bin + 1; bin < partition.last_bin; ++bin) {
    if (bins_.offset(bin + 1) - bins_.offset(edges.back()) > most) edges.push_back(bin);
  }
  edges.push_back(partition.last_bin);

  const auto offset = [&](u64 task) { return bins_.offset(edges[task]) - bins_.offset(partition.first_bin); };
  const auto items_of = [&](u64 task) {
    return items_.span().subspan(offset(task), offset(task + 1) - offset(task));
  };
  for_each_in_order(
      context_, edges.size() - 1, edges.size(),
      [&](u64 task) {
        sort_batch(items_of(task), edges[task], edges[task + 1]);
        complete(items_of(task), partition.first_slot + offset(task));
      },
      [&](u64 task) { output_in_order(items_of(task), partition.first_slot + offset(task)); });
}

void Partitions::sort_batch(std::span<u64> items, u64 first_bin, u64 last_bin) const {
  const u64 base = bins_.offset(first_bin);
  bool by_key = false;
  if (key_sorter_ != nullptr && !items.empty() && items.size() <= key_sorter_->capacity()) {
    std::vector<u32> offsets{0};
    for (u64 bin = first_bin; bin < last_bin; ++bin) {
      if (bins_.offset(bin + 1) > bins_.offset(bin))
        offsets.push_back(static_cast<u32>(bins_.offset(bin + 1) - base));
    }
    by_key = key_sorter_->sort(items, offsets, layout_.position_bits,
                               layout_.position_bits + ItemLayout::tag_bits + bins_.split().key_bits);
  }
  for (u64 bin = first_bin; bin < last_bin; ++bin) {
    const auto own = items.subspan(bins_.offset(bin) - base, bins_.offset(bin + 1) - bins_.offset(bin));
    by_key ? sorter_.sort_ties(own, bins_.split().symbols) : sorter_.sort(own, bins_.split().symbols);
  }
}

// Does, of the output, all that needs neither order nor the item before the first.
void Partitions::complete(std::span<u64> items, u64 slot) const {
  if (items.empty()) return;
  const ItemLayout layout = layout_;
  const PackedView& text = order_.text;
  if (output_.extras.lcp && !output_.any_order) {
    for (u64 i = 1; i < items.size(); ++i) {
      if (layout.lcp(items[i]) != layout.unknown_lcp()) continue;
      items[i] = layout.with_lcp(
          items[i], order_.compare(layout.position(items[i - 1]), layout.position(items[i]), 0).lcp);
    }
  }
  if (output_.extras.bwt) {
    vectorised([&] {
      for_each_prefetched(
          0, items.size(), [&](u64 i) { return text.address(layout.position(items[i])); },
          [&](u64 i) {
            const u64 before = symbol_before(text, layout.position(items[i]));
            items[i] = layout.with_lcp(items[i], layout.lcp(items[i])) | before << layout.position_bits;
          });
    });
  }
  if (output_.any_order) output_items(items.subspan(1), slot + 1, layout.position(items[0]));
}

void Partitions::output_in_order(std::span<const u64> items, u64 slot) {
  if (items.empty()) return;
  output_items(output_.any_order ? items.first(1) : items, slot, previous_);
  previous_ = layout_.position(items.back());
  context_.advance(items.size());
}

void Partitions::output_items(std::span<const u64> items, u64 slot, std::optional<u64> previous) const {
  BlockWriter writer(output_, slot);
  for (u64 done = 0; done < items.size(); done += BlockWriter::capacity) {
    const u64 count = std::min(BlockWriter::capacity, items.size() - done);
    const bool any_unknown =
        vectorised([&writer, count, from = &items[done], layout = layout_, extras = output_.extras] {
          u64 unknown = 0;
          for (u64 i = 0; i < count; ++i) writer.sa[i] = layout.position(from[i]);
          for (u64 i = 0; i < (extras.bwt ? count : 0); ++i) writer.bwt[i] = layout.symbol_before(from[i]);
          for (u64 i = 0; i < (extras.lcp ? count : 0); ++i) {
            writer.lcp[i] = layout.lcp(from[i]);
            unknown += layout.lcp(from[i]) == layout.unknown_lcp();
          }
          return unknown != 0;
        });
    for (u64 i = 0; any_unknown && i < count; ++i) {
      if (writer.lcp[i] != layout_.unknown_lcp()) continue;
      const std::optional<u64> before = i > 0 ? writer.sa[i - 1] : previous;
      writer.lcp[i] = before ? order_.compare(*before, writer.sa[i], 0).lcp : 0;
    }
    previous = writer.sa[count - 1];
    writer.send(count);
  }
}

}  // namespace gpusa::detail
