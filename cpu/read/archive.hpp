// The members of a zip or tar archive, as streams. Nothing is unpacked to disk.
#pragma once

#include <exception>
#include <optional>

#include "cpu/read/byte_stream.hpp"

struct archive;

namespace gpusa::detail {

class Archive {
 public:
  struct Entry {
    std::string name;
    bool is_link;
  };

  // "zip" or "tar", or null. Spreadsheets and other documents that are zip files inside are no archives.
  static const char* format_of(std::string_view head);

  explicit Archive(BufferedStream source);
  Archive(const Archive&) = delete;
  Archive& operator=(const Archive&) = delete;

  // Folders are left out.
  std::optional<Entry> next_entry();
  // As ByteStream::read, of that entry.
  u64 read(std::span<u8> to);

 private:
  static ssize_t give_bytes(archive* handle, void* self, const void** bytes) noexcept;
  [[noreturn]] void fail() const;

  BufferedStream source_;
  const char* format_;
  u64 given_ = 0;  // bytes that libarchive may still be looking at
  bool source_ended_ = false;
  std::exception_ptr source_fault_;
  std::unique_ptr<archive, int (*)(archive*)> handle_;
};

}  // namespace gpusa::detail
