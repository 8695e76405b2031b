// Text as editors save it: UTF-8, UTF-16 or UTF-32, with or without a byte-order mark.
#pragma once

#include "cpu/read/byte_stream.hpp"

namespace gpusa::detail {

// Gives UTF-8, with no byte-order mark at its start and no ^Z at its end.
BufferedStream to_utf8(BufferedStream stream);

// The start of a stream with a byte for each character, and LF for each line end: enough to tell its format.
std::string preview_text(std::string_view head);

}  // namespace gpusa::detail
