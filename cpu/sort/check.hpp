// Exact checks in linear time. They share no code with the sorters, so that one fault cannot hide itself.
#pragma once

#include <functional>

#include "cpu/platform/context.hpp"
#include "cpu/text/text_source.hpp"

namespace gpusa::detail {

// Fills the span with the entries from `first` on. Safe from many threads.
using EntryReader = std::function<void(u64 first, std::span<u64>)>;

struct StoredArrays {
  EntryReader sa;
  EntryReader lcp;  // may be empty, as may bwt
  EntryReader bwt;
  std::function<void(u64)> passed{};  // is told, now and then, how many rows have been read in order
};

// Stays within the context's budget: a text that does not fit is read in several sweeps.
void check_arrays(Context& context, const TextSource& text, const StoredArrays& arrays);

// For symbols wider than a byte. Needs 8 bytes a symbol.
void check_wide_arrays(Context& context, u64 size, const std::function<u32(u64)>& symbol,
                       const std::function<u64(u64)>& sa, const std::function<u64(u64)>& lcp);

}  // namespace gpusa::detail
