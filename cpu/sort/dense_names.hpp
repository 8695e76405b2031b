#pragma once

#include "common/groups.hpp"
#include "cpu/sort/primitives/tbb_backend.hpp"
#include "cpu/text/dense_text.hpp"

namespace gpusa::detail {

template <class Entry>
constexpr u64 dense_text_bytes(u64 n) {
  return bytes_of<Entry>(n) + bytes_of<u64>(n / 64 + 1);
}

// Beside the result: the keys, twice.
template <class Entry>
constexpr u64 naming_bytes(u64 n) {
  return bytes_of<Entry>(2 * n) + selection_bytes<Entry>(n) + Arena::fixed_overhead;
}

// One radix sort of the positions by symbol, in `sa`, so the alphabet may be as sparse as it likes.
template <class Entry, class Symbol>
DenseText<Entry> give_dense_names(Context& context, std::span<const Symbol> text, Entry* sa) {
  const u64 size = text.size();
  DenseText<Entry> dense{context.allocate<Entry>(size), 0, context.allocate<u64>(size / 64 + 1)};
  TbbBackend backend(context, naming_bytes<Entry>(size));
  Pairs<Entry, Entry> pairs{backend.arena.template take<Entry>(size),
                            backend.arena.template take<Entry>(size), sa, dense.names.data()};
  std::atomic<u64> any_bits = 0;
  for_each_range(context, size, [&](u64 begin, u64 end) {
    u64 own = 0;
    for (u64 p = begin; p < end; ++p) {
      own |= pairs.keys[p] = text[p];
      sa[p] = static_cast<Entry>(p);
    }
    any_bits |= own;
  });
  backend.sort_pairs(pairs, size, bits_for(any_bits));
  if (pairs.values != sa) backend.copy(pairs.values, size, sa);
  backend.mark(size + 1, dense.bucket_heads.data(), [&, collection = context.is_collection()](u64 i) {
    return i < size && (i == 0 || pairs.keys[i] != pairs.keys[i - 1] || (collection && pairs.keys[i] == 0));
  });
  const auto heads = count_bits<Entry>(backend, dense.bucket_heads.data(), dense.bucket_heads.size());
  backend.for_each(size,
                   [&](u64 i) { dense.names[sa[i]] = static_cast<Entry>(heads.ones_before(i + 1) - 1); });
  dense.name_count = heads.total;
  return dense;
}

}  // namespace gpusa::detail
