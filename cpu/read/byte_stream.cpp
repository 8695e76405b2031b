#include "cpu/read/byte_stream.hpp"

#include <cstring>

namespace gpusa::detail {
namespace {

class FileStream final : public ByteStream {
 public:
  FileStream(Context& context, File file) : context_(context), file_(std::move(file)) {}

  u64 read(std::span<u8> to) override {
    const u64 count = file_.read_some(context_, to.data(), to.size());
    context_.advance(count);
    return count;
  }

 private:
  Context& context_;
  File file_;
};

class Utf16Stream final : public ByteStream {
 public:
  Utf16Stream(BufferedStream source, bool big_endian) : source_(std::move(source)), big_endian_(big_endian) {}

  u64 read(std::span<u8> to) override {
    u64 count = 0;
    for (; count < to.size() && (at_ < pending_.size() || decode()); ++count) to[count] = pending_[at_++];
    return count;
  }

 private:
  u32 next_unit() {
    const std::string_view bytes = source_.available(2);
    if (bytes.size() < 2)
      throw Malformed("the UTF-16 text ends within a character; the file looks cut off. Copy it again.");
    source_.consume(2);
    return u32{static_cast<u8>(bytes[big_endian_ ? 0 : 1])} << 8 |
           static_cast<u8>(bytes[big_endian_ ? 1 : 0]);
  }

  bool decode() {
    if (source_.available().empty()) return false;
    u32 code = next_unit();
    if (code >> 11 == 0xD800 >> 11) {
      const u32 low = next_unit();
      if (code >= 0xDC00 || low >> 10 != 0xDC00 >> 10)
        throw Malformed("the UTF-16 text has a broken character. Save the file as UTF-8.");
      code = 0x10000 + ((code & 0x3FF) << 10 | (low & 0x3FF));
    }
    const unsigned more = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
    pending_.assign(1, static_cast<u8>(more == 0 ? code : 0xFF80U >> more | code >> (6 * more)));
    for (unsigned i = more; i-- > 0;) pending_.push_back(static_cast<u8>(0x80 | (code >> (6 * i) & 0x3F)));
    at_ = 0;
    return true;
  }

  BufferedStream source_;
  bool big_endian_;
  std::vector<u8> pending_;
  u64 at_ = 0;
};

}  // namespace

void BufferedStream::refill(u64 least) {
  std::memmove(buffer_.data(), buffer_.data() + begin_, end_ - begin_);
  end_ -= std::exchange(begin_, 0);
  while (end_ < least && !ended_) {
    const u64 count = source_->read(std::span(buffer_).subspan(end_, capacity - end_));
    ended_ = count == 0;
    end_ += count;
  }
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

BufferedStream stream_of(Context& context, File file) {
  return BufferedStream(std::make_unique<FileStream>(context, std::move(file)));
}

BufferedStream to_utf8(BufferedStream stream) {
  const std::string_view head = stream.available(3);
  if (head.starts_with("\xEF\xBB\xBF")) stream.consume(3);
  if (!head.starts_with("\xFF\xFE") && !head.starts_with("\xFE\xFF")) return stream;
  const bool big_endian = head[0] == '\xFE';
  stream.consume(2);
  return BufferedStream(std::make_unique<Utf16Stream>(std::move(stream), big_endian));
}

}  // namespace gpusa::detail
