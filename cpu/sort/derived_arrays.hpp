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
  using Bits = RankedBits<Entry>;
  const auto words = context.allocate<typename Bits::Word>(Bits::words_for(text.size()));
  Bits separators{words.data(), words.size()};
  parallel_fill(context, words.span(), typename Bits::Word{});
  for_each_index(context, text.size(), [=](u64 p) {
    if (text[p] == 0) separators.set(p);
  });
  count_ones_before(context, separators);
  for_each_entry(
      context, sa, [&](u64 p) { return &separators.word_of(p); },
      [&](u64 i, u64 p) { documents[i] = static_cast<Entry>(separators.ones_before(p)); });
}

// What an engine has left in memory. The output takes `lcp` if it is there, and else `plcp`.
template <class Entry>
struct SortedArrays {
  std::span<const Entry> sa;
  const Entry* lcp = nullptr;
  const Entry* plcp = nullptr;

  const u8* text = nullptr;
};

u64 output_arrays_bytes(const RowFormat& format, u64 size, unsigned threads);

template <class Entry>
void output_arrays(Context& context, const SortedArrays<Entry>& arrays, const Output& output);

}  // namespace gpusa::detail
