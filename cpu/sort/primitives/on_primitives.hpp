#pragma once

#include "cpu/platform/context.hpp"
#include "cuda/device.hpp"

namespace gpusa::detail {

// Doubling or DC3 on oneTBB. Symbol is u8, or Index.
template <class Symbol, class Index>
void sort_on_host_primitives(Context& context, PrimitiveAlgorithm algorithm, std::span<const Symbol> text,
                             bool collection, Index* sa);

}  // namespace gpusa::detail
