// GSACA (Baier 2016), in the double-sort form of Bertram, Ellert and Fischer (2021). No recursion.
// The first phase goes down through the groups and splits them by Lyndon prefix. The second goes up, and sorts
// each group by the suffixes after that prefix, which are smaller and so in their places already.
#pragma once

#include "cpu/support/context.hpp"

namespace gpusa::detail {

// Beside the text and the result. The worst case is a text of one symbol.
template <class Index>
constexpr u64 gsaca_bytes(u64 n) { return n * 4 * sizeof(Index) + n + 4 * mib; }

// Symbol is u8, or Index.
template <class Symbol, class Index>
void sort_by_gsaca(Context& context, std::span<const Symbol> text, bool collection, Index* sa);

}  // namespace gpusa::detail
