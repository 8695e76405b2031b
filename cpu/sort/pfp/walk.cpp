#include "cpu/sort/pfp/walk.hpp"

#include "cpu/platform/parallel.hpp"

namespace gpusa::detail {
namespace {

constexpr u64 suffixes_per_thread = 8 * kib;
constexpr u64 rows_per_task = 16 * kib;  // which stay in the cache until their turn
constexpr u64 tasks_per_thread = 2;

u64 staged_bytes(const RowFormat& format) { return round_up(format.bytes(rows_per_task), 64) + 64; }

}  // namespace

u64 Walk::bytes_for(unsigned threads, const RowFormat& format) {
  return threads * (bytes_of<Suffix>(suffixes_per_thread) + tasks_per_thread * staged_bytes(format));
}

Walk::Walk(Context& context, std::function<void(u64)> advance, const PackedView& text, u64 window,
           const Dictionary& dictionary, const Occurrences& occurrences, const Output& output)
    : context_(context),
      advance_(std::move(advance)),
      text_(text),
      window_(window),
      dictionary_(dictionary),
      occurrences_(occurrences),
      output_(output),
      suffixes_(context.allocate<Suffix>(context.threads() * suffixes_per_thread)),
      staged_(context.allocate<u8>(
          output.any_order ? 0 : context.threads() * tasks_per_thread * staged_bytes(output.format))) {}

void Walk::take(const Rows& rows) {
  const auto sa = entries_of<u64>(rows.sa);
  const auto lcp = entries_of<u64>(rows.lcp);
  for (u64 i = 0; i < rows.count; ++i) {
    suffixes_[filled_] = {sa[i], lcp[i], 0, rows.bwt.empty() ? u8{0} : rows.bwt[i], 0, 0, 0, 0};
    if (++filled_ == suffixes_.size()) flush(false);
  }
}

void Walk::find_phrases() {
  for_each_range(context_, filled_ - grouped_,
                 [&, suffixes = suffixes_.data() + grouped_](u64 begin, u64 end) {
                   for (u64 i = begin; i < end; ++i) {
                     if (i + prefetch_distance < end)
                       prefetch(dictionary_.directory_entry(suffixes[i + prefetch_distance].offset));
                     if (i + prefetch_distance / 2 < end)
                       dictionary_.prefetch_phrase_at(suffixes[i + prefetch_distance / 2].offset);
                     Suffix& suffix = suffixes[i];
                     const Dictionary::Phrase& phrase = dictionary_.phrase_at(suffix.offset);
                     const u64 offset = suffix.offset - phrase.start;
                     suffix = {offset,
                               suffix.lcp,
                               minus_or_zero(phrase.owned, offset) & low_bits(47),
                               suffix.before,
                               phrase.ends_record,
                               0,
                               phrase.first_rank,
                               phrase.count};
                   }
                 });
}

// Drops the suffixes that do not count, and cuts the groups that are complete into tasks.
std::vector<Walk::Task> Walk::find_groups(bool last) {
  std::vector<Task> tasks{{0, 0, next_row_, 0}};
  u64 kept = grouped_;
  u64 rows = 0;  // of the open group
  for (u64 i = 0; i < kept; ++i) rows += suffixes_[i].count;
  const auto end_group = [&] {
    if (tasks.back().rows + rows > rows_per_task) tasks.push_back({tasks.back().end, 0, next_row_, 0});
    tasks.back().end = kept;
    tasks.back().rows += rows;
    next_row_ += std::exchange(rows, 0);
  };
  // Of the open group's suffix. Only a separator ends one that another can equal.
  const auto length_of = [&](const Suffix& suffix) -> u64 {
    return suffix.ends_record == 0 ? suffix.left + window_ : text_.collection ? suffix.left : ~u64{0};
  };
  u64 length = kept > 0 ? length_of(suffixes_[0]) : ~u64{0};
  u64 least = least_lcp_;
  for (u64 i = grouped_; i < filled_; ++i) {
    Suffix suffix = suffixes_[i];
    least = std::min(least, suffix.lcp);
    if (suffix.left == 0) continue;
    suffix.lcp = std::exchange(least, ~u64{0});
    suffix.starts_group = suffix.lcp < length;
    if (suffix.starts_group != 0) end_group();
    length = length_of(suffix);
    rows += suffix.count;
    suffixes_[kept++] = suffix;
  }
  least_lcp_ = least;
  if (last) end_group();
  filled_ = kept;
  return tasks;
}

void Walk::flush(bool last) {
  find_phrases();
  const std::vector<Task> tasks = find_groups(last);
  const RowFormat format = output_.format;
  std::vector<Rows> waiting(context_.threads() * tasks_per_thread);
  const auto stage = [&](u64 t) {
    u8* const lcp = &staged_[t % waiting.size() * staged_bytes(format)];
    u8* const sa = lcp + round_up(format.lcp_bytes(rows_per_task), 8);
    u8* const bwt = sa + format.sa_bytes(rows_per_task);
    Rows& all = waiting[t % waiting.size()] = {
        std::max(tasks[t].first_row, output_.begin), 0, {sa, 0}, {lcp, 0}, {bwt, 0}};
    const auto add = [](std::span<const u8>& to, u8* start, std::span<const u8> more) {
      std::ranges::copy(more, start + to.size());
      to = {start, to.size() + more.size()};
    };
    const auto sink = [&](const Rows& rows) {
      add(all.sa, sa, rows.sa);
      add(all.lcp, lcp, rows.lcp);
      add(all.bwt, bwt, rows.bwt);
      all.count += rows.count;
      all.whole_text_row = std::min(all.whole_text_row, rows.whole_text_row);
    };
    write(tasks[t], {{format, sink, output_.begin, output_.end}});
  };
  // A group that is too large to wait is written in its turn.
  for_each_in_order(
      context_, tasks.size(), output_.any_order ? tasks.size() : waiting.size(),
      [&](u64 t) {
        if (output_.any_order) return write(tasks[t], output_);
        if (tasks[t].rows <= rows_per_task) stage(t);
      },
      [&](u64 t) {
        advance_(tasks[t].rows);
        if (output_.any_order) return;
        if (tasks[t].rows > rows_per_task) return write(tasks[t], output_);
        if (waiting[t % waiting.size()].count > 0) output_.sink(waiting[t % waiting.size()]);
      });
  grouped_ = filled_ =
      std::copy(&suffixes_[tasks.back().end], &suffixes_[filled_], suffixes_.data()) - suffixes_.data();
  if (filled_ > suffixes_.size() / 2) suffixes_.resize(2 * filled_);
}

void Walk::write(const Task& task, const Output& output) const {
  if (task.first_row >= output.end || task.first_row + task.rows <= output.begin) return;
  constexpr u64 ahead = 8;
  const RowFormat format = output.format;
  const bool needs_order = format.every != 0 || format.lcp;
  RowWriter writer(output, task.first_row);
  std::vector<Head> heap;
  vectorised([&] {
    for (u64 begin = task.begin, end = begin; begin < task.end; begin = end) {
      const Suffix& first = suffixes_[begin];
      u64 rows = 0;
      bool uniform = !needs_order;
      for (; end < task.end && (end == begin || suffixes_[end].starts_group == 0); ++end) {
        rows += suffixes_[end].count;
        uniform &= suffixes_[end].offset > 0 && suffixes_[end].before == first.before;
        if (!needs_order || end + ahead >= task.end) continue;
        const Suffix& coming = suffixes_[end + ahead];
        for (u64 i = 0; i < std::min<u64>(coming.count, 32); i += 8)
          prefetch(&occurrences_.positions[coming.first_rank + i]);
        for (u64 i = 0; i < std::min<u64>(coming.count, 32); i += 16) {
          prefetch(&occurrences_.next_ranks[coming.first_rank + i]);
          if (format.lcp) prefetch(&occurrences_.lcps[coming.first_rank + i]);
        }
      }
      if (uniform) {  // the BWT alone is wanted, and all have one symbol before them
        writer.push_each(
            rows, [](u64) { return 1; }, [](u64) { return 0; },
            [before = first.before](u64) { return before; });
      } else if (end - begin == 1) {
        write_run(first, first.first_rank, first.first_rank + first.count, first.lcp, writer);
      } else {
        merge({&first, end - begin}, heap, writer);
      }
    }
  });
  writer.flush();
}

// Occurrences [begin, end) of one suffix, which are neighbours in the text's suffix array.
void Walk::write_run(const Suffix& suffix, u64 begin, u64 end, u64 first_lcp, RowWriter& writer) const {
  const u64 offset = suffix.offset;
  const u64* const positions = &occurrences_.positions[begin];
  const auto common = [&, lcps = occurrences_.lcps.data() + (output_.format.lcp ? begin : 0)](u64 i) -> u64 {
    if (i == 0) return first_lcp;
    return (lcps[i] != Occurrences::saturated
                ? lcps[i]
                : text_.compare_across_runs(positions[i - 1], positions[i], lcps[i], text_.size).lcp) -
           offset;
  };
  const auto position = [=](u64 i) { return positions[i] + offset; };
  if (offset == 0 && output_.format.bwt) {
    for (u64 i = 0; i < std::min(end - begin, prefetch_distance); ++i) prefetch(text_.address(positions[i]));
    return writer.push_each(end - begin, position, common,
                            [&](u64 i) { return text_.symbol_before(positions[i]); });
  }
  writer.push_each(end - begin, position, common, [before = suffix.before](u64) { return before; });
}

// By the ranks of the phrases that follow. A suffix keeps the turn until another's next occurrence comes
// first.
void Walk::merge(std::span<const Suffix> group, std::vector<Head>& heap, RowWriter& writer) const {
  const u32* const next_ranks = occurrences_.next_ranks.data();
  const auto later = [](const Head& a, const Head& b) { return a.next_rank > b.next_rank; };
  heap.clear();
  for (const Suffix& suffix : group)
    heap.push_back({next_ranks[suffix.first_rank], suffix.first_rank, &suffix});
  std::ranges::make_heap(heap, later);
  const u64 left = group[0].left;
  for (u64 common = group[0].lcp; !heap.empty();) {
    std::ranges::pop_heap(heap, later);
    Head& head = heap.back();
    const u32 stop = head.suffix->first_rank + head.suffix->count;
    u32 end = heap.size() == 1 ? stop : head.rank + 1;
    while (end < stop && next_ranks[end] < heap[0].next_rank) ++end;
    write_run(*head.suffix, head.rank, end, common, writer);
    if (output_.format.lcp && heap.size() > 1) {
      const u64 a = next_ranks[end - 1];
      const u64 b = heap[0].next_rank;
      const u64 after = group[0].ends_record != 0 ? 0 : occurrences_.lcp(a, b);
      common = left - group[0].ends_record +
               (after != Occurrences::saturated
                    ? after
                    : text_
                          .compare_across_runs(occurrences_.positions[a], occurrences_.positions[b], after,
                                               text_.size)
                          .lcp);
    }
    if (end == stop) {
      heap.pop_back();
      continue;
    }
    head = {next_ranks[end], end, head.suffix};
    std::ranges::push_heap(heap, later);
  }
}

}  // namespace gpusa::detail
