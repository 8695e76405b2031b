// Any bytes give answers or an InputError, also where the checksums have been made to fit them.
#include "tests/fuzz/memory_file.hpp"
#include "tests/support/damage.hpp"

using namespace gpusa;
using namespace gpusa::detail;

namespace {

bool verifies(const File& file) {
  try {
    verify_index(file.name(), {.threads = 1, .memory = 4 * mib});
    return true;
  } catch (const InputError&) {
    return false;
  }
}

// The first bytes choose a description, and the rest is dealt out to its sections.
File assemble(std::span<const u8> bytes) {
  const Description description{bytes[0] % 16U,    4U + bytes[0] / 16 % 2, 1U + bytes[1],
                                1U + bytes[2] % 4, bytes[3] % 16U,         {0, u64{bytes[4]} << 1}};
  File file = test::memory_file(nullptr, 0);
  bytes = bytes.subspan(5);
  for (const Extent& extent : Layout(description).extents) {
    const u64 count = std::min<u64>(extent.bytes, bytes.size());
    file.write_at(extent.offset, bytes.data(), count);
    bytes = bytes.subspan(count);
  }
  test::reseal(file, description);
  return file;
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const u8* data, std::size_t size) {
  const File file = size < 5 || data[0] == 0x89 ? test::memory_file(data, size) : assemble({data, size});
  const int refused = test::query_in_every_way(file.name());
  if (verifies(file) && refused > 0 && Index(file.name()).info().has_lcp) std::abort();
  return 0;
}
