// The layers that undo compression.
#pragma once

#include "cpu/read/byte_stream.hpp"

namespace gpusa::detail {

struct Decoding {
  Context& context;
  std::string name;  // of the file, for notices
  u64 memory;        // that a decoder may use
};

using Decompressor = BufferedStream (*)(BufferedStream, const Decoding&);

// For gzip, BGZF, zstd, xz and bzip2. Null if the stream starts like none of them.
Decompressor find_decompressor(BufferedStream& stream);

}  // namespace gpusa::detail
