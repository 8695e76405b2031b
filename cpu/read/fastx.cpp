// FASTA, FASTQ, and patterns one to a line.
#include <algorithm>

#include "cpu/platform/cpu_features.hpp"
#include "cpu/read/line_scanner.hpp"
#include "cpu/read/sequence_file.hpp"

namespace gpusa::detail {
namespace {

std::string describe(int c) {
  if (c > ' ' && c < 0x7F) return std::string("'") + static_cast<char>(c) + "'";
  constexpr std::string_view digits = "0123456789ABCDEF";
  return std::string(c < 0x80 ? "the control byte 0x" : "the byte 0x") + digits[c / 16] + digits[c % 16];
}

// Copies the letters that `from` starts with, in upper case, 16 at a time. Returns how many.
u64 copy_letters(std::string_view from, std::span<u8> to) {
  using Bytes = u8 __attribute__((vector_size(16)));
  const u64 limit = std::min(from.size(), to.size());
  u64 count = 0;
  for (; count + sizeof(Bytes) <= limit; count += sizeof(Bytes)) {
    const Bytes upper = load_unaligned<Bytes>(&from[count]) & 0xDF;
    const auto others = static_cast<Bytes>(upper - 'A') > 25;
    std::memcpy(&to[count], &upper, sizeof upper);
    const auto halves = load_unaligned<std::array<u64, 2>>(&others);
    if (halves[0] != 0) return count + trailing_zeros(halves[0]) / 8;
    if (halves[1] != 0) return count + 8 + trailing_zeros(halves[1]) / 8;
  }
  for (; count < limit && static_cast<u8>((from[count] & 0xDF) - 'A') < 26; ++count)
    to[count] = from[count] & 0xDF;
  return count;
}

class TextParser : public Parser {
 public:
  explicit TextParser(BufferedStream stream) : scanner_(std::move(stream)) {}
  std::string place() const override {
    return ", line " + std::to_string(fault_line_ != 0 ? fault_line_ : scanner_.line());
  }

 protected:
  bool read_header(char mark, const char* format, std::string& name) {
    const int c = scanner_.skip_to_content();
    if (c == LineScanner::end_of_file && any_record_) return false;
    if (c != mark) {
      throw Malformed(std::string("expected a ") + format + " header, which starts with '" + mark +
                      "', but found " +
                      (c == LineScanner::end_of_file ? "the end of the file" : describe(c)) +
                      (any_record_ ? ". Check the record before it."
                                   : ". Add a header or remove the text above it, or use --format raw."));
    }
    any_record_ = true;
    scanner_.stream.consume(1);
    scanner_.skip_blanks();
    name.clear();
    for (int next = scanner_.peek(); !LineScanner::is_blank(next) && !LineScanner::ends_line(next);
         next = scanner_.peek()) {
      if (next < ' ')
        throw Malformed(describe(next) +
                        " in a name. The file may be damaged, or UTF-16 without a byte-order mark.");
      if (name.size() == max_name_bytes)
        throw Malformed("a name is longer than the limit of " + std::to_string(max_name_bytes) +
                        " bytes. Is a line end missing?");
      name += static_cast<char>(next);
      scanner_.stream.consume(1);
    }
    scanner_.skip_line();
    at_line_start_ = true;
    return true;
  }

  // Up to a line that starts with `stop`.
  u64 read_letters(std::span<u8> to, char stop) {
    u64 count = 0;
    while (count < to.size()) {
      if (at_line_start_) {
        const int c = scanner_.skip_to_content();
        if (c == stop || c == LineScanner::end_of_file) break;
        at_line_start_ = false;
      }
      const u64 letters = copy_letters(scanner_.stream.available(), to.subspan(count));
      scanner_.stream.consume(letters);
      count += letters;
      const int c = scanner_.peek();
      if (count == to.size() || static_cast<u8>((c & 0xDF) - 'A') < 26) continue;
      if (LineScanner::ends_line(c)) {
        scanner_.skip_line();
        at_line_start_ = true;
        continue;
      }
      if (c == '*' || c == '-' || c == '.') {
        to[count++] = static_cast<u8>(c);
      } else if (!LineScanner::is_blank(c)) {
        throw Malformed(
            describe(c) + " inside a sequence" +
            (c == '>' ? "; two files may have been joined without a line end. Add one."
                      : ", which holds only letters, '*', '-' and '.'. Correct it, or use --format raw."));
      }
      scanner_.stream.consume(1);
    }
    return count;
  }

  LineScanner scanner_;
  u64 fault_line_ = 0;

 private:
  bool any_record_ = false;
  bool at_line_start_ = true;
};

class FastaParser final : public TextParser {
 public:
  using TextParser::TextParser;
  bool next_record(std::string& name) override { return read_header('>', "FASTA", name); }
  u64 read(std::span<u8> to) override { return read_letters(to, '>'); }
};

class FastqParser final : public TextParser {
 public:
  using TextParser::TextParser;

  bool next_record(std::string& name) override {
    bases_ = 0;
    return read_header('@', "FASTQ", name);
  }

  u64 read(std::span<u8> to) override {
    const u64 count = read_letters(to, '+');
    bases_ += count;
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
    while (values < bases_ && scanner_.peek() != LineScanner::end_of_file) {
      if (values > 0 && scanner_.peek() == '@') before_header = std::min(before_header, values);
      scanner_.finish_line([&](std::string_view piece) {
        u64 printable = 0;
        u64 blank = 0;
        for (const char c : piece) {
          printable += static_cast<u8>(c - '!') <= '~' - '!';
          blank += LineScanner::is_blank(c);
        }
        if (printable + blank != piece.size())
          throw Malformed(
              "a byte among the quality values is not printable. The file may be damaged; download it "
              "again.");
        values += printable;
      });
    }
    if (values == bases_) return;
    fault_line_ = first_line;
    throw Malformed(std::to_string(bases_) + " bases but " + std::to_string(std::min(values, before_header)) +
                    " quality values; the file looks " + (values < bases_ ? "cut off" : "damaged") +
                    ". Download it again.");
  }

  u64 bases_ = 0;
};

class LineParser final : public TextParser {
 public:
  LineParser(BufferedStream stream, bool keep_blanks)
      : TextParser(std::move(stream)), keep_blanks_(keep_blanks) {}

  bool next_record(std::string& name) override {
    for (line_.clear(); line_.empty() && scanner_.peek() != LineScanner::end_of_file;) {
      scanner_.finish_line([&](std::string_view piece) { line_ += piece; });
      if (!keep_blanks_) std::erase_if(line_, LineScanner::is_blank);
    }
    name = line_;
    std::replace(name.begin(), name.end(), '\t', ' ');  // it goes into a table
    given_ = 0;
    return !line_.empty();
  }

  u64 read(std::span<u8> to) override {
    const u64 count = line_.copy(reinterpret_cast<char*>(to.data()), to.size(), given_);
    given_ += count;
    return count;
  }

 private:
  bool keep_blanks_;
  std::string line_;
  u64 given_ = 0;
};

}  // namespace

std::unique_ptr<Parser> parse_fasta(BufferedStream stream) {
  return std::make_unique<FastaParser>(std::move(stream));
}
std::unique_ptr<Parser> parse_fastq(BufferedStream stream) {
  return std::make_unique<FastqParser>(std::move(stream));
}
std::unique_ptr<Parser> parse_lines(BufferedStream stream, bool keep_blanks) {
  return std::make_unique<LineParser>(std::move(stream), keep_blanks);
}

}  // namespace gpusa::detail
