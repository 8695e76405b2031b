#pragma once

#include <array>

#include "cpu/platform/parallel.hpp"

namespace gpusa::detail {

using SymbolCounts = std::array<u64, 256>;

// Adds the text's symbols to `total`.
inline SymbolCounts count_symbols(Context& context, std::span<const u8> text, SymbolCounts total = {}) {
  std::mutex mutex;
  for_each_range(context, text.size(), [&](u64 begin, u64 end) {
    constexpr u64 ways = 4;  // so that a run does not wait on one counter
    std::array<std::array<u32, 256>, ways> counts{};
    u64 i = begin;
    for (; i + ways <= end; i += ways) {
      for (u64 way = 0; way < ways; ++way) ++counts[way][text[i + way]];
    }
    for (; i < end; ++i) ++counts[0][text[i]];
    const std::lock_guard lock(mutex);
    for (const auto& way : counts)
      std::transform(way.begin(), way.end(), total.begin(), total.begin(), std::plus<u64>());
  });
  return total;
}

}  // namespace gpusa::detail
