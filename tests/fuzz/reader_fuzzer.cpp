// Any bytes give records of valid letters, or an InputError.
#include <cstdlib>

#include "cpu/read/sequence_file.hpp"
#include "tests/fuzz/memory_file.hpp"

using namespace gpusa;
using namespace gpusa::detail;

extern "C" int LLVMFuzzerTestOneInput(const u8* data, std::size_t size) {
  constexpr u64 enough = 4 * mib;  // a few compressed bytes can stand for gigabytes
  const File file = test::memory_file(data, size);
  try {
    Context::run({}, 0, [&](Context& context) {
      constexpr std::array uses{Otherwise::raw_text, Otherwise::queries, Otherwise::queries,
                                Otherwise::refused, Otherwise::lines};
      const Reading reading{Format::automatic, uses.at(size % uses.size()), size % 3 == 0};
      context.set_kind(size % 7 == 0 ? TextKind::raw : TextKind::collection);
      SequenceFile input(context, File::open_to_read(file.name()), reading, 16 * mib);
      std::vector<u8> piece(1 + size % 97);
      u64 total = 0;
      for (std::string name; total < enough && input.next_record(name);) {
        for (u64 count = piece.size(); count == piece.size() && total < enough; total += count + 1) {
          count = input.read(piece);
          const auto is_valid = [&](u8 c) { return is_residue(c) && (reading.as_written || c < 'a'); };
          if (input.has_sequence_format() && !std::all_of(piece.data(), piece.data() + count, is_valid))
            std::abort();
        }
      }
    });
  } catch (const InputError& error) {
    if (std::string_view(error.what()).find('\n') != std::string_view::npos) std::abort();
  }
  return 0;
}
