// Sorting 64-bit words that hold a key above a payload: the inner loop of `partition` and of `sais`.
#pragma once

#include "cpu/platform/context.hpp"

namespace gpusa::detail {

class KeySorter;

class WordSorter {
 public:
  // Each thread gets an equal part of `scratch`. Ranges longer than that are first split in place.
  WordSorter(Context& context, std::span<u64> scratch)
      : context_(context), scratch_(scratch.data()), per_thread_(scratch.size() / context.threads()) {}

  // A thread's scratch that is worth having: it and the range together stay near the second-level cache.
  static constexpr u64 useful_scratch = 128 * kib;

  // Sorts by the bits from `low_bit` up. Words with equal keys end up in any order. No two words are equal.
  // With a `device`, they are split here until the pieces fit it, and those are sorted there.
  void sort(u64* words, u64 count, unsigned low_bit, KeySorter* device = nullptr) const;

 private:
  void sort(u64* words, u64 count, unsigned low_bit, KeySorter* device, unsigned splits_left) const;

  Context& context_;
  u64* scratch_;
  u64 per_thread_;
};

}  // namespace gpusa::detail
