// STAR's genome: a code a byte, with each record padded to the start of a bin.
#pragma once

#include "cpu/aligners/output_set.hpp"
#include "cpu/aligners/reference.hpp"
#include "cpu/text/text_source.hpp"

namespace gpusa::detail {

class StarGenome final : public TextSource {
 public:
  static constexpr u8 unknown = 4;  // after the four bases
  static constexpr u8 padding = 5;

  struct Chromosome {
    std::string name;
    u64 start;
    u64 length;
  };

  // Reads the reference into the file.
  StarGenome(Context& context, Reference& reference, const File& file, unsigned bin_bits);

  const std::vector<Chromosome>& chromosomes() const { return chromosomes_; }
  // In whose bins the position lies.
  const Chromosome& chromosome_at(u64 position) const;
  // The padded length, without junctions.
  u64 padded_size() const { return padded_size_; }

  // Before position 0 lies padding, and after the end the reverse complement.
  std::vector<u8> window(std::int64_t first, u64 count) const;

  // The junctions' sequences follow the genome in the same file.
  void append(std::span<const u8> codes);
  u64 size() const override { return size_; }
  std::span<const u8> read(u64 first, std::span<u8> buffer) const override;

 private:
  const File& file_;
  std::vector<Chromosome> chromosomes_;
  u64 padded_size_ = 0;
  u64 size_ = 0;
};

}  // namespace gpusa::detail
