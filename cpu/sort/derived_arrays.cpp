#include "cpu/sort/derived_arrays.hpp"

namespace gpusa::detail {

// Threads gather the scattered parts of the blocks ahead of the sink.
template <class Entry>
void output_arrays(Context& context, const SortedArrays<Entry>& arrays, const Output& output) {
  constexpr u64 per_task = 8 * BlockWriter::capacity;
  const u64 size = arrays.sa.size();
  const u64 tasks = divide_up(size, per_task);
  const u64 in_flight = std::clamp<u64>(tasks, 1, u64{2} * context.threads());
  const auto lcp = context.allocate<u64>(output.extras.lcp ? std::min(size, in_flight * per_task) : 0);
  const auto bwt = context.allocate<u8>(output.extras.bwt ? std::min(size, in_flight * per_task) : 0);
  context.begin_phase("write", size);

  const auto gather = [&](u64 task) {
    const u64 first = task * per_task;
    const u64 count = std::min(per_task, size - first);
    const Entry* const sa = arrays.sa.data() + first;
    const u64 at = task % in_flight * per_task;
    if (output.extras.lcp && arrays.lcp != nullptr) {
      std::copy_n(arrays.lcp + first, count, &lcp[at]);
    } else if (output.extras.lcp) {
      for_each_prefetched(
          0, count, [&](u64 i) { return arrays.plcp + sa[i]; },
          [&](u64 i) { lcp[at + i] = arrays.plcp[sa[i]]; });
    }
    if (output.extras.bwt && arrays.bwt != nullptr) {
      std::copy_n(arrays.bwt + first, count, &bwt[at]);
    } else if (output.extras.bwt) {
      for_each_prefetched(
          0, count, [&](u64 i) { return arrays.text + sa[i]; },
          [&](u64 i) { bwt[at + i] = arrays.text[(sa[i] == 0 ? size : sa[i]) - 1]; });
    }
  };
  const auto send = [&](u64 task) {
    std::array<u64, BlockWriter::capacity> sa;
    const u64 end = std::min(size, (task + 1) * per_task);
    for (u64 first = task * per_task, at = task % in_flight * per_task; first < end;
         first += sa.size(), at += sa.size()) {
      const u64 count = std::min<u64>(sa.size(), end - first);
      std::copy_n(arrays.sa.data() + first, count, sa.data());
      output.sink({first,
                   {sa.data(), count},
                   lcp.empty() ? lcp.span() : lcp.span().subspan(at, count),
                   bwt.empty() ? bwt.span() : bwt.span().subspan(at, count)});
    }
    context.advance(end - task * per_task);
  };
  for_each_in_order(
      context, tasks, in_flight,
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
