#pragma once

#include "cpu/sort/leading/level.hpp"

namespace gpusa::detail {

enum class Suffixes { all, lms };

// Lists suffixes with their keys, in stripes that can be scanned in parallel.
template <class Level, Suffixes which>
class KeyScan {
 public:
  KeyScan(Context& context, const Level& level)
      : level_(level), stripes_(context, level.size), starts_with_s_(stripes_.count() + 1) {
    // A stripe that is one run takes its type from the next.
    constexpr u8 undecided = 2;
    for_each_task(context, stripes_.count(), [&](u64 s) {
      const auto* first = level.text + stripes_.begin(s);
      const auto* last = level.text + std::min(stripes_.end(s) + 1, level.size);
      const auto* other = std::find_if(first, last, [c = *first](auto d) { return d != c; });
      starts_with_s_[s] = other == last ? undecided : *first < *other;
    });
    for (u64 s = stripes_.count(); s-- > 0;) {
      if (starts_with_s_[s] == undecided) starts_with_s_[s] = starts_with_s_[s + 1];
    }
  }

  u64 stripes() const { return stripes_.count(); }

  // Calls found(position, key), from right to left.
  template <class F>
  void scan(u64 stripe, const F& found) const {
    if constexpr (which == Suffixes::lms) return scan_lms(stripe, found);
    const Level level = level_;
    u64 key = key_at(level, stripes_.end(stripe), 0, 64);
    for (u64 p = stripes_.end(stripe), begin = stripes_.begin(stripe); p-- > begin;)
      found(p, key = level.prepend(level.text[p], key));
  }

 private:
  // Batches spare a branch on each position's type.
  template <class F>
  void scan_lms(u64 stripe, const F& found) const {
    constexpr u64 batch = 1024;
    std::array<u64, batch / 2 + 1> keys;
    std::array<u64, batch / 2 + 1> positions;
    const Level level = level_;  // a copy cannot alias what is written
    const u64 begin = std::max<u64>(stripes_.begin(stripe), 1);
    u64 p = stripes_.end(stripe) - 1;
    u64 key = key_at(level, p + 1, 0, 64);
    u64 symbol = level.text[p];
    u64 is_s = p + 1 < level.size && symbol < level.text[p + 1] + u64{starts_with_s_[stripe + 1]};
    while (p >= begin) {
      u64 count = 0;
      for (const u64 stop = std::max(begin, minus_or_zero(p + 1, batch)); p >= stop; --p) {
        key = level.prepend(static_cast<typename Level::Symbol>(symbol), key);
        const u64 before = level.text[p - 1];
        const u64 before_is_s = before < symbol + is_s;
        keys[count] = key;
        positions[count] = p;
        count += is_s > before_is_s;
        symbol = before;
        is_s = before_is_s;
      }
      for (u64 i = 0; i < count; ++i) found(positions[i], keys[i]);
    }
  }

  const Level& level_;
  Stripes stripes_;
  std::vector<u8> starts_with_s_;
};

}  // namespace gpusa::detail
