#pragma once

#include <span>

#include "cpu/platform/cpu_features.hpp"

namespace gpusa::detail {

// How many of their first `limit` symbols agree. In a collection, no separator matches.
template <class Symbol>
u64 common_prefix(const Symbol* a, const Symbol* b, u64 limit, bool collection) {
  constexpr u64 per_word = sizeof(u64) / sizeof(Symbol);
  constexpr unsigned bits = 8 * sizeof(Symbol);
  constexpr u64 lowest = ~u64{0} / static_cast<Symbol>(~Symbol{0});  // bit of each symbol
  const u64 highest = collection ? lowest << (bits - 1) : 0;
  u64 length = 0;
  for (; length + per_word <= limit; length += per_word) {
    const auto x = load_unaligned<u64>(a + length);
    const u64 stops = (x ^ load_unaligned<u64>(b + length)) | ((x - lowest) & ~x & highest);
    if (stops != 0) return length + trailing_zeros(stops) / bits;
  }
  while (length < limit && a[length] == b[length] && !(collection && a[length] == 0)) ++length;
  return length;
}

// Of suffixes a and b, which are known to share so many symbols.
template <class Symbol>
u64 common_prefix(std::span<const Symbol> text, bool collection, u64 a, u64 b, u64 known) {
  const u64 limit = text.size() - greater(a, b);
  return known >= limit
             ? limit
             : known + common_prefix(&text[a + known], &text[b + known], limit - known, collection);
}

}  // namespace gpusa::detail
