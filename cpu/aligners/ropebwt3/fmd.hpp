// ropebwt3's FMD file: the BWT's runs in Elias delta codes, in blocks of eight words, and a table of frames.
#pragma once

#include "cpu/aligners/output_set.hpp"

namespace gpusa::detail {

inline constexpr std::string_view fmd_letters = "$ACGTN";
using FmdCounts = std::array<u64, fmd_letters.size()>;

class FmdWriter {
 public:
  explicit FmdWriter(const File& file);

  // Of places in fmd_letters.
  void append(std::span<const u8> symbols);
  void finish();

 private:
  void put_run(u64 symbol, u64 length);
  void begin_block();
  void write_frames(u64 size, u64 shift, u64 frames);

  const File& file_;
  FileWriter out_;
  std::array<u64, 9> words_{};  // of the open block, and one that stays 0
  u64 used_bits_ = 0;
  u64 limit_bits_ = 0;
  u64 blocks_ = 0;  // before the open one
  FmdCounts in_block_{};
  FmdCounts totals_{};
  u8 run_symbol_ = 0;
  u64 run_length_ = 0;
};

// Calls begin(counts), and then take(symbol, length) for each run. Throws InputError for any other file.
void read_fmd(Context& context, const File& file, FunctionRef<void(const FmdCounts&)> begin,
              FunctionRef<void(u8, u64)> take);

}  // namespace gpusa::detail
