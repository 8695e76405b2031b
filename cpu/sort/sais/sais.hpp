// Induced sorting (Nong, Zhang and Chan 2009). Linear time, and next to no memory beyond the array: each
// level of the recursion works in the part of it that the level above leaves free.
#pragma once

#include "cpu/platform/context.hpp"
#include "cpu/text/dense_text.hpp"

namespace gpusa::detail {

// Entries keep a flag in their top bit.
template <class Entry>
inline constexpr Entry flag = Entry{1} << (8 * sizeof(Entry) - 1);

template <class Entry>
inline constexpr u64 sais_limit = flag<Entry> - 1;

// With `lcp`, that array is induced too.
template <class Entry>
void sort_by_sais(Context& context, std::span<const u8> text, Entry* sa, Entry* lcp = nullptr);

template <class Entry>
void sort_by_sais(Context& context, const DenseText<Entry>& text, Entry* sa);

}  // namespace gpusa::detail
