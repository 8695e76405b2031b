// FASTQ, also with sequences and qualities that are wrapped.
#include "cpu/read/formats/text_parser.hpp"

namespace gpusa::detail {
namespace {

// Below a '#', an '@' is as likely to be source code.
bool is_fastq(const Preview& preview) {
  const auto header = first_header(preview, '@');
  return header &&
         ((*header == 0 && !preview.first_line().starts_with('#')) ||
          std::ranges::any_of(preview.rows, [](std::string_view row) { return row.starts_with('+'); }));
}

class FastqParser final : public TextParser {
 public:
  using TextParser::TextParser;

  bool next_record(std::string& name) override { return read_header('@', "FASTQ", name); }

  u64 read(std::span<u8> to) override {
    const u64 count = read_letters(to, {'+', false, setup_.as_written});
    if (count < to.size()) skip_qualities();
    return count;
  }

 private:
  // Any line may start with '@', so only their number tells where the qualities end.
  void skip_qualities() {
    if (scanner_.peek() != '+')
      throw Malformed("the record has no '+' line; the file looks cut off. Download it again.");
    scanner_.skip_line();
    const u64 first_line = scanner_.line();
    u64 values = 0;
    u64 before_header = ~u64{0};  // the values before the first line that could be the next header
    while (values < letters_ && scanner_.peek() != LineScanner::end_of_file) {
      if (values > 0 && scanner_.peek() == '@') before_header = std::min(before_header, values);
      scanner_.finish_line([&](std::string_view piece) {
        u64 printable = 0;
        u64 blank = 0;
        for (const char c : piece) {
          printable += static_cast<u8>(c - '!') <= '~' - '!';
          blank += is_blank(c);
        }
        if (printable + blank != piece.size())
          throw Malformed(
              "a byte among the quality values is not printable. The file may be damaged; download it "
              "again.");
        values += printable;
      });
    }
    if (values == letters_) return;
    fault_line_ = first_line;
    throw Malformed(std::to_string(letters_) + " bases but " +
                    std::to_string(std::min(values, before_header)) + " quality values; the file looks " +
                    (values < letters_ ? "cut off" : "damaged") + ". Download it again.");
  }
};

}  // namespace

const SequenceFormat fastq_format{Format::fastq, "FASTQ", ".fq .fastq", is_fastq, make_parser<FastqParser>};

}  // namespace gpusa::detail
