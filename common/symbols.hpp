#pragma once

#include <span>

#include "common/portable.hpp"

namespace gpusa::detail {

// Calls body(span) with the bytes seen as symbols of their width.
template <class F>
void with_symbols(const void* text, u64 size, unsigned symbol_bytes, const F& body) {
  if (symbol_bytes == 1) return body(std::span(static_cast<const u8*>(text), size));
  if (symbol_bytes == 2) return body(std::span(static_cast<const u16*>(text), size));
  body(std::span(static_cast<const u32*>(text), size));
}

}  // namespace gpusa::detail
