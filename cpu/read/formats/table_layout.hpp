// Finds, from a table's first rows, how it is separated, where its data starts, and which columns matter.
#pragma once

#include "cpu/read/line_scanner.hpp"

namespace gpusa::detail {

using Cells = std::vector<std::string>;

struct TableLayout {
  static constexpr char no_separator = '\n';

  char separator = no_separator;  // a blank stands for any run of blanks
  u64 skipped_rows = 0;           // the header, and a title above it
  u64 pattern_column = 0;
  std::optional<u64> name_column;
  bool has_known_header = false;
  bool is_evident = false;  // its sequences are so long that they are no coincidence
  std::string ambiguity;    // why no column can be chosen
};

TableLayout find_table_layout(std::string_view text, bool is_whole);

// The next row that is neither empty nor a comment, with the quotes of RFC 4180 undone.
bool read_row(LineScanner& scanner, char separator, Cells& cells);

// Without blanks, no-break spaces, and the 5'- and -3' around an oligonucleotide.
std::string bare_sequence(std::string_view cell);

}  // namespace gpusa::detail
