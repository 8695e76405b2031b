// Which symbols get a code in a packed text. The others are "rare", and are kept aside as runs.
#pragma once

#include <array>

#include "common/portable.hpp"

namespace gpusa::detail {

struct Alphabet {
  unsigned bits = 8;                // 2, 4 or 8, so that no code straddles a byte
  std::array<u8, 256> symbol_of{};  // by code, ascending
  // A common symbol's code; for a rare one, that of the next common one above it, or 2^bits if none is.
  std::array<u16, 256> code_of{};
  std::array<bool, 256> is_rare{};
};

}  // namespace gpusa::detail
