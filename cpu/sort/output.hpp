// Where an engine's arrays go.
#pragma once

#include <array>
#include <gpusa/sink.hpp>

#include "common/portable.hpp"

namespace gpusa::detail {

struct Output {
  Extras extras;
  Sink sink;
  bool any_order = false;  // the sink also takes blocks out of order, and from many threads at once
};

// Gathers entries into blocks that stay in the cache on their way to the sink.
class BlockWriter {
 public:
  static constexpr u64 capacity = 2048;

  BlockWriter(const Output& output, u64 first) : output_(output), first_(first) {}

  void push(u64 position, u64 common, u8 before) {
    sa[count_] = position;
    lcp[count_] = common;
    bwt[count_] = before;
    if (++count_ == capacity) flush();
  }

  void flush() { send(count_); }

  // For callers that fill the arrays themselves.
  void send(u64 count) {
    if (count == 0) return;
    output_.sink({first_,
                  {sa.data(), count},
                  {lcp.data(), output_.extras.lcp ? count : 0},
                  {bwt.data(), output_.extras.bwt ? count : 0}});
    first_ += count;
    count_ = 0;
  }

  std::array<u64, capacity> sa;
  std::array<u64, capacity> lcp;
  std::array<u8, capacity> bwt;

 private:
  const Output& output_;
  u64 first_;
  u64 count_ = 0;
};

}  // namespace gpusa::detail
