// Doubling and DC3 are written once, over a Backend. cuda/backend.cuh implements it with CUB and Thrust, and
// cpu/sort/primitives/tbb_backend.hpp with oneTBB. A Backend has:
//
//   arena                              where all working memory comes from
//   for_each(n, f)                     f(i) for i < n, in any order
//   mark(n, words, f)                  bit i of words = f(i), for i < n rounded up to a word
//   exclusive_sum(values, n)           in place
//   sort_pairs(pairs, n, bits)         stable, by the low bits of the keys
//   merge(a, na, b, nb, out, less)     writes the `position` of each element
//   copy, download, upload
//   end_step(work)                     reports progress, and throws if the call was cancelled
//
// This file has what is built from those in the same way on both.
#pragma once

#include <gpusa/error.hpp>
#include <utility>

#include "common/portable.hpp"

namespace gpusa::detail {

// A stack allocator over one block, so that a sort allocates nothing.
class Arena {
 public:
  static constexpr u64 alignment = 256;  // what CUB asks of its temporary storage

  // Frees, when it goes, whatever was taken in its lifetime.
  class Scope {
   public:
    explicit Scope(Arena& arena) : arena_(arena), used_(arena.used_) {}
    ~Scope() { arena_.used_ = used_; }
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;

   private:
    Arena& arena_;
    u64 used_;
  };

  Arena(void* block, u64 bytes, bool on_device)
      : block_(static_cast<u8*>(block)),
        size_(bytes),
        used_(-reinterpret_cast<u64>(block) % alignment),
        on_device_(on_device) {}

  template <class T>
  T* take(u64 count) {
    const u64 bytes = round_up(count * sizeof(T), alignment);
    if (bytes > spare()) {
      if (on_device_)
        throw DeviceError(
            "too little device memory for this text; allow more, or leave the algorithm to the planner");
      throw OutOfMemory("too little memory for this text; allow more, or leave the algorithm to the planner");
    }
    used_ += bytes;
    return reinterpret_cast<T*>(block_ + used_ - bytes);
  }

  u64 spare() const { return minus_or_zero(size_, used_); }

  // How many items fit, with room left for alignment and for a primitive's own storage.
  u64 items_that_fit(u64 item_bytes) const {
    return minus_or_zero(spare(), fixed_overhead / 2) / (item_bytes + 1);
  }

  // What every workspace needs beside its bytes a symbol.
  static constexpr u64 fixed_overhead = u64{256} << 10;

 private:
  u8* block_;
  u64 size_;
  u64 used_;
  bool on_device_;
};

// Keys and values with a spare buffer each. A sort may swap the buffers.
template <class Key, class Value>
struct Pairs {
  Key* keys;
  Key* spare_keys;
  Value* values;
  Value* spare_values;
};

// Pairs whose values start in `values`.
template <class Key, class Value>
Pairs<Key, Value> take_pairs(Arena& arena, u64 count, Value* values) {
  return {arena.take<Key>(count), arena.take<Key>(count), values, arena.take<Value>(count)};
}

template <class Backend, class T>
T read_back(Backend& backend, const T* value) {
  T result{};
  backend.download(value, 1, &result);
  return result;
}

// The first index in [begin, end) for which `is_before` fails, or `end`.
template <class F>
GPUSA_PORTABLE u64 first_not(u64 begin, u64 end, const F& is_before) {
  while (begin < end) {
    const u64 middle = begin + (end - begin) / 2;
    if (is_before(middle)) {
      begin = middle + 1;
    } else {
      end = middle;
    }
  }
  return begin;
}

// A bit vector that knows how many of its bits are set before each word.
template <class Entry>
struct CountedBits {
  const u64* words;
  const Entry* before;
  u64 word_count;
  u64 total;

  GPUSA_PORTABLE u64 ones_before(u64 i) const {
    return before[i / 64] + count_ones(words[i / 64] & low_bits(i % 64));
  }
};

template <class Entry, class Backend>
CountedBits<Entry> count_bits(Backend& backend, const u64* words, u64 word_count) {
  auto* before = backend.arena.template take<Entry>(word_count + 1);
  backend.for_each(word_count + 1,
                   [=] GPUSA_PORTABLE(u64 w) { before[w] = w < word_count ? count_ones(words[w]) : 0; });
  backend.exclusive_sum(before, word_count + 1);
  return {words, before, word_count, read_back(backend, before + word_count)};
}

// The indices below `size` that satisfy `wanted`.
template <class Entry, class Backend, class F>
CountedBits<Entry> select(Backend& backend, u64 size, F wanted) {
  auto* words = backend.arena.template take<u64>(divide_up(size, 64));
  backend.mark(size, words, [=] GPUSA_PORTABLE(u64 i) { return i < size && wanted(i); });
  return count_bits<Entry>(backend, words, divide_up(size, 64));
}

// Lists the indices of `count` set bits, from the one of rank `first` on.
template <class Backend, class Entry>
void list_bits(Backend& backend, CountedBits<Entry> bits, u64 first, u64 count, Entry* list) {
  backend.for_each(bits.word_count, [=] GPUSA_PORTABLE(u64 w) {
    if (bits.before[w + 1] <= first || bits.before[w] >= first + count) return;
    u64 at = bits.before[w] - first;  // may wrap below zero
    for (u64 word = bits.words[w]; word != 0; word &= word - 1, ++at) {
      if (at < count) list[at] = static_cast<Entry>(w * 64 + trailing_zeros(word));
    }
  });
}

}  // namespace gpusa::detail
