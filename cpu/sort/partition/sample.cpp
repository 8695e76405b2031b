#include "cpu/sort/partition/sample.hpp"

#include "cpu/sort/primitives/tbb_backend.hpp"
#include "common/rounds.hpp"

namespace gpusa::detail {
namespace {

// Replaces each lcp of a period or more by its true value, as Kasai et al. do: one period on in the text, it
// is at most one period shorter.
void finish_lcp(Context& context, const SuffixOrder& order, const u32* sa, std::span<const u32> ranks,
                u32* lcp) {
  const DifferenceCover& cover = order.cover;
  const u64 period = cover.period();
  const u64 classes = cover.residues().size();
  for_each_stripe(context, Stripes(context, ranks.size(), 2), [&](u64, u64 begin, u64 end) {
    std::vector<u64> known(classes);
    u64 current = 0;
    for_each_prefetched(
        begin, end, [&](u64 i) { return lcp + ranks[i]; },
        [&](u64 i) {
          current = current + 1 == classes ? 0 : current + 1;
          u64 common = lcp[ranks[i]];
          if (common >= period) {
            const u64 depth = std::max(period, minus_or_zero(known[current], period));
            common = order.text
                         .compare(cover.position(i), cover.position(sa[ranks[i] - 1]), depth, order.text.size)
                         .lcp;
            lcp[ranks[i]] = static_cast<u32>(std::min<u64>(common, ~u32{0}));
          }
          known[current] = common;
        });
  });
}

void exchange_shares(Team& team, const SuffixOrder& order, const Partitions& partitions, std::span<u32> sa,
                     std::span<u32> lcp) {
  for (unsigned member = 0; member < team.size(); ++member) {
    const auto share = partitions.share_of(member, team.size());
    if (share.empty()) continue;
    const u64 first = share.front().first_slot;
    for (const std::span<u32> array : {sa, lcp})
      team.broadcast(std::as_writable_bytes(array.subspan(first, share.back().end_slot() - first)), member);
    if (first > 0)
      lcp[first] = static_cast<u32>(
          order.compare(order.cover.position(sa[first - 1]), order.cover.position(sa[first]), 0).lcp);
  }
}

}  // namespace

void rank_sample(Context& context, SuffixOrder& order, std::span<const RareRun> runs,
                 PartitionSettings settings, bool with_lcp, Team* team) {
  const DifferenceCover& cover = order.cover;
  const u64 size = cover.count_before(order.text.size);
  context.begin_phase("sample", size);
  const Buffer<u32> sa = context.allocate<u32>(size);
  Buffer<u32> lcp = context.allocate<u32>(size);
  {
    const Output output{{.lcp = true},
                        [&](const Block& block) {
                          for (u64 i = 0; i < block.sa.size(); ++i) {
                            sa[block.first + i] = static_cast<u32>(cover.index(block.sa[i]));
                            lcp[block.first + i] = static_cast<u32>(block.lcp[i]);
                          }
                        },
                        true};
    settings.capacity = size;  // a bin of tied suffixes could not be split
    Partitions partitions(context, order, runs, settings, output, nullptr, team);
    for (const Partition& partition : partitions.share_of(team)) partitions.sort(partition);
    if (team != nullptr) exchange_shares(*team, order, partitions, sa.span(), lcp.span());
  }

  const Buffer<u64> heads = context.allocate<u64>(Groups<u32>::head_words(size));
  const Groups<u32> groups{sa.data(), heads.data(), size};
  std::atomic<u64> tied = 0;
  for_each_range(context, heads.size(), [&](u64 begin, u64 end) {
    u64 own = 0;
    for (u64 w = begin; w < end; ++w) {
      u64 ties = 0;
      for (u64 i = w * 64; i < std::min(size, w * 64 + 64); ++i)
        ties |= u64{lcp[i] == cover.period()} << i % 64;
      heads[w] = ~ties;
      own += count_ones(ties);
    }
    tied += own;
  });
  if (!with_lcp) lcp = {};
  Buffer<u32> ranks = context.allocate<u32>(size);
  {
    TbbBackend backend(
        context, 3 * sizeof(u32) * std::min(size, 2 * tied) + size / 2 + size / 8 + Arena::fixed_overhead);
    finish_by_doubling(backend, groups, ranks.data(), cover.residues().size());
  }
  if (with_lcp) {
    finish_lcp(context, order, sa.data(), ranks.span(), lcp.data());
    order.sample_lcp = RangeMinimum(context, std::move(lcp));
  }
  order.ranks = std::move(ranks);
}

}  // namespace gpusa::detail
