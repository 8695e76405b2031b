// A file mapped to be read, which another program may cut short meanwhile.
#pragma once

#include "cpu/platform/file.hpp"

namespace gpusa::detail {

class Mapping {
 public:
  Mapping(const File& file, u64 bytes);
  ~Mapping();
  Mapping(const Mapping&) = delete;
  Mapping& operator=(const Mapping&) = delete;

  // From now on, reading a page that has lost its file turns the whole mapping into zeros, and is no crash.
  // Other causes of SIGBUS go to the handler that was there before.
  static void survive_truncation();

  const u8* data() const { return data_; }
  bool was_truncated() const;
  void expect_random_access(bool random) const;

 private:
  struct Slot;

  u8* data_;
  u64 bytes_;
  Slot* slot_;
};

}  // namespace gpusa::detail
