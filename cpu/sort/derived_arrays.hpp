// What follows from a suffix array in memory. One with an entry out of range gives an InvalidArgument; any
// other wrong one gives wrong arrays.
#pragma once

#include "cpu/platform/parallel.hpp"
#include "cpu/sort/output.hpp"
#include "cpu/text/common_prefix.hpp"

namespace gpusa::detail {

// Calls body(i, sa[i]) with target[sa[i]] prefetched.
template <class Entry, class Target, class Body>
void for_each_entry(Context& context, std::span<const Entry> sa, const Target& target, const Body& body) {
  for_each_range(context, sa.size(), [&, entries = sa.data(), size = sa.size()](u64 begin, u64 end) {
    for_each_prefetched(
        begin, end, [&](u64 i) { return target(lesser<u64>(entries[i], size)); },
        [&](u64 i) {
          if (entries[i] >= size)
            throw InvalidArgument("entry " + std::to_string(i) + " of the suffix array lies beyond the text");
          body(i, entries[i]);
        });
    context.advance(end - begin);
  });
}

// The Φ method (Kärkkäinen, Manzini and Puglisi 2009), in place. Each stripe starts without a lower bound.
// Advances by 2n.
template <class Symbol, class Entry>
void compute_plcp(Context& context, std::span<const Symbol> text, std::span<const Entry> sa, Entry* plcp) {
  const u64 size = text.size();
  for_each_entry(
      context, sa, [=](u64 p) { return plcp + p; },
      [=](u64 i, u64 p) { plcp[p] = i == 0 ? static_cast<Entry>(size) : sa[i - 1]; });
  for_each_stripe(
      context, Stripes(context, size), [&, collection = context.is_collection()](u64, u64 begin, u64 end) {
        u64 known = 0;
        for (u64 from = begin; from < end; from += mib) {
          for_each_prefetched(
              from, std::min(end, from + mib),
              [&](u64 p) {
                return text.data() + lesser(plcp[p] + minus_or_zero(known, prefetch_distance), size);
              },
              [&](u64 p) {
                known = plcp[p] >= size ? 0 : common_prefix(text, collection, p, plcp[p], known);
                plcp[p] = static_cast<Entry>(known);
                known -= known > 0;
              });
          context.advance(std::min(end - from, mib));
        }
      });
}

template <class Symbol, class Entry>
void compute_lcp(Context& context, std::span<const Symbol> text, std::span<const Entry> sa, Entry* lcp) {
  context.begin_phase("lcp", 3 * text.size());
  const Buffer<Entry> plcp = context.allocate<Entry>(text.size());
  compute_plcp(context, text, sa, plcp.data());
  for_each_entry(
      context, sa, [from = plcp.data()](u64 p) { return from + p; },
      [lcp, from = plcp.data()](u64 i, u64 p) { lcp[i] = from[p]; });
}

template <class Symbol, class Entry>
void compute_documents(Context& context, std::span<const Symbol> text, std::span<const Entry> sa,
                       Entry* documents) {
  struct Word {
    u64 separators;
    u64 before;
  };
  const Buffer<Word> words = context.allocate<Word>(text.size() / 64 + 1);
  const Stripes stripes(context, text.size());
  const auto offsets = stripe_offsets(context, stripes, [&](u64 begin, u64 end) {
    return std::count(text.data() + begin, text.data() + end, 0);
  });
  for_each_stripe(context, stripes, [&](u64 s, u64 begin, u64 end) {
    for (u64 before = offsets[s]; begin < end; begin += 64) {
      u64 separators = 0;
      for (u64 p = begin; p < std::min(end, begin + 64); ++p) separators |= u64{text[p] == 0} << (p % 64);
      words[begin / 64] = {separators, std::exchange(before, before + count_ones(separators))};
    }
  });
  for_each_entry(
      context, sa, [&](u64 p) { return &words[p / 64]; },
      [&](u64 i, u64 p) {
        documents[i] = static_cast<Entry>(words[p / 64].before +
                                          count_ones(words[p / 64].separators & low_bits(p % 64)));
      });
}

// What an engine has left in memory. Of each pair, the output takes the first that is there.
template <class Entry>
struct SortedArrays {
  std::span<const Entry> sa;
  const Entry* lcp = nullptr;
  const Entry* plcp = nullptr;
  const u8* bwt = nullptr;
  const u8* text = nullptr;
};

constexpr u64 output_arrays_bytes(unsigned threads) { return u64{threads} * 2 * 8 * sizeof(BlockWriter); }

template <class Entry>
void output_arrays(Context& context, const SortedArrays<Entry>& arrays, const Output& output);

}  // namespace gpusa::detail
