#include "cpu/aligners/star/star_sink.hpp"

#include "cpu/platform/parallel.hpp"

namespace gpusa::detail {
namespace {

constexpr u64 rows_per_task = 32 * kib;

}  // namespace

StarSink::StarSink(Context& context, const StarText& text, PackedArray sa, PrefixIndex& prefixes,
                   unsigned prefix_length)
    : context_(context), text_(text), sa_(sa), prefixes_(prefixes), prefix_length_(prefix_length) {
  const u64 affordable = context.budget() / 32 / (rows_per_task * (sizeof(u64) + sizeof(Event)));
  rows_ = context.allocate<u64>(rows_per_task * std::clamp<u64>(affordable, 1, u64{2} * context.threads()));
  events_ = context.allocate<Event>(rows_.size());
}

void StarSink::take(const Rows& rows) {
  for (auto positions = entries_of<u64>(rows.sa); !positions.empty();) {
    const u64 count = std::min<u64>(positions.size(), rows_.size() - filled_);
    std::memcpy(&rows_[filled_], positions.data(), bytes_of<u64>(count));
    positions = positions.subspan(count);
    if ((filled_ += count) == rows_.size()) flush();
  }
}

// Leaves the entries of the rows that are kept at the front.
StarSink::Done StarSink::translate(std::span<u64> rows, Event* events) const {
  const TextProbe probe(text_.text());
  const unsigned length = prefix_length_;
  // A loop of its own, which is short enough for many cache misses to overlap.
  for_each_prefetched(
      0, rows.size(), [&](u64 i) { return probe.address(rows[i]); },
      [&](u64 i) {
        const PrefixIndex::Key key = probe.bases(rows[i], length);
        events[i].key = key.code << 8 | key.count;
      });
  u64 kept = 0;
  u32 genome_rows = 0;
  u64 count = 0;
  for (u64 i = 0, before = 0; i < rows.size(); ++i) {
    const StarText::Row row = text_.row_of(rows[i]);
    const u64 key = events[i].key;
    const bool in_genome = row.is_kept & !row.in_junction;
    rows[kept] = row.entry;
    events[count] = {key, genome_rows, row.in_junction};
    kept += row.is_kept;
    count += row.is_kept & (row.in_junction | (key != before));
    genome_rows += in_genome;
    before = in_genome ? key : before;
  }
  return {kept, genome_rows, count};
}

void StarSink::flush() {
  const u64 tasks = divide_up(filled_, rows_per_task);
  std::vector<Done> done(tasks);
  for_each_task(context_, tasks, [&](u64 t) {
    const auto rows =
        rows_.span().subspan(t * rows_per_task, std::min(rows_per_task, filled_ - t * rows_per_task));
    done[t] = vectorised([&] { return translate(rows, &events_[t * rows_per_task]); });
  });
  std::vector<PackedWriter> writers;
  writers.reserve(tasks);
  for (const Done& own : done) writers.emplace_back(sa_, std::exchange(written_, written_ + own.rows));
  // The first task takes the events in order, while the others pack.
  for_each_task(context_, tasks + 1, [&](u64 task) {
    for (u64 t = 0; task == 0 && t < tasks; genome_rows_ += done[t++].genome_rows) {
      for (const Event& event : events_.span().subspan(t * rows_per_task, done[t].events)) {
        const PrefixIndex::Key key{event.key >> 8, static_cast<u8>(event.key)};
        const u64 row = genome_rows_ + event.genome_rows_before;
        event.in_junction != 0 ? prefixes_.add_junction_row(row, key) : prefixes_.add_genome_row(row, key);
      }
    }
    if (task == 0) return;
    writers[task - 1].put_all(rows_.span().subspan((task - 1) * rows_per_task, done[task - 1].rows));
    writers[task - 1].flush();
  });
  for (PackedWriter& writer : writers) writer.close();
  filled_ = 0;
}

}  // namespace gpusa::detail
