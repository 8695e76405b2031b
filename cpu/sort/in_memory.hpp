#pragma once

#include "cpu/build/build.hpp"

namespace gpusa::detail {

// Runs an engine that holds the whole suffix array.
void sort_in_memory(Context& context, const Plan& plan, int device, std::span<const u8> text,
                    unsigned symbol_bytes, const Target& target);

}  // namespace gpusa::detail
