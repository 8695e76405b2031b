#include "cpu/sort/sais/sais.hpp"

#include "cpu/sort/leading/leading_sort.hpp"
#include "cpu/sort/sais/induce.hpp"
#include "cpu/sort/sais/reduction.hpp"

namespace gpusa::detail {
namespace {

template <class Level, class Entry>
u64 sort_lms_suffixes(Context& context, const Level& level, Entry* sa, SpareRoom room);

template <class Level, class Entry>
void sort_level(Context& context, const Level& level, Entry* sa, const SpareRoom& room) {
  induce(context, level, sa, sort_lms_suffixes(context, level, sa, room), room);
}

// In waves, each of which overwrites only items that an earlier one has read.
template <class Entry>
void narrow_in_place(Context& context, const u64* items, u64 count, Entry* sa) {
  const auto narrow = [=](u64 begin, u64 end) {
    for (u64 i = begin; i < end; ++i) {
      const auto item = load_unaligned<u64>(items + i);
      const auto entry = static_cast<Entry>(item | (item >> 63) * flag<Entry>);
      std::memcpy(sa + i, &entry, sizeof entry);
    }
  };
  u64 done = std::min(count, 64 * kib);
  narrow(0, done);
  for (; done < count; done *= 2) {
    for_each_range(context, std::min(done, count - done),
                   [=](u64 begin, u64 end) { narrow(done + begin, done + end); });
  }
}

// Leaves them at the front of `sa`, and returns their number. A radix sort names them, in place of the first
// round of induction: it runs on all threads, and looks further than it must, so that many names are unique.
template <class Level, class Entry>
u64 sort_lms_suffixes(Context& context, const Level& level, Entry* sa, SpareRoom room) {
  LeadingSorter<Level, Entry, Suffixes::lms> sorter(context, level);
  const u64 count = sorter.count();
  if (count == 0) return 0;
  room.add(sa + 2 * count + 1, sa + level.size);
  const LmsSet<Entry> set(context, room, level.size);
  auto* const items = reinterpret_cast<u64*>(reinterpret_cast<u64>(sa) % alignof(u64) == 0 ? sa : sa + 1);
  sorter.sort(items, SpareRoom(room).take<u64>(sorter.useful_scratch() * context.threads()),
              [set](u64 p) { set.insert(p); });
  if (sizeof(Entry) < sizeof(u64)) narrow_in_place(context, items, count, sa);
  context.advance(level.size / 2);

  Reduction<Entry> reduction(context, sa, count, set, room);
  const u64 size = reduction.size();
  if (size == 0) return count;
  const std::span<u64> heads = room.take<u64>(divide_up(size, 64));
  parallel_fill(context, heads, u64{0});
  room.add(sa + count + size, sa + 2 * count);
  if (reduction.names() <= 256) {
    sort_level(context, ByteLevel(context, reduction.template write_text<u8>(heads.data()), size, false),
               reduction.reduced_sa(), room);
  } else {
    const NameLevel<Entry> names{reduction.template write_text<Entry>(heads.data()), size, reduction.names(),
                                 heads.data()};
    sort_level(context, names, reduction.reduced_sa(), room);
  }
  reduction.expand(level.text);
  return count;
}

}  // namespace

template <class Entry>
void sort_by_sais(Context& context, std::span<const u8> text, Entry* sa, Entry* lcp) {
  if (text.empty()) return;
  context.begin_phase("sort", text.size());
  const SpareRoom room(context);
  const ByteLevel level(context, text.data(), text.size(), context.is_collection());
  const u64 lms_count = sort_lms_suffixes(context, level, sa, room);
  context.begin_phase("induce", text.size() / 5 * 9);
  lcp == nullptr ? induce(context, level, sa, lms_count, room)
                 : induce_with_lcp(context, level, sa, lms_count, lcp);
}

template <class Entry>
void sort_by_sais(Context& context, const DenseText<Entry>& text, Entry* sa) {
  if (text.names.empty()) return;
  context.begin_phase("sort", text.names.size());
  sort_level(
      context,
      NameLevel<Entry>{text.names.data(), text.names.size(), text.name_count, text.bucket_heads.data()}, sa,
      SpareRoom(context));
}

template void sort_by_sais(Context&, std::span<const u8>, u32*, u32*);
template void sort_by_sais(Context&, std::span<const u8>, u64*, u64*);
template void sort_by_sais(Context&, const DenseText<u32>&, u32*);
template void sort_by_sais(Context&, const DenseText<u64>&, u64*);

}  // namespace gpusa::detail
