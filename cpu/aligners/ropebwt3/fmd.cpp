#include "cpu/aligners/ropebwt3/fmd.hpp"

#include <algorithm>
#include <numeric>

#include "cpu/platform/cpu_features.hpp"

namespace gpusa::detail {
namespace {

constexpr u64 magic = 0x0006000303444C52;  // "RLD", version 3, blocks of 2^3 words, 6 symbols
constexpr u64 header_bytes = 80;
constexpr u64 block_words = 8;
constexpr u64 block_bytes = bytes_of<u64>(block_words);
constexpr u64 blocks_per_slab = u64{1} << 20;  // the last of each has a word fewer
constexpr std::array<u64, 3> head_words{2, 4, 7};
constexpr std::array<u64, 3> count_bytes{2, 4, 8};

u64 sum_of(const FmdCounts& counts) { return std::accumulate(counts.begin(), counts.end(), u64{0}); }
u64 payload_end(u64 block) {
  return 64 * (block_words - (block % blocks_per_slab == blocks_per_slab - 1 ? 1 : 0));
}

// Calls take(number, words) for each block, the closing head included.
template <class F>
void for_each_block(const File& file, u64 bytes, const F& take) {
  constexpr u64 step = 256 * kib;
  std::vector<u64> words(step / sizeof(u64));
  for (u64 at = 0; at < bytes; at += step) {
    const u64 count = std::min(step, bytes - at);
    file.read_at(header_bytes + at, words.data(), count);
    for (u64 b = 0; b * block_bytes < count; ++b) take(at / block_bytes + b, &words[b * block_words]);
  }
}

}  // namespace

FmdWriter::FmdWriter(const File& file)
    : file_(file), out_(file, header_bytes), used_bits_(64 * head_words[0]), limit_bits_(payload_end(0)) {}

// A head has the counts of the block before it, in the narrowest of three widths.
void FmdWriter::begin_block() {
  out_.write(words_.data(), block_bytes);
  const u64 total = sum_of(in_block_);
  const u64 type = total < (u64{1} << 14) ? 0 : total < (u64{1} << 30) ? 1 : 2;
  words_ = {total};
  for (u64 c = 0; c < in_block_.size(); ++c) {
    const u64 bit = 8 * count_bytes[type] * (c + 1);
    words_[bit / 64] |= in_block_[c] << bit % 64;
    totals_[c] += std::exchange(in_block_[c], 0);
  }
  words_[0] |= type << 62;
  used_bits_ = 64 * head_words[type];
  limit_bits_ = payload_end(++blocks_);
}

inline void FmdWriter::put_run(u64 symbol, u64 length) {
  const u64 digits = bits_for(length);
  const u64 width = 2 * bits_for(digits) + digits + 1;
  const u64 code = (((digits - 1) << (digits - 1)) + length) << 3 | symbol;
  while (used_bits_ + width >= limit_bits_) begin_block();
  const u64 top = code << (64 - width);
  words_[used_bits_ / 64] |= top >> used_bits_ % 64;
  words_[used_bits_ / 64 + 1] = top << 1 << (63 - used_bits_ % 64);
  used_bits_ += width;
  in_block_[symbol] += length;
}

void FmdWriter::append(std::span<const u8> symbols) {
  if (symbols.empty()) return;
  if (symbols[0] != run_symbol_ && run_length_ > 0) put_run(run_symbol_, std::exchange(run_length_, 0));
  constexpr u64 step = 2048;
  u64 start = -run_length_;
  std::array<u16, step> ends;
  vectorised([&] {
    for (u64 first = 0; first + 1 < symbols.size(); first += step) {
      u64 count = 0;
      for (u64 i = 0, size = std::min(step, symbols.size() - 1 - first); i < size; ++i) {
        ends[count] = static_cast<u16>(i);
        count += symbols[first + i] != symbols[first + i + 1];
      }
      for (u64 r = 0; r < count; ++r) {
        const u64 end = first + ends[r] + 1;
        put_run(symbols[end - 1], end - std::exchange(start, end));
      }
    }
  });
  run_symbol_ = symbols.back();
  run_length_ = symbols.size() - start;
}

// Frame j names the last block that starts before symbol j << shift, and the counts before that block.
void FmdWriter::write_frames(u64 size, u64 shift, u64 frames) {
  std::array<u64, 1 + FmdCounts().size()> frame{};
  u64 written = 0;
  u64 start = 0;
  for_each_block(file_, size, [&](u64 block, const u64* words) {
    const u64 type = words[0] >> 62;
    const auto count = [&](u64 i) {
      const u64 bit = 8 * count_bytes[type] * i;
      return (words[bit / 64] & (bit < 64 ? low_bits(62) : ~u64{0})) >> bit % 64 &
             ~u64{0} >> (64 - 8 * count_bytes[type]);
    };
    for (start += count(0); written < frames && written << shift <= start; ++written)
      out_.write(frame.data(), sizeof frame);
    frame[0] = block * block_words;
    for (u64 i = 1; i < frame.size(); ++i) frame[i] += count(i);
  });
  for (; written < frames; ++written) out_.write(frame.data(), sizeof frame);
  out_.flush();
}

void FmdWriter::finish() {
  if (run_length_ > 0) put_run(run_symbol_, run_length_);
  begin_block();
  out_.write(words_.data(), used_bits_ / 8);
  out_.flush();
  const u64 size = out_.offset() - header_bytes;
  const u64 n = sum_of(totals_);
  const u64 shift = std::bit_width(n / (blocks_ + 1)) + 3;
  const u64 frames = divide_up(n, u64{1} << shift) + 1;
  write_frames(size, shift, frames);
  FileWriter header(file_);
  header.numbers({magic, 0, size, frames});
  header.write(totals_.data(), sizeof totals_);
  header.flush();
}

void read_fmd(Context& context, const File& file, FunctionRef<void(const FmdCounts&)> begin,
              FunctionRef<void(u8, u64)> take) {
  std::array<u64, header_bytes / sizeof(u64)> header{};
  if (file.size() >= header_bytes) file.read_at(0, header.data(), header_bytes);
  if (header[0] != magic)
    throw InputError(file.name() + ": is no FMD file. Convert it with `ropebwt3 build -d -i`.");
  const auto damaged = [&] { return InputError(file.name() + ": is cut off or damaged. Build it again."); };
  FmdCounts left{};
  std::copy(header.end() - left.size(), header.end(), left.begin());
  if (header[2] > file.size() - header_bytes || std::ranges::max(left) > max_text_size) throw damaged();
  begin(left);
  for_each_block(file, header[2] / block_bytes * block_bytes, [&](u64 block, const u64* words) {
    if (words[0] >> 62 >= head_words.size()) throw damaged();
    context.check_cancelled();
    for (u64 at = 64 * head_words[words[0] >> 62], end = payload_end(block); at < end;) {
      const u64 bits = words[at / 64] << at % 64 |
                       (at / 64 + 1 < end / 64 ? words[at / 64 + 1] >> 1 >> (63 - at % 64) : 0);
      if (bits == 0) return;
      const u64 zeros = leading_zeros(bits);
      const u64 digits = zeros < 6 ? bits >> (63 - 2 * zeros) : 64;
      if (digits > 40) throw damaged();
      const u64 width = 2 * zeros + digits + 3;
      const u64 symbol = bits >> (64 - width) & 7;
      const u64 length = (bits >> (67 - width) & low_bits(digits - 1)) | u64{1} << (digits - 1);
      if (symbol >= left.size() || length > left[symbol]) throw damaged();
      left[symbol] -= length;
      take(static_cast<u8>(symbol), length);
      at += width;
    }
  });
  if (sum_of(left) != 0) throw damaged();
}

}  // namespace gpusa::detail
