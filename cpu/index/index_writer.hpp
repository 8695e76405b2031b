// Writes an index. Each chunk's checksum goes to the file right after the chunk, so an interrupted file tells
// by itself how far it got. The header that makes it an index comes last.
#pragma once

#include <gpusa/team.hpp>

#include "cpu/index/format.hpp"
#include "cpu/read/record_table.hpp"

namespace gpusa::detail {

class IndexWriter {
 public:
  // In a team, streams write through that. Only the first member may write to the file itself.
  IndexWriter(Context& context, const File& file, Team* team, const Description& description);

  // Writes a range of one section, from start to end.
  class Stream {
   public:
    Stream(const IndexWriter& writer, Section section, u64 first_byte = 0);
    void write(std::span<const u8> bytes);
    void write_entries(std::span<const u64> entries);
    void finish();

   private:
    void flush(u64 bytes);
    void put(std::span<const u8> bytes);

    const IndexWriter& writer_;
    Extent extent_;
    u64 capacity_;
    Buffer<u8> buffer_;
    u64 start_;    // of the buffer in the section: a whole number of chunks
    u64 skipped_;  // bytes at the front of the buffer that are not this stream's
    u64 filled_;
  };

  const Layout& layout() const { return layout_; }
  unsigned entry_bytes() const { return description_.entry_bytes; }
  u64 stream_bytes() const;

  // The text comes first in the file, so it can be written as it is read, before the layout is known.
  static void write_text(const File& file, u64 position, std::span<const u8> symbols);
  // Gives the file its size, and a header that marks it as unfinished.
  void begin() const;
  void write_records(const RecordTable& records) const;
  // In a team, this member's part of it.
  void write_prefix_table(const TextSource& text) const;
  // Adds the checksums of chunks that no one stream wrote whole, and the header.
  void finish() const;

 private:
  void write_at(u64 offset, std::span<const u8> bytes) const;

  Context& context_;
  const File& file_;
  Team* team_;
  Description description_;
  Layout layout_;
  bool exceeds_cache_;
};

}  // namespace gpusa::detail
