#include "cpu/read/byte_stream.hpp"

#include <cstring>

namespace gpusa::detail {

void throw_cut_off(const std::string& format) {
  throw Malformed("the " + format + " data ends early; the file looks cut off. Download it again.");
}

void BufferedStream::refill(u64 least) {
  std::memmove(buffer_.data(), buffer_.data() + begin_, end_ - begin_);
  end_ -= std::exchange(begin_, 0);
  const auto ends_in_mark = [&] { return drops_end_marks_ && end_ > 0 && buffer_[end_ - 1] == 0x1A; };
  while (!ended_ && (end_ < least || (ends_in_mark() && end_ < capacity))) {
    const u64 count = source_->read(std::span(buffer_).subspan(end_, capacity - end_));
    ended_ = count == 0;
    end_ += count;
  }
  while (ended_ && ends_in_mark()) --end_;
}

void BufferedStream::drop_end_marks() {
  drops_end_marks_ = true;
  refill(1);
}

u64 BufferedStream::read(std::span<u8> to) {
  u64 count = std::min<u64>(to.size(), end_ - begin_);
  std::copy_n(buffer_.data() + begin_, count, to.data());
  begin_ += count;
  while (count < to.size() && !ended_) {
    const u64 more = source_->read(to.subspan(count));
    ended_ = more == 0;
    count += more;
  }
  return count;
}

std::string_view BufferedStream::take(u64 count, const char* format) {
  const std::string_view bytes = available(count);
  if (bytes.size() < count) throw_cut_off(format);
  consume(count);
  return bytes.substr(0, count);
}

void BufferedStream::skip(u64 count, const char* format) {
  while (count > 0) count -= take(std::clamp<u64>(available().size(), 1, count), format).size();
}

void BufferedStream::drain() {
  while (!available().empty()) begin_ = end_;
}

}  // namespace gpusa::detail
