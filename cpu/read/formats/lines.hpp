// Files with no format of their own: one text, or a string a line.
#pragma once

#include "cpu/read/formats/format.hpp"

namespace gpusa::detail {

// One record, "text", of all the bytes.
std::unique_ptr<Parser> parse_raw(BufferedStream stream);

// A record with no name for each line, the empty ones too. Lines hold what a FASTA sequence may.
std::unique_ptr<Parser> parse_sequence_lines(BufferedStream stream, const ParserSetup& setup);

}  // namespace gpusa::detail
