#include "cpu/sort/derived_arrays.hpp"

namespace gpusa::detail {
namespace {

constexpr u64 rows_per_task = 8 * rows_per_block;

u64 tasks_in_flight(unsigned threads) { return u64{2} * threads; }
u64 rows_in_flight(u64 size, unsigned threads) {
  return std::min(size, tasks_in_flight(threads) * rows_per_task);
}

}  // namespace

u64 output_arrays_bytes(const RowFormat& format, u64 size, unsigned threads) {
  return rows_in_flight(size, threads) * ((format.lcp ? sizeof(u64) : 0) + (format.bwt ? sizeof(u8) : 0));
}

// Threads gather the scattered parts of the rows ahead of the sink.
template <class Entry>
void output_arrays(Context& context, const SortedArrays<Entry>& arrays, const Output& output) {
  const u64 size = arrays.sa.size();
  const u64 in_flight = tasks_in_flight(context.threads());
  const auto lcp = context.allocate<u64>(output.format.lcp ? rows_in_flight(size, context.threads()) : 0);
  const auto bwt = context.allocate<u8>(output.format.bwt ? rows_in_flight(size, context.threads()) : 0);
  context.begin_phase("write", size);

  const auto gather = [&](u64 task) {
    const u64 first = task * rows_per_task;
    const u64 count = std::min(rows_per_task, size - first);
    const Entry* const sa = arrays.sa.data() + first;
    const u64 at = task % in_flight * rows_per_task;
    if (output.format.lcp && arrays.lcp != nullptr) {
      std::copy_n(arrays.lcp + first, count, &lcp[at]);
    } else if (output.format.lcp) {
      for_each_prefetched(
          0, count, [&](u64 i) { return arrays.plcp + sa[i]; },
          [&](u64 i) { lcp[at + i] = arrays.plcp[sa[i]]; });
    }
    if (!output.format.bwt) return;
    for_each_prefetched(
        0, count, [&](u64 i) { return arrays.text + sa[i]; },
        [&](u64 i) { bwt[at + i] = arrays.text[(sa[i] == 0 ? size : sa[i]) - 1]; });
  };
  const auto send = [&](u64 task) {
    const u64 first = task * rows_per_task;
    const u64 count = std::min(rows_per_task, size - first);
    const u64 at = task % in_flight * rows_per_task;
    emit_rows(
        output, first, count, [sa = arrays.sa.data() + first](u64 i) -> u64 { return sa[i]; },
        [at, from = lcp.data()](u64 i) { return from[at + i]; },
        [at, from = bwt.data()](u64 i) { return from[at + i]; });
    context.advance(count);
  };
  for_each_in_order(
      context, divide_up(size, rows_per_task), in_flight,
      [&](u64 task) {
        gather(task);
        if (output.any_order) send(task);
      },
      [&](u64 task) {
        if (!output.any_order) send(task);
      });
}

template void output_arrays(Context&, const SortedArrays<u32>&, const Output&);
template void output_arrays(Context&, const SortedArrays<u64>&, const Output&);

}  // namespace gpusa::detail
