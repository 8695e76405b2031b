#include <bzlib.h>
#include <lzma.h>
#include <zstd.h>
#include <zstd_errors.h>

#include "cpu/read/decoder.hpp"

namespace gpusa::detail {
namespace {

using namespace std::string_view_literals;

// Any number of streams, as pbzip2 writes them.
class Bzip2 final : public Decoder {
 public:
  Bzip2(BufferedStream source, u64 /*memory*/) : Decoder(std::move(source), "bzip2") {}
  ~Bzip2() override { BZ2_bzDecompressEnd(&stream_); }

 private:
  Step decode(std::string_view from, std::span<u8> to) override {
    if (stream_.state == nullptr) {
      if (from[0] == 0) return skip_padding(from);
      if (BZ2_bzDecompressInit(&stream_, 0, 0) != BZ_OK) throw std::bad_alloc();
    }
    stream_.next_in = const_cast<char*>(from.data());  // it only reads them
    stream_.avail_in = static_cast<unsigned>(from.size());
    stream_.next_out = reinterpret_cast<char*>(to.data());
    stream_.avail_out = static_cast<unsigned>(to.size());
    const int status = BZ2_bzDecompress(&stream_);
    if (status == BZ_MEM_ERROR) throw std::bad_alloc();
    if (status != BZ_OK && status != BZ_STREAM_END) corrupt("a check failed");
    if (status == BZ_STREAM_END) BZ2_bzDecompressEnd(&stream_);
    return {from.size() - stream_.avail_in, to.size() - stream_.avail_out, status == BZ_STREAM_END};
  }

  bz_stream stream_{};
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

template <class Codec>
BufferedStream decode_with(BufferedStream source, const Decoding& decoding) {
  return BufferedStream(std::make_unique<Codec>(std::move(source), decoding.memory));
}

}  // namespace

Decompressor find_decompressor(BufferedStream& stream) {
  const std::string_view head = stream.available(10);
  const bool skippable_frame =
      head.size() >= 4 && (head[0] & 0xF0) == 0x50 && head.substr(1, 3) == "\x2A\x4D\x18";
  if (head.starts_with("\x1F\x8B\x08") || head == "\x1F\x8B") return inflate_gzip;
  if (head.starts_with("\x28\xB5\x2F\xFD") || skippable_frame) return decode_with<Zstd>;
  if (head.starts_with("\xFD\x37zXZ\0"sv)) return decode_with<Xz>;
  if (head.size() >= 10 && head.starts_with("BZh") &&
      (head.substr(4, 6) == "1AY&SY" || head.substr(4, 2) == "\x17r"))
    return decode_with<Bzip2>;
  return nullptr;
}

}  // namespace gpusa::detail
