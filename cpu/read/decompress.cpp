#define ZLIB_CONST
#include <lzma.h>
#include <zlib.h>
#include <zstd.h>
#include <zstd_errors.h>

#include "cpu/read/byte_stream.hpp"

namespace gpusa::detail {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view gzip_magic = "\x1F\x8B\x08";

class Decoder : public ByteStream {
 public:
  Decoder(BufferedStream source, const char* format) : source_(std::move(source)), format_(format) {}
  Decoder(const Decoder&) = delete;
  Decoder& operator=(const Decoder&) = delete;

  u64 read(std::span<u8> to) final {
    for (;;) {
      const std::string_view from = source_.available(lookahead);
      if (from.empty() && complete_) return 0;
      const Step step = decode(from, to.first(std::min<u64>(to.size(), 1024 * mib)));
      source_.consume(step.consumed);
      complete_ = step.complete;
      if (complete_ && source_.available().empty()) at_end();
      if (step.produced > 0) return step.produced;
      if (step.consumed == 0 && !complete_)
        throw Malformed(std::string("the ") + format_ +
                        " data ends early; the file looks cut off. Download it again.");
    }
  }

 protected:
  static constexpr u64 lookahead = 18;  // a BGZF block's header

  struct Step {
    u64 consumed;
    u64 produced;
    bool complete;  // the input may end here
  };

  virtual Step decode(std::string_view from, std::span<u8> to) = 0;
  virtual void at_end() {}

  [[noreturn]] void corrupt(const char* why) const {
    throw Malformed(std::string("the ") + format_ + " data is corrupt (" + why +
                    "). Download the file again.");
  }
  [[noreturn]] void too_large() const {
    throw Malformed(
        std::string("the ") + format_ +
        " data needs more memory than the budget leaves. Allow more, or decompress it into a pipe.");
  }

 private:
  BufferedStream source_;
  const char* format_;
  bool complete_ = false;
};

// Any number of members. BGZF is gzip whose last member is empty.
class Gzip final : public Decoder {
 public:
  Gzip(BufferedStream source, Context& context, std::string name)
      : Decoder(std::move(source), "gzip"), context_(context), name_(std::move(name)) {
    if (inflateInit2(&stream_, 16 + MAX_WBITS) != Z_OK) throw std::bad_alloc();
  }
  ~Gzip() override { inflateEnd(&stream_); }

 private:
  Step decode(std::string_view from, std::span<u8> to) override {
    if (between_members_) {
      if (from[0] == 0)
        return {std::min(from.find_first_not_of('\0'), from.size()), 0, true};  // padding, as tapes leave it
      inflateReset(&stream_);
      bgzf_ = from.size() >= lookahead && (from[3] & 4) != 0 && from.substr(12, 2) == "BC";
    }
    stream_.next_in = reinterpret_cast<const Bytef*>(from.data());
    stream_.avail_in = static_cast<uInt>(from.size());
    stream_.next_out = to.data();
    stream_.avail_out = static_cast<uInt>(to.size());
    const int status = inflate(&stream_, Z_NO_FLUSH);
    if (status == Z_MEM_ERROR) throw std::bad_alloc();
    if (status != Z_OK && status != Z_STREAM_END && status != Z_BUF_ERROR)
      corrupt(stream_.msg != nullptr ? stream_.msg : "it needs a dictionary");
    between_members_ = status == Z_STREAM_END;
    return {from.size() - stream_.avail_in, to.size() - stream_.avail_out, between_members_};
  }

  void at_end() override {
    if (bgzf_ && stream_.total_out != 0)
      context_.notice(name_ + ": the BGZF end marker is missing; the file may be cut off");
  }

  Context& context_;
  std::string name_;
  z_stream stream_{};
  bool between_members_ = true;
  bool bgzf_ = false;
};

class Zstd final : public Decoder {
 public:
  Zstd(BufferedStream source, u64 memory) : Decoder(std::move(source), "zstd") {
    if (!stream_) throw std::bad_alloc();
    ZSTD_DCtx_setParameter(stream_.get(), ZSTD_d_windowLogMax,
                           static_cast<int>(std::clamp(bits_for(memory) - 1, 20U, 31U)));
  }

 private:
  Step decode(std::string_view from, std::span<u8> to) override {
    ZSTD_inBuffer in{from.data(), from.size(), 0};
    ZSTD_outBuffer out{to.data(), to.size(), 0};
    const std::size_t status = ZSTD_decompressStream(stream_.get(), &out, &in);
    if (ZSTD_getErrorCode(status) == ZSTD_error_frameParameter_windowTooLarge) too_large();
    if (ZSTD_isError(status) != 0) corrupt(ZSTD_getErrorName(status));
    return {in.pos, out.pos, status == 0};
  }

  std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> stream_{ZSTD_createDCtx(), ZSTD_freeDCtx};
};

class Xz final : public Decoder {
 public:
  Xz(BufferedStream source, u64 memory) : Decoder(std::move(source), "xz") {
    if (lzma_stream_decoder(&stream_, memory, LZMA_CONCATENATED) != LZMA_OK) throw std::bad_alloc();
  }
  ~Xz() override { lzma_end(&stream_); }

 private:
  Step decode(std::string_view from, std::span<u8> to) override {
    stream_.next_in = reinterpret_cast<const u8*>(from.data());
    stream_.avail_in = from.size();
    stream_.next_out = to.data();
    stream_.avail_out = to.size();
    const lzma_ret status = lzma_code(&stream_, from.empty() ? LZMA_FINISH : LZMA_RUN);
    if (status == LZMA_MEMLIMIT_ERROR || status == LZMA_MEM_ERROR) too_large();
    if (status != LZMA_OK && status != LZMA_STREAM_END && status != LZMA_BUF_ERROR) corrupt("a check failed");
    return {from.size() - stream_.avail_in, to.size() - stream_.avail_out, status == LZMA_STREAM_END};
  }

  lzma_stream stream_{};
};

}  // namespace

BufferedStream decompress(Context& context, BufferedStream stream, const std::string& name, u64 memory) {
  constexpr unsigned most_layers = 4;
  for (unsigned layer = 0; layer <= most_layers; ++layer) {
    const std::string_view head = stream.available(10);
    const bool skippable_frame =
        head.size() >= 4 && (head[0] & 0xF0) == 0x50 && head.substr(1, 3) == "\x2A\x4D\x18";
    if (head.starts_with(gzip_magic) || head == gzip_magic.substr(0, 2)) {
      stream = BufferedStream(std::make_unique<Gzip>(std::move(stream), context, name));
    } else if (head.starts_with("\x28\xB5\x2F\xFD") || skippable_frame) {
      stream = BufferedStream(std::make_unique<Zstd>(std::move(stream), memory));
    } else if (head.starts_with("\xFD\x37zXZ\0"sv)) {
      stream = BufferedStream(std::make_unique<Xz>(std::move(stream), memory));
    } else if (head.size() >= 10 && head.starts_with("BZh") &&
               (head.substr(4, 6) == "1AY&SY" || head.substr(4, 2) == "\x17r")) {
      throw Malformed("bzip2 is not read. Pipe it in: bzcat FILE | gpusa ... -");
    } else {
      return stream;
    }
  }
  throw Malformed("it is compressed more than four times over. Decompress it first.");
}

}  // namespace gpusa::detail
