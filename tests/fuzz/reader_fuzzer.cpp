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
      SequenceFile input(context, File::open_to_read(file.name()), Format::automatic,
                         size % 2 == 0 ? SequenceFile::Other::raw : SequenceFile::Other::lines, 16 * mib);
      std::vector<u8> piece(1 + size % 97);
      u64 total = 0;
      for (std::string name; total < enough && input.next_record(name);) {
        for (u64 count = piece.size(); count == piece.size() && total < enough; total += count + 1) {
          count = input.read(piece);
          const auto is_letter = [](u8 c) {
            return (c >= 'A' && c <= 'Z') || c == '*' || c == '-' || c == '.';
          };
          if (input.format() != Format::raw && !std::all_of(piece.data(), piece.data() + count, is_letter))
            std::abort();
        }
      }
    });
  } catch (const InputError& error) {
    if (std::string_view(error.what()).find('\n') != std::string_view::npos) std::abort();
  }
  return 0;
}
