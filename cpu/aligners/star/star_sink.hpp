// The sink for STAR's files SA and SAindex.
#pragma once

#include "common/rows.hpp"
#include "cpu/aligners/star/prefix_index.hpp"
#include "cpu/aligners/star/star_text.hpp"

namespace gpusa::detail {

// Collects rows until all threads have some. They drop, translate and pack them, and find where keys change.
class StarSink {
 public:
  StarSink(Context& context, const StarText& text, PackedArray sa, PrefixIndex& prefixes,
           unsigned prefix_length);

  // Of 8-byte entries.
  void take(const Rows& rows);
  void flush();

 private:
  struct Event {
    u64 key;                 // the code, and in the low byte the count
    u32 genome_rows_before;  // within its task
    u32 in_junction;
  };
  struct Done {
    u64 rows = 0;
    u64 genome_rows = 0;
    u64 events = 0;
  };

  Done translate(std::span<u64> rows, Event* events) const;

  Context& context_;
  const StarText& text_;
  PackedArray sa_;
  PrefixIndex& prefixes_;
  unsigned prefix_length_;
  Buffer<u64> rows_;
  Buffer<Event> events_;
  u64 filled_ = 0;
  u64 written_ = 0;
  u64 genome_rows_ = 0;
};

}  // namespace gpusa::detail
