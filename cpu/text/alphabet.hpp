// Which symbols get a code in a packed text. The others are "rare", and are kept aside as runs.
#pragma once

#include <array>
#include <span>

#include "cpu/text/text_source.hpp"

namespace gpusa::detail {

// What windows spread over a text show of each symbol.
struct RunCounts {
  std::array<u64, 256> runs{};  // that start in a window: a long run of N counts once at most
  std::array<bool, 256> fills_window{};

  RunCounts& sample(const TextSource& text);
};

struct Alphabet {
  // Packing pays while a rare run, at 16 bytes and a slower path, stands among this many symbols.
  static constexpr u64 symbols_per_rare_run = 64;

  // The narrowest alphabet of at least `least_bits` that leaves few rare runs. A separator is always rare.
  static Alphabet choose(const RunCounts& counts, bool collection, unsigned least_bits = 2);

  unsigned bits = 8;                // 2, 4 or 8, so that no code straddles a byte
  std::array<u8, 256> symbol_of{};  // by code, ascending
  // A common symbol's code; for a rare one, that of the next common one above it, or 2^bits if none is.
  std::array<u16, 256> code_of{};
  std::array<bool, 256> is_rare{};
};

}  // namespace gpusa::detail
