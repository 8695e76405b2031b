#pragma once

#include <sys/mman.h>

#include "cpu/platform/file.hpp"

namespace gpusa::test {

// A file that never reaches the disk. Its name is a path that opens it.
inline detail::File memory_file(const std::uint8_t* data, std::size_t size) {
  const int descriptor = memfd_create("fuzz", MFD_CLOEXEC);
  detail::File file(descriptor, "/proc/self/fd/" + std::to_string(descriptor));
  file.write_at(0, data, size);
  return file;
}

}  // namespace gpusa::test
