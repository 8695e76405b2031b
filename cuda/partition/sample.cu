// Ranks the difference-cover sample: sorts it to the depth of one period, then finishes ties, and their lcps,
// by doubling. So no long match is ever compared.
#include "cuda/backend.cuh"
#include "cuda/partition/stages.hpp"
#include "cuda/whole/stages.hpp"

namespace gpusa::detail {

// Leaves the groups, and in `lcp`, unless that is null, each lcp up to the period.
void sort_by_first_period(CudaBackend& backend, SuffixOrder order, ItemLayout layout, Groups<u32> groups,
                          u32* lcp) {
  const Arena::Scope scope(backend.arena);
  const ItemKeys keys(order.text, layout, Cut::before_all(), Cut::after_all());
  Items items{backend.arena.take<u64>(groups.size), backend.arena.take<u64>(groups.size)};
  backend.for_each(groups.size, [=] GPUSA_PORTABLE(u64 i) {
    items.words[i] = keys.item(order.text, order.cover.position(static_cast<u32>(i)));
  });
  queue_sort(backend, order, keys, items, groups.size);
  backend.mark(groups.words() * 64, groups.heads, [=] GPUSA_PORTABLE(u64 i) {
    if (i >= groups.size) return true;
    const u64 item = items.words[i];
    const u64 before = items.words[i - (i > 0)];
    const u64 common = i == 0 ? 0
                       : keys.tell_lcp(before, item)
                           ? keys.lcp(order.text, before, item)
                           : order.compare(layout.position(before), layout.position(item), 0).lcp;
    groups.sa[i] = static_cast<u32>(order.cover.index(layout.position(item)));
    if (lcp != nullptr) lcp[i] = static_cast<u32>(lesser(common, order.cover.period()));
    return common < order.cover.period();
  });
}

// What two sampled suffixes share beyond their first `known` symbols, a whole number of periods, as far as
// the range minima know.
GPUSA_PORTABLE inline u64 lcp_beyond(const SuffixOrder& order, u64 a, u64 b, u64 known) {
  const u64 ahead = known / order.cover.period() * order.cover.classes();
  return greater(a, b) + ahead < order.sample_lcp.size
             ? order.lcp_of_ranks(order.ranks[a + ahead], order.ranks[b + ahead])
             : 0;
}

// Every lcp below `known` is exact, and the others are `known`. Each round doubles that.
void finish_lcp(CudaBackend& backend, SuffixOrder order, const u32* sa) {
  const Arena::Scope scope(backend.arena);
  const RangeMinimum lcp = order.sample_lcp;
  u32* const longer = backend.arena.take<u32>(lcp.size);
  find_block_minima(backend, lcp);
  for (u64 known = order.cover.period(); known <= SuffixOrder::saturated; known *= 2) {
    if (backend.first_failure(lcp.size, [=] GPUSA_PORTABLE(u64 i) { return lcp.values[i] != known; }) ==
        no_row)
      return;
    backend.for_each(lcp.size, [=] GPUSA_PORTABLE(u64 i) {
      const u64 more = lcp.values[i] == known && i > 0 ? lcp_beyond(order, sa[i - 1], sa[i], known) : 0;
      longer[i] = static_cast<u32>(lesser<u64>(lcp.values[i] + more, SuffixOrder::saturated));
    });
    backend.copy(longer, lcp.size, lcp.values);
    find_block_minima(backend, lcp);
    backend.end_step(0);
  }
}

// Neighbours are in order if their first periods are, or else the sampled suffixes after those. That holds
// for the true ranks and for no others (Burkhardt and Kärkkäinen 2003), and the like holds for their lcps.
void check_sample(CudaBackend& backend, SuffixOrder order, const u32* sa, u64 size) {
  u64* const wrong_minimum = backend.arena.take<u64>(1);
  backend.fill_bytes(wrong_minimum, 1, 0xFF);
  for_each_block_minimum(backend, order.sample_lcp, [=] GPUSA_PORTABLE(u32& entry, u32 least) {
    if (entry != least) lower_atomically(wrong_minimum, u64{0});
  });
  const u64 wrong = backend.first_failure(size, [=] GPUSA_PORTABLE(u64 i) {
    const u64 period = order.cover.period();
    const u32 a = sa[i - (i > 0)];
    const u32 b = sa[i];
    if (greater(a, b) >= size || order.ranks[b] != i || *wrong_minimum != no_row) return false;
    if (i == 0 || a == b) return i == 0;
    Mismatch found = order.text.compare(order.cover.position(a), order.cover.position(b), 0, period);
    if (found.lcp >= period) {
      const auto rank_after = [&](u64 s) {
        return s + order.cover.classes() < size ? order.ranks[s + order.cover.classes()] + u64{1} : 0;
      };
      if (rank_after(a) >= rank_after(b) || rank_after(b) > size) return false;
      found = {period + lcp_beyond(order, a, b, period), true};
    }
    return found.less && (order.sample_lcp.empty() ||
                          order.sample_lcp.values[i] == lesser<u64>(found.lcp, SuffixOrder::saturated));
  });
  if (wrong != no_row) reject_result("the sample is out of order");
}

void rank_sample(Queue& queue, SuffixOrder& order, u64 size, ItemLayout layout, bool with_lcp) {
  u32* const ranks = queue.arena.take<u32>(size);
  u32* const lcp = with_lcp ? queue.arena.take<u32>(RangeMinimum::entries_for(size)) : nullptr;
  CudaBackend backend(queue);
  const Groups<u32> groups{backend.arena.take<u32>(size),
                           backend.arena.take<u64>(Groups<u32>::head_words(size)), size};
  sort_by_first_period(backend, order, layout, groups, lcp);
  queue_doubling_rounds(backend, groups, ranks, order.cover.classes());
  order.ranks = ranks;
  if (with_lcp) {
    order.sample_lcp = {lcp, size};
    finish_lcp(backend, order, groups.sa);
  }
  check_sample(backend, order, groups.sa, size);
}

}  // namespace gpusa::detail
