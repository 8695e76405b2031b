#pragma once

#include "cpu/read/byte_stream.hpp"

namespace gpusa::detail {

// Reads lines that end in LF, CRLF or CR, and that may be of any length.
class LineScanner {
 public:
  static constexpr int end_of_file = -1;

  explicit LineScanner(BufferedStream source) : stream(std::move(source)) {}

  BufferedStream stream;

  u64 line() const { return line_; }
  static bool ends_line(int c) { return c == '\n' || c == '\r' || c == end_of_file; }
  static bool is_blank(int c) { return c == ' ' || c == '\t'; }

  int peek() {
    const std::string_view bytes = stream.available();
    return bytes.empty() ? end_of_file : static_cast<u8>(bytes[0]);
  }

  void skip_blanks() {
    while (is_blank(peek())) stream.consume(1);
  }

  // Passes the rest of the line to take(piece), and moves to the next.
  template <class F>
  void finish_line(const F& take) {
    while (!ends_line(peek())) {
      std::string_view piece = stream.available().substr(0, longest_search);
      piece = piece.substr(0, piece.find('\n'));
      piece = piece.substr(0, piece.find('\r'));
      take(piece);
      stream.consume(piece.size());
    }
    const int end = peek();
    if (end == end_of_file) return;
    stream.consume(1);
    if (end == '\r' && peek() == '\n') stream.consume(1);
    ++line_;
  }
  void skip_line() {
    finish_line([](std::string_view) {});
  }

  // At the start of a line, moves to the next byte that is no white space, no byte-order mark (as where two
  // files were joined) and in no `;` comment, and returns it.
  int skip_to_content() {
    for (;;) {
      skip_blanks();
      const int c = peek();
      if (c == 0xEF && stream.available(3).starts_with("\xEF\xBB\xBF")) {
        stream.consume(3);
      } else if (c == ';' || c == '\n' || c == '\r') {
        skip_line();
      } else {
        return c;
      }
    }
  }

 private:
  static constexpr u64 longest_search =
      512;  // or a file with only CRs would be searched to the buffer's end for each line

  u64 line_ = 1;
};

}  // namespace gpusa::detail
