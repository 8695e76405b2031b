// A suffix in one 64-bit word. While it is being sorted:   key | tag (2 bits) | position
//                              once it is in its place:    lcp | symbol before (8 bits) | position
#pragma once

#include "common/packed_view.hpp"

namespace gpusa::detail {

// Whether a key is exact, or stands in for a rare symbol, below or above the suffixes that truly have it.
enum Tag : u8 { below_key = 0, exact_key = 1, above_key = 2 };

struct ItemLayout {
  static constexpr unsigned tag_bits = 2;

  unsigned position_bits;

  u64 position(u64 item) const { return item & low_bits(position_bits); }

  unsigned most_key_bits() const { return 64 - tag_bits - position_bits; }
  u64 keyed(u64 key, Tag tag, u64 p) const { return (key << tag_bits | tag) << position_bits | p; }
  u64 tagged_key(u64 item) const { return item >> position_bits; }
  Tag tag(u64 item) const { return static_cast<Tag>(tagged_key(item) & low_bits(tag_bits)); }

  // Stands for an lcp that does not fit, or that keys cannot tell. It is then found by comparison.
  u64 unknown_lcp() const { return ~u64{0} >> (position_bits + 8); }
  u64 with_lcp(u64 item, u64 common) const {
    return lesser(common, unknown_lcp()) << (position_bits + 8) | position(item);
  }
  u64 lcp(u64 item) const { return item >> (position_bits + 8); }
  u8 symbol_before(u64 item) const { return static_cast<u8>(item >> position_bits); }
};

struct Window {
  u64 bits;
  Tag tag;
};

// The window at p, exact in its first `length` symbols unless the tag says otherwise.
inline Window window_at(const PackedView& text, u64 p, u64 length) {
  if (text.surely_common_until(p) < p + length) [[unlikely]] {
    const RareRun& run = *text.run_from(p);
    if (run.begin < p + length)
      return {text.window_before(p, run), text.is_above_all(run) ? above_key : below_key};
  }
  return {text.window(p), exact_key};
}

}  // namespace gpusa::detail
