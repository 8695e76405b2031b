// Input as a stream of bytes, with the layers that undo compression and UTF-16.
#pragma once

#include <memory>
#include <string_view>

#include "cpu/platform/file.hpp"

namespace gpusa::detail {

// A fault in the bytes. Whoever knows the file and the line turns it into an InputError.
struct Malformed : std::runtime_error {
  using std::runtime_error::runtime_error;
};

class ByteStream {
 public:
  virtual ~ByteStream() = default;
  // Gives at least one byte, or 0 at the end.
  virtual u64 read(std::span<u8> to) = 0;
};

// A stream that can be looked into before it is consumed.
class BufferedStream {
 public:
  static constexpr u64 capacity = 128 * kib;
  static constexpr u64 slack = 32;  // bytes after available() that may be loaded

  explicit BufferedStream(std::unique_ptr<ByteStream> source)
      : source_(std::move(source)), buffer_(capacity + slack) {}

  // At least `least` bytes, unless the stream ends first.
  std::string_view available(u64 least = 1) {
    if (end_ - begin_ < least) [[unlikely]]
      refill(least);
    return {reinterpret_cast<const char*>(buffer_.data()) + begin_, end_ - begin_};
  }
  void consume(u64 count) { begin_ += count; }
  // Fills `to`, unless the stream ends first.
  u64 read(std::span<u8> to);

 private:
  void refill(u64 least);

  std::unique_ptr<ByteStream> source_;
  std::vector<u8> buffer_;
  u64 begin_ = 0;
  u64 end_ = 0;
  bool ended_ = false;
};

BufferedStream stream_of(Context& context, File file);

// Undoes gzip, BGZF, zstd and xz, also one inside another. A decoder may use up to `memory` bytes.
BufferedStream decompress(Context& context, BufferedStream stream, const std::string& name, u64 memory);

// Drops a byte-order mark, and turns UTF-16 that has one into UTF-8.
BufferedStream to_utf8(BufferedStream stream);

}  // namespace gpusa::detail
