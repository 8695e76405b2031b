#include "cpu/read/formats/lines.hpp"

#include "cpu/read/formats/text_parser.hpp"

namespace gpusa::detail {
namespace {

class RawParser final : public Parser {
 public:
  explicit RawParser(BufferedStream stream) : stream_(std::move(stream)) {}

  bool next_record(std::string& name) override {
    name = "text";
    return !std::exchange(started_, true);
  }
  u64 read(std::span<u8> to) override { return stream_.read(to); }
  std::string place() const override { return {}; }

 private:
  BufferedStream stream_;
  bool started_ = false;
};

class SequenceLines final : public TextParser {
 public:
  using TextParser::TextParser;

  bool next_record(std::string& name) override {
    if (std::exchange(started_, true)) scanner_.skip_line();
    name.clear();
    return scanner_.peek() != LineScanner::end_of_file;
  }

  u64 read(std::span<u8> to) override {
    u64 count = 0;
    for (int c = 0; count < to.size() && !LineScanner::ends_line(c = scanner_.peek());
         scanner_.stream.consume(1)) {
      if (is_blank(c)) continue;
      if (!is_residue(c))
        throw NotSequences(describe_byte(c) + " in a line that should be a bare sequence. Check the file.");
      to[count++] = static_cast<u8>(is_letter(c) && !setup_.as_written ? c & 0xDF : c);
    }
    return count;
  }

 private:
  bool started_ = false;
};

}  // namespace

std::unique_ptr<Parser> parse_raw(BufferedStream stream) {
  return std::make_unique<RawParser>(std::move(stream));
}

std::unique_ptr<Parser> parse_sequence_lines(BufferedStream stream, const ParserSetup& setup) {
  return make_parser<SequenceLines>(std::move(stream), setup);
}

}  // namespace gpusa::detail
