// The one place where a file's format is told.
#pragma once

#include "cpu/read/formats/foreign.hpp"

namespace gpusa::detail {

// At most one of the two is set.
struct Recognition {
  const SequenceFormat* format = nullptr;
  const ForeignFormat* foreign = nullptr;
};

// By content. Where that tells nothing, the format that the name promises: its parser then says what is
// wrong.
Recognition recognise(const Preview& preview);

// The parser for a format that the caller names.
const SequenceFormat& named_format(Format id, const Preview& preview);

// A stricter test, for where any bytes might lie: in an archive, or under an output's name.
bool surely_holds_sequences(const Preview& preview, Recognition found);

}  // namespace gpusa::detail
