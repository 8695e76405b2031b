// For texts that do not fit memory even when packed.
#pragma once

#include "cpu/out_of_core/pipeline.hpp"

namespace gpusa::detail {

struct ExternalSettings {
  Algorithm algorithm = Algorithm::external_dc3;
  unsigned arity = 4;
  u64 memory = 0;
  unsigned entry_bytes = 4;
};

// Records keep a flag beside a position.
constexpr unsigned external_entry_bytes(u64 n) { return n < u64{1} << 31 ? 4 : 8; }

// The most temporary disk that any of the pipelines holds at once.
constexpr u64 external_disk_bytes(u64 n) { return 10 * n * external_entry_bytes(n); }

void sort_externally(Context& context, const TextSource& text, const ExternalSettings& settings,
                     KeySorter* key_sorter, const Output& output);

}  // namespace gpusa::detail
