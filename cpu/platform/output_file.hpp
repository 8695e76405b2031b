// A file that appears under its name whole, or not at all.
#pragma once

#include "cpu/platform/file.hpp"

namespace gpusa::detail {

class OutputFile {
 public:
  enum class Draft {
    unique,   // a name of its own, written from start to end
    partial,  // PATH.partial, locked, with what an earlier run left in it; can be read and written anywhere
  };

  // "-", a pipe or a device cannot be renamed onto. It is written directly, or else at commit().
  OutputFile(Context& context, const std::string& path, Draft draft);
  ~OutputFile();
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;

  // Where a file at `path` would be renamed to; empty if it cannot be.
  static std::string final_path(const std::string& path);
  static std::string partial_path(const std::string& path) { return final_path(path) + ".partial"; }

  const File& file() const { return file_; }
  // Throws unless the file can grow to so many bytes.
  void require_space(u64 bytes) const;
  // Whether the draft stays if there is no commit.
  void keep_draft(bool keep) { keep_ = keep; }
  void commit();

 private:
  Context& context_;
  std::string final_;
  std::string draft_;
  File file_;
  File stream_;  // that file_ is copied to
  bool keep_ = false;
};

}  // namespace gpusa::detail
