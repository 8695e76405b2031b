// The reads of a BAM file (SAM specification, section 4.2).
#include "cpu/platform/cpu_features.hpp"
#include "cpu/read/formats/aligned_read.hpp"

namespace gpusa::detail {
namespace {

bool is_bam(const Preview& preview) { return preview.bytes.starts_with("BAM\1"); }

class BamParser final : public Parser {
 public:
  BamParser(BufferedStream stream, ParserSetup setup) : stream_(std::move(stream)), setup_(std::move(setup)) {
    if (!stream_.available(4).starts_with("BAM\1"))
      throw NotSequences("this is not BAM data. Check the file.");
    skip(4);
    skip(next_u32());  // the header's text
    for (u32 references = next_u32(); references > 0; --references) skip(u64{next_u32()} + 4);
  }

  bool next_record(std::string& name) override {
    constexpr u64 fixed_bytes = 32;
    while (!stream_.available().empty()) {
      ++number_;
      const u64 size = next_u32();
      const std::string_view fixed = take(fixed_bytes);
      const u64 name_bytes = static_cast<u8>(fixed[8]);
      const u64 cigar_bytes = u64{4} * load_unaligned<u16>(&fixed[12]);
      const auto flags = load_unaligned<u16>(&fixed[14]);
      const u64 length = load_unaligned<u32>(&fixed[16]);
      const u64 used = fixed_bytes + name_bytes + cigar_bytes + divide_up(length, 2);
      if (name_bytes == 0 || used + length > size)
        throw Malformed("its fields do not fit its length; the file is corrupt. Download it again.");
      if (!AlignedRead::is_primary(flags)) {
        skip(size - fixed_bytes);
        continue;
      }
      name = take(name_bytes).substr(0, name_bytes - 1);
      name.erase(std::ranges::find_if(name, [](u8 c) { return c <= ' '; }), name.end());
      skip(cigar_bytes);
      read_.begin(flags, name);
      read_bases(length);
      skip(size - used);
      return true;
    }
    return false;
  }

  u64 read(std::span<u8> to) override { return read_.read(to); }
  std::string place() const override { return ", record " + std::to_string(number_); }

 private:
  void read_bases(u64 length) {
    AlignedRead::check_length(length, setup_);
    for (u64 done = 0; done < length;) {
      const std::string_view pairs = take(std::min(divide_up(length - done, 2), 4 * kib));
      read_.bases.resize(done + 2 * pairs.size());
      for (const u8 pair : pairs) {
        read_.bases[done++] = codes_by_bases[pair >> 4];
        read_.bases[done++] = codes_by_bases[pair & 15];
      }
    }
    read_.bases.resize(length);
  }

  std::string_view take(u64 count) { return stream_.take(count, "BAM"); }
  void skip(u64 count) { stream_.skip(count, "BAM"); }
  u32 next_u32() { return load_unaligned<u32>(take(4).data()); }

  BufferedStream stream_;
  ParserSetup setup_;
  AlignedRead read_;
  u64 number_ = 0;
};

}  // namespace

const SequenceFormat bam_format{Format::bam, "BAM", ".bam", is_bam, make_parser<BamParser>};

}  // namespace gpusa::detail
