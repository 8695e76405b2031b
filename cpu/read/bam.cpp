// The reads of a BAM file (SAM specification, section 4.2): primary ones, as they were sequenced.
#include <algorithm>

#include "cpu/platform/cpu_features.hpp"
#include "cpu/read/sequence_file.hpp"

namespace gpusa::detail {
namespace {

class BamParser final : public Parser {
 public:
  explicit BamParser(BufferedStream stream) : stream_(std::move(stream)) {
    if (!stream_.available(4).starts_with("BAM\1"))
      throw Malformed("this is not BAM data. Check the file, or name its format with --format.");
    skip(4);
    skip(next_u32());  // the header's text
    for (u32 references = next_u32(); references > 0; --references) skip(u64{next_u32()} + 4);
  }

  bool next_record(std::string& name) override {
    constexpr u64 fixed_bytes = 32;
    constexpr u16 reverse = 0x10;
    constexpr u16 secondary_or_supplementary = 0x900;
    while (!stream_.available().empty()) {
      ++number_;
      const u64 size = next_u32();
      const std::string_view fixed = take(fixed_bytes);
      const u64 name_bytes = static_cast<u8>(fixed[8]);
      const u64 cigar_bytes = u64{4} * load_unaligned<u16>(&fixed[12]);
      const auto flags = load_unaligned<u16>(&fixed[14]);
      length_ = load_unaligned<u32>(&fixed[16]);
      const u64 used = fixed_bytes + name_bytes + cigar_bytes + divide_up(length_, 2);
      if (name_bytes == 0 || used + length_ > size)
        throw Malformed("its fields do not fit its length; the file is corrupt. Download it again.");
      if ((flags & secondary_or_supplementary) != 0) {
        skip(size - fixed_bytes);
        continue;
      }
      name = take(name_bytes).substr(0, name_bytes - 1);
      name.resize(name == "*" ? 0 : std::find_if(name.begin(), name.end(), [](char c) {
                                      return static_cast<u8>(c) <= ' ';
                                    }) - name.begin());
      skip(cigar_bytes);
      packed_.clear();
      for_pieces(divide_up(length_, 2), [&](std::string_view piece) { packed_ += piece; });
      skip(size - used);
      reversed_ = (flags & reverse) != 0;
      given_ = 0;
      return true;
    }
    return false;
  }

  u64 read(std::span<u8> to) override {
    const std::string_view letters = reversed_ ? "=TGKCYSBAWRDMHVN" : "=ACMGRSVTWYHKDBN";
    const u64 count = std::min<u64>(to.size(), length_ - given_);
    for (u64 i = 0; i < count; ++i, ++given_) {
      const u64 at = reversed_ ? length_ - 1 - given_ : given_;
      to[i] = letters[static_cast<u8>(packed_[at / 2]) >> (at % 2 == 0 ? 4 : 0) & 15];
      if (to[i] == '=')
        throw Malformed(
            "it gives bases as '=', which needs the reference. Have the aligner write the bases out.");
    }
    return count;
  }

  std::string place() const override { return ", record " + std::to_string(number_); }

 private:
  // Valid until the stream is next used.
  std::string_view take(u64 count) {
    const std::string_view bytes = stream_.available(count);
    if (bytes.size() < count)
      throw Malformed("the BAM data ends early; the file looks cut off. Download it again.");
    stream_.consume(count);
    return bytes.substr(0, count);
  }

  u32 next_u32() { return load_unaligned<u32>(take(4).data()); }

  template <class F>
  void for_pieces(u64 count, const F& use) {
    for (u64 piece = 0; count > 0; count -= piece) use(take(piece = std::min(count, 4 * kib)));
  }
  void skip(u64 count) {
    for_pieces(count, [](std::string_view) {});
  }

  BufferedStream stream_;
  u64 number_ = 0;
  std::string packed_;
  u64 length_ = 0;
  u64 given_ = 0;
  bool reversed_ = false;
};

}  // namespace

std::unique_ptr<Parser> parse_bam(BufferedStream stream) {
  return std::make_unique<BamParser>(std::move(stream));
}

}  // namespace gpusa::detail
