// The one place where input files are recognised and read.
#pragma once

#include <gpusa/files.hpp>

#include "cpu/read/byte_stream.hpp"

namespace gpusa::detail {

// One format. It throws Malformed.
class Parser {
 public:
  virtual ~Parser() = default;
  // Once the last record has been read to its end. The name may be empty.
  virtual bool next_record(std::string& name) = 0;
  // Gives fewer symbols than fit only at the record's end.
  virtual u64 read(std::span<u8> to) = 0;
  // Such as ", line 7".
  virtual std::string place() const = 0;
};

std::unique_ptr<Parser> parse_fasta(BufferedStream stream);
std::unique_ptr<Parser> parse_fastq(BufferedStream stream);
std::unique_ptr<Parser> parse_lines(BufferedStream stream, bool keep_blanks);
std::unique_ptr<Parser> parse_bam(BufferedStream stream);

// A raw file is one record; one of lines has a record a line. Faults are InputErrors with the file and the
// place.
class SequenceFile {
 public:
  enum class Other { raw, lines };  // what a file is that has no sequence format

  SequenceFile(Context& context, File file, Format format, Other other, u64 decoder_memory);

  const std::string& name() const { return name_; }
  // Format::raw for the other kind.
  Format format() const { return format_; }

  bool next_record(std::string& name);
  u64 read(std::span<u8> to);
  [[noreturn]] void reject(const std::string& why) const;

 private:
  std::string name_;
  Format format_;
  std::unique_ptr<Parser> parser_;
};

}  // namespace gpusa::detail
