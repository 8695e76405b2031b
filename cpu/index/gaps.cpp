#include "cpu/index/gaps.hpp"

#include "cpu/platform/shared_counters.hpp"
#include "cpu/text/common_prefix.hpp"
#include "cpu/text/text_cursor.hpp"
#include "common/primitives.hpp"

namespace gpusa::detail {
namespace {

constexpr u64 chains = 16;  // that a thread follows at once, to overlap their cache misses
constexpr u64 longest_chain = 64 * kib;

class BackwardSearch {
 public:
  BackwardSearch(Context& context, const Addition& addition)
      : words_per_letter_(addition.sa.size() / 32 + 1) {
    // Row 0 stays empty. It serves the letters that the addition lacks, and old separators, which precede all
    // of it.
    u64 rows = 1;
    for (unsigned c = 1; c < 256; ++c) {
      first_slot_[c] = static_cast<u32>(first_slot_[c - 1] + addition.counts[c - 1]);
      if (addition.counts[c] > 0) row_[c] = words_per_letter_ * rows++;
    }
    words_ = context.allocate<Word>(rows * words_per_letter_);
    parallel_fill(context, words_.span(), Word{});
    for_each_index(context, addition.sa.size(), [&](u64 slot) {  // no two threads share a word
      if (const u8 c = addition.symbol_before(slot); c != 0)
        words_[row_[c] + slot / 32].bits |= u32{1} << (slot % 32);
    });
    for_each_task(context, rows, [&](u64 row) {
      u32 total = 0;
      for (Word& word : words_.span().subspan(row * words_per_letter_, words_per_letter_))
        word.before = std::exchange(total, total + count_ones(word.bits));
    });
  }

  // Of the suffix that is c and then one with `rank` new suffixes before it.
  u64 extend(u8 c, u64 rank) const {
    const Word word = words_[row_[c] + rank / 32];
    return u64{first_slot_[c]} + word.before + count_ones(word.bits & low_bits(rank % 32));
  }

 private:
  struct Word {
    u32 bits = 0;
    u32 before = 0;
  };

  u64 words_per_letter_;
  std::array<u32, 256> first_slot_{};
  std::array<u64, 256> row_{};
  Buffer<Word> words_;
};

// Where a chain starts. The bounds' common prefixes spare most of a long match.
u64 rank_by_comparison(TextCursor& old_text, u64 position, const Addition& addition) {
  u64 common_below = 0;
  u64 common_above = 0;
  return first_not(0, addition.sa.size(), [&](u64 slot) {
    const auto suffix = addition.text.subspan(addition.sa[slot]);
    for (u64 common = std::min(common_below, common_above);;) {
      const auto window = old_text.from(position + common);
      const u64 more = common_prefix(window.data(), &suffix[common],
                                     std::min(window.size(), suffix.size() - common), true);
      common += more;
      if (more == window.size()) continue;
      const bool is_below = suffix[common] < window[more];
      (is_below ? common_below : common_above) = common;
      return is_below;
    }
  });
}

}  // namespace

Buffer<u64> count_gaps(Context& context, const TextSource& old_text, const Addition& addition) {
  context.begin_phase("place", old_text.size());
  const BackwardSearch search(context, addition);
  Buffer<u64> gaps = context.allocate<u64>(addition.sa.size() + 1);
  const SharedCounters<u64> shared(context, gaps.span(), old_text.size());
  const u64 size = old_text.size();
  // Chains of an odd number of cache lines do not evict each other.
  const u64 chain = std::clamp<u64>(std::min(context.spare_memory() / 4, size) / context.threads() / chains,
                                    1, longest_chain) |
                    64;
  for_each_task(context, divide_up(size, chains * chain), [&](u64 task) {
    const u64 first = task * chains * chain;
    const u64 count = std::min(chains * chain, size - first);
    const Buffer<u8> symbols = context.allocate<u8>(chains * chain);
    std::memmove(symbols.data(), old_text.read(first, symbols.span().first(count)).data(), count);
    std::fill(symbols.begin() + count, symbols.end(), 0);

    std::array<u64, chains> ranks{};
    std::array<u64, chains> pending{};  // suffixes with that rank, which are added when it changes
    TextCursor cursor(context, old_text, 4 * kib);
    for (u64 i = 0; i < chains && first + (i + 1) * chain < size; ++i)
      ranks[i] = rank_by_comparison(cursor, first + (i + 1) * chain, addition);
    shared.count([&](const u64* counts, auto add) {
      for (u64 at = chain; at-- > 0;) {
        for (u64 i = 0; i < chains; ++i) {
          const u64 rank = search.extend(symbols[i * chain + at], ranks[i]);
          prefetch_to_write(counts + rank);
          if (rank != ranks[i]) add(std::exchange(ranks[i], rank), std::exchange(pending[i], 0));
          pending[i] += i * chain + at < count;
        }
      }
      for (u64 i = 0; i < chains; ++i) add(ranks[i], pending[i]);
    });
    context.advance(count);
  });
  shared.finish();
  return gaps;
}

}  // namespace gpusa::detail
