#pragma once

#include "cpu/platform/context.hpp"
#include "cuda/device.hpp"

namespace gpusa::detail {

// Doubling or DC3 on oneTBB. Symbol is u8, or Entry.
template <class Symbol, class Entry>
void sort_on_host_primitives(Context& context, PrimitiveAlgorithm algorithm, std::span<const Symbol> text,
                             bool collection, Entry* sa);

}  // namespace gpusa::detail
