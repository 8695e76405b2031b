// The reads of a SAM file, with or without its header (SAM specification, section 1).
#include "cpu/read/formats/aligned_read.hpp"
#include "cpu/read/formats/text_parser.hpp"

namespace gpusa::detail {
namespace {

constexpr unsigned flags_field = 1;
constexpr unsigned bases_field = 9;

bool is_sam(const Preview& preview) {
  const std::string_view line = preview.rows.empty() ? "" : preview.rows[0];
  const Words f = split(line, '\t');
  if (f.size() > 1 && std::ranges::count(words_of("@HD @SQ @RG @PG @CO"), f[0]) > 0)
    return f[0] == "@CO" || (f[1].size() > 2 && f[1][2] == ':');
  return f.size() > bases_field && number_of(f[flags_field]) && number_of(f[3]) && number_of(f[4]) &&
         !number_of(f[5]) && number_of(f[7]) && !number_of(f[bases_field]);
}

class SamParser final : public TextParser {
 public:
  using TextParser::TextParser;

  bool next_record(std::string& name) override {
    if (std::exchange(in_record_, true)) scanner_.skip_line();
    for (std::string field;; scanner_.skip_line()) {
      if (scanner_.peek() == LineScanner::end_of_file) return false;
      if (scanner_.peek() == '@' || LineScanner::ends_line(scanner_.peek())) continue;
      require(scanner_.read_field(name, max_name_bytes + 1) && scanner_.read_field(field, kib));
      const auto flags = number_of(field);
      if (!flags) throw NotSequences("the second field of a SAM record is a number. Check the file.");
      for (unsigned i = flags_field + 1; i < bases_field; ++i) require(scanner_.read_field(field, 0));
      if (!AlignedRead::is_primary(*flags)) continue;
      name.resize(std::min(name.find(' '), name.size()));
      check_name(name);
      read_.begin(*flags, name);
      read_bases();
      return true;
    }
  }

  u64 read(std::span<u8> to) override { return read_.read(to); }

 private:
  static void require(bool has_more_fields) {
    if (!has_more_fields)
      throw Malformed("the SAM record has too few fields; the file looks cut off. Download it again.");
  }

  void read_bases() {
    std::string& bases = read_.bases;
    require(scanner_.finish_field(
        [&](std::string_view piece) { AlignedRead::check_length((bases += piece).size(), setup_); }));
    if (bases == "*") bases.clear();
    for (char& c : bases) {
      if (!is_letter(c) && c != '.' && c != '=')
        throw Malformed(describe_byte(static_cast<u8>(c)) + " inside a sequence. Correct it.");
      c = c == '.' ? 'N' : c == '=' ? c : static_cast<char>(c & 0xDF);
    }
    const bool may_be_absent = scanner_.peek() == '*';
    u64 values = 0;
    scanner_.finish_field([&](std::string_view piece) { values += piece.size(); });
    if (values != bases.size() && !(may_be_absent && values == 1)) {
      throw Malformed(std::to_string(bases.size()) + " bases but " + std::to_string(values) +
                      " quality values; the file looks cut off or damaged. Download it again.");
    }
  }

  AlignedRead read_;
  bool in_record_ = false;
};

}  // namespace

const SequenceFormat sam_format{Format::sam, "SAM", ".sam", is_sam, make_parser<SamParser>};

}  // namespace gpusa::detail
