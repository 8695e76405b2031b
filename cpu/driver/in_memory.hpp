#pragma once

#include "cpu/driver/build.hpp"

namespace gpusa::detail {

// Calls body(span) with the bytes seen as symbols of their width.
template <class F>
void with_symbols(const void* text, u64 size, unsigned symbol_bytes, const F& body) {
  if (symbol_bytes == 1) return body(std::span(static_cast<const u8*>(text), size));
  if (symbol_bytes == 2) return body(std::span(static_cast<const u16*>(text), size));
  body(std::span(static_cast<const u32*>(text), size));
}

// Runs an engine that holds the whole suffix array.
void sort_in_memory(Context& context, const Plan& plan, int device, std::span<const u8> text,
                    unsigned symbol_bytes, const Target& target);

}  // namespace gpusa::detail
