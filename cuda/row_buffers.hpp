// Rows on the device, in the sink's own format, as they wait for their download.
#pragma once

#include "cuda/queue.hpp"

namespace gpusa::detail {

// What the check found. It starts with all bits set.
struct Verdict {
  u64 wrong_row;
  u64 whole_text_row;
};

struct RowBuffers {
  RowBuffers(Arena& arena, const RowFormat& wanted, u64 capacity)
      : format(wanted),
        sa(arena.take<u8>(format.sa_bytes(capacity))),
        lcp(arena.take<u8>(format.lcp_bytes(capacity))),
        bwt(arena.take<u8>(format.bwt_bytes(capacity))),
        verdict(arena.take<Verdict>(1)) {}

  RowFormat format;
  u8* sa;
  u8* lcp;
  u8* bwt;
  Verdict* verdict;
  u64 first = 0;  // the rows that they hold
  u64 count = 0;
};

}  // namespace gpusa::detail
