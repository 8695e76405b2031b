#pragma once

#include "cpu/sort/leading/level.hpp"
#include "cpu/sort/sais/sais.hpp"
#include "cpu/sort/sais/spare_room.hpp"

namespace gpusa::detail {

// A set of LMS positions that numbers its members in text order, at one cache miss each. No two LMS positions
// are neighbours, so one bit serves two positions.
template <class Entry>
class LmsSet {
 public:
  LmsSet(Context& context, SpareRoom& room, u64 text_size) : words_(room.take<Word>(text_size / 64 + 1)) {
    parallel_fill(context, words_, Word{});
  }

  // Threads must not share a block of 64 positions.
  void insert(u64 p) const { words_[p / 64].members |= bit(p); }
  bool contains(u64 p) const { return (words_[p / 64].members & bit(p)) != 0; }
  const void* address(u64 p) const { return &words_[p / 64]; }

  // Before number(): keep() some members, and drop_others() leaves only those and the one after each.
  void keep(u64 p) const { __atomic_fetch_or(&words_[p / 64].count, bit(p), __ATOMIC_RELAXED); }
  void drop_others() const {
    u64 carry = 0;
    for (Word& word : words_) {
      // A carry ripples from each kept member through the gap after it, up to the next member.
      const u64 sum = u64{~word.members} + (u64{word.count} << 1) + carry;
      word.members &= static_cast<u32>(sum | word.count);
      carry = sum >> 32;
    }
  }

  // Returns the number of members.
  u64 number() const {
    return vectorised([words = words_] {
      u64 total = 0;
      for (Word& word : words)
        word.count = static_cast<Entry>(std::exchange(total, total + count_ones(word.members)));
      return total;
    });
  }
  u64 number_of(u64 p) const {
    return words_[p / 64].count + count_ones(words_[p / 64].members & (bit(p) - 1));
  }

  template <class Symbol>
  void list(Context& context, const Symbol* text, Entry* positions) const {
    for_each_index(context, words_.size(), [=, words = words_](u64 w) {
      Entry* next = positions + words[w].count;
      for (u32 members = words[w].members; members != 0; members &= members - 1) {
        const u64 even = w * 64 + u64{2} * trailing_zeros(members);
        *next++ = static_cast<Entry>(even + (text[even] > text[even + 1]));
      }
    });
  }

 private:
  struct Word {
    u32 members = 0;
    Entry count = 0;  // of the members before; until then, the kept ones
  };

  static u32 bit(u64 p) { return u32{1} << (p / 2 % 32); }

  std::span<Word> words_;
};

}  // namespace gpusa::detail
