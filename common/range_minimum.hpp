#pragma once

#include <algorithm>
#include <vector>

#include "cpu/platform/parallel.hpp"

namespace gpusa::detail {

// Minima of ranges, from a tree of block minima that adds a thirtieth to the array. Short ranges, by far the
// most common, read one or two cache lines.
class RangeMinimum {
 public:
  RangeMinimum() = default;
  RangeMinimum(Context& context, Buffer<u32> values) {
    levels_.push_back(std::move(values));
    while (levels_.back().size() > 2 * fan_out) {
      const u32* below = levels_.back().data();
      const u64 size = levels_.back().size() / fan_out;
      u32* level = levels_.emplace_back(context.allocate<u32>(size)).data();
      for_each_index(context, size, [=](u64 i) { level[i] = scan(below, i * fan_out, (i + 1) * fan_out); });
    }
  }

  bool empty() const { return levels_.empty(); }

  // Of [begin, end), which is not empty.
  u32 minimum(u64 begin, u64 end) const {
    u32 least = ~u32{0};
    for (const Buffer<u32>* level = levels_.data();; ++level) {
      if (end - begin <= 2 * fan_out) return std::min(least, scan(level->data(), begin, end));
      least = std::min({least, scan(level->data(), begin, round_up(begin, fan_out)),
                        scan(level->data(), end - end % fan_out, end)});
      begin = divide_up(begin, fan_out);
      end /= fan_out;
    }
  }

 private:
  static constexpr u64 fan_out = 32;

  static u32 scan(const u32* values, u64 begin, u64 end) {
    u32 least = ~u32{0};
    for (u64 i = begin; i < end; ++i) least = std::min(least, values[i]);
    return least;
  }

  std::vector<Buffer<u32>> levels_;
};

}  // namespace gpusa::detail
