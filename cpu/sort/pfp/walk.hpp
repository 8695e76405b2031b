// Turns the dictionary's rows into the text's.
#pragma once

#include "cpu/sort/pfp/dictionary.hpp"

namespace gpusa::detail {

class Walk {
 public:
  // The context is of the dictionary's sort, and `advance` takes the number of rows that are done.
  Walk(Context& context, std::function<void(u64)> advance, const PackedView& text, u64 window,
       const Dictionary& dictionary, const Occurrences& occurrences, const Output& output);

  static u64 bytes_for(unsigned threads, const RowFormat& format);

  // With 8-byte entries and the LCP.
  void take(const Rows& rows);
  void finish() { flush(true); }

 private:
  // A suffix of the dictionary. Equal ones, of several phrases, make a group.
  struct Suffix {
    u64 offset;     // in its phrase; at first, in the dictionary
    u64 lcp;        // with the one before
    u64 left : 47;  // of the symbols that its phrase owns; 0 if it is in a window that another phrase owns
    u64 before : 8;
    u64 ends_record : 1;
    u64 starts_group : 1;
    u32 first_rank;
    u32 count;
  };
  struct Task {
    u64 begin;  // whole groups of the suffixes
    u64 end;
    u64 first_row;
    u64 rows;
  };
  // The next occurrence of one suffix of a group.
  struct Head {
    u32 next_rank;
    u32 rank;
    const Suffix* suffix;
  };

  void flush(bool last);
  void find_phrases();
  std::vector<Task> find_groups(bool last);
  void write(const Task& task, const Output& output) const;
  void write_run(const Suffix& suffix, u64 begin, u64 end, u64 first_lcp, RowWriter& writer) const;
  void merge(std::span<const Suffix> group, std::vector<Head>& heap, RowWriter& writer) const;

  Context& context_;
  std::function<void(u64)> advance_;
  PackedView text_;
  u64 window_;
  const Dictionary& dictionary_;
  const Occurrences& occurrences_;
  const Output& output_;

  Buffer<Suffix> suffixes_;
  u64 grouped_ = 0;  // those at the front, of a group that may go on
  u64 filled_ = 0;
  u64 least_lcp_ = 0;  // since the last suffix that counts
  u64 next_row_ = 0;
  Buffer<u8> staged_;  // rows of the tasks that wait for their turn
};

}  // namespace gpusa::detail
