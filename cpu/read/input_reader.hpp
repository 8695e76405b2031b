// A build's inputs as one text.
#pragma once

#include <optional>

#include "cpu/read/record_table.hpp"
#include "cpu/read/sequence_file.hpp"

namespace gpusa::detail {

class InputReader {
 public:
  // Opens the first input, and sets the context's kind from it. Refuses an input that is missing or is
  // `output`.
  InputReader(Context& context, const Inputs& inputs, const std::string& output);

  // The most that a text may hold of the budget while it is being read.
  u64 text_limit() const;

  // Gives the text in pieces, decompressing and parsing the next meanwhile. `records` may be null.
  // `offset` symbols come before it.
  void read(RecordTable* records, u64 offset, FunctionRef<void(std::span<const u8>)> take);

  u64 record_count() const { return record_count_; }

 private:
  void open_next();
  bool begin_record(RecordTable* records);
  u64 fill(std::span<u8> piece, RecordTable* records);

  Context& context_;
  const Inputs& inputs_;
  u64 piece_bytes_;
  std::size_t opened_ = 0;
  std::optional<SequenceFile> file_;
  bool in_record_ = false;
  std::string name_;
  u64 size_ = 0;
  u64 record_count_ = 0;
};

}  // namespace gpusa::detail
