// Any number of gzip members. BGZF's state their size, so libdeflate inflates many at once; ISA-L streams the
// others.
#include <isa-l/igzip_lib.h>
#include <libdeflate.h>

#include "cpu/platform/parallel.hpp"
#include "cpu/read/decoder.hpp"

namespace gpusa::detail {
namespace {

constexpr u64 block_bytes = 64 * kib;  // the most of a BGZF block, before and after
constexpr u64 block_header_bytes = 18;
constexpr u64 trailer_bytes = 8;
constexpr u64 blocks_per_thread = 8;

// The size of the BGZF block that starts there, or 0.
u64 size_of_block(std::string_view from) {
  using namespace std::string_view_literals;
  const bool is_block = from.size() >= block_header_bytes && from.starts_with("\x1F\x8B\x08\x04") &&
                        from.substr(10, 6) == "\6\0BC\2\0"sv;
  const u64 size = is_block ? load_unaligned<u16>(&from[16]) + u64{1} : 0;
  return size >= block_header_bytes + trailer_bytes ? size : 0;
}

class Gzip final : public Decoder {
 public:
  Gzip(BufferedStream source, Decoding decoding)
      : Decoder(std::move(source), "gzip"), decoding_(std::move(decoding)) {}

  u64 read(std::span<u8> to) override {
    for (;;) {
      if (!inflated_.empty()) {
        const u64 count = std::min(to.size(), inflated_.size());
        std::copy_n(inflated_.data(), count, to.data());
        inflated_ = inflated_.subspan(count);
        return count;
      }
      if (!between_members_) return Decoder::read(to);
      if (source_.available().empty()) {
        if (std::exchange(lacks_end_marker_, false))
          decoding_.context.notice(decoding_.name +
                                   ": the BGZF end marker is missing; the file may be cut off");
        return 0;
      }
      if (!inflate_blocks()) return Decoder::read(to);
    }
  }

 private:
  bool inflate_blocks() {
    Context& context = decoding_.context;
    const u64 most =
        std::clamp<u64>(decoding_.memory / 4 / block_bytes, 1, context.threads() * blocks_per_thread);
    std::vector<std::pair<u64, u64>> ends{{0, 0}};  // in the deflated and in the inflated bytes
    for (u64 size = 0;
         ends.size() <= most && (size = size_of_block(source_.available(block_header_bytes))) != 0;) {
      const std::string_view block = source_.available(size).substr(0, size);
      if (block.size() < size) throw_cut_off("gzip");
      const u64 inflated = load_unaligned<u32>(&block[size - 4]);
      if (inflated > block_bytes) break;
      if (buffer_.empty()) buffer_ = context.allocate<u8>(2 * most * block_bytes);
      std::ranges::copy(block, &buffer_[ends.back().first]);
      source_.consume(size);
      ends.emplace_back(ends.back().first + size, ends.back().second + inflated);
      lacks_end_marker_ = inflated != 0;
    }
    if (ends.size() == 1) return false;
    u8* const to = &buffer_[most * block_bytes];
    for_each_task(context, ends.size() - 1, [&](u64 b) {
      const std::unique_ptr<libdeflate_decompressor, decltype(&libdeflate_free_decompressor)> inflater(
          libdeflate_alloc_decompressor(), libdeflate_free_decompressor);
      if (!inflater) throw std::bad_alloc();
      std::size_t used = 0;
      const u64 size = ends[b + 1].first - ends[b].first;
      if (libdeflate_gzip_decompress_ex(inflater.get(), &buffer_[ends[b].first], size, to + ends[b].second,
                                        ends[b + 1].second - ends[b].second, &used,
                                        nullptr) != LIBDEFLATE_SUCCESS ||
          used != size)
        corrupt("a block fails its check");
    });
    inflated_ = {to, ends.back().second};
    return true;
  }

  Step decode(std::string_view from, std::span<u8> to) override {
    if (between_members_) {
      if (from[0] == 0) return skip_padding(from);
      if (from[0] != '\x1F') corrupt("other data follows it");
      isal_inflate_init(&state_);
      isal_gzip_header_init(&header_);
      between_members_ = lacks_end_marker_ = false;
      in_header_ = true;
    }
    state_.next_in = reinterpret_cast<u8*>(const_cast<char*>(from.data()));  // it only reads them
    state_.avail_in = static_cast<u32>(from.size());
    state_.next_out = to.data();
    state_.avail_out = static_cast<u32>(to.size());
    if (in_header_) {
      const int status = isal_read_gzip_header(&state_, &header_);
      if (status < 0) corrupt("its header is broken");
      in_header_ = status != ISAL_DECOMP_OK;
      state_.crc_flag = ISAL_GZIP_NO_HDR_VER;
    }
    if (const int status = in_header_ ? ISAL_DECOMP_OK : isal_inflate(&state_); status != ISAL_DECOMP_OK)
      corrupt(status == ISAL_INCORRECT_CHECKSUM ? "it fails its check" : "a block is broken");
    between_members_ = state_.block_state == ISAL_BLOCK_FINISH;
    return {from.size() - state_.avail_in, to.size() - state_.avail_out, between_members_};
  }

  Decoding decoding_;
  inflate_state state_{};
  isal_gzip_header header_{};
  bool between_members_ = true;
  bool in_header_ = false;

  Buffer<u8> buffer_;
  std::span<const u8> inflated_;
  bool lacks_end_marker_ = false;  // BGZF's last block is empty
};

}  // namespace

BufferedStream inflate_gzip(BufferedStream source, const Decoding& decoding) {
  return BufferedStream(std::make_unique<Gzip>(std::move(source), decoding));
}

}  // namespace gpusa::detail
