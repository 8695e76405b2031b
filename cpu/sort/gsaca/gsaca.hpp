// GSACA (Baier 2016), in the double-sort form of Bertram, Ellert and Fischer (2021). No recursion.
// The first phase goes down through the groups and splits them by Lyndon prefix. The second goes up, and
// sorts each group by the suffixes after that prefix, which are smaller and so in their places already.
#pragma once

#include "cpu/platform/context.hpp"
#include "cpu/text/dense_text.hpp"

namespace gpusa::detail {

// Beside the text and the result. The worst case is a text of a short period.
template <class Entry>
constexpr u64 gsaca_bytes(u64 n) {
  return n * 4 * sizeof(Entry) + n + 4 * mib;
}

// The text is not empty.
template <class Entry>
void sort_by_gsaca(Context& context, std::span<const u8> text, Entry* sa);

template <class Entry>
void sort_by_gsaca(Context& context, const DenseText<Entry>& text, Entry* sa);

}  // namespace gpusa::detail
