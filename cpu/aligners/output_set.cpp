#include "cpu/aligners/output_set.hpp"

#include <filesystem>

#include "cpu/read/sequence_file.hpp"

namespace gpusa::detail {

const File& OutputSet::add(const std::string& path) {
  for (const std::string& input : inputs_) {
    if (std::error_code error;
        std::filesystem::is_regular_file(input, error) && std::filesystem::equivalent(input, path, error))
      throw InputError(input + ": is both an input and an output. Give the index another name.");
  }
  refuse_to_replace_sequences(context_, path);
  return files_.emplace_back(context_, path, OutputFile::Draft::seekable).file();
}

void OutputSet::require_space(u64 bytes) const {
  if (!files_.empty()) files_.front().require_space(files_.front().file().size() + bytes);
}

void OutputSet::commit() {
  context_.begin_phase("write");
  for (OutputFile& file : files_) file.flush();
  context_.check_cancelled();
  for (OutputFile& file : files_) file.commit();
}

void write_through(const File& file, u64 offset, const void* from, u64 bytes) {
  file.write_at(offset, from, bytes);
  // Whole megabytes only: a page that is on its way to the disk may block the next write.
  if (const u64 begin = offset / mib * mib, end = (offset + bytes) / mib * mib; begin < end)
    file.start_sync(begin, end - begin);
}

void FileWriter::write(const void* from, u64 bytes) {
  if (buffer_.size() + bytes > capacity) flush();
  if (bytes < capacity) return void(buffer_.append(static_cast<const char*>(from), bytes));
  write_through(file_, std::exchange(offset_, offset_ + bytes), from, bytes);
}

void FileWriter::write(const Spool& spool) {
  spool.for_each_piece([&](std::span<const u8> piece) { write(piece.data(), piece.size()); });
}

void FileWriter::flush() {
  write_through(file_, std::exchange(offset_, offset()), buffer_.data(), buffer_.size());
  buffer_.clear();
}

}  // namespace gpusa::detail
