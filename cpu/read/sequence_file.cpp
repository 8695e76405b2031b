#include "cpu/read/sequence_file.hpp"

#include <algorithm>
#include <array>

namespace gpusa::detail {
namespace {

class RawParser final : public Parser {
 public:
  explicit RawParser(BufferedStream stream) : stream_(std::move(stream)) {}

  bool next_record(std::string& name) override {
    name = "text";
    return !std::exchange(started_, true);
  }
  u64 read(std::span<u8> to) override { return stream_.read(to); }
  std::string place() const override { return {}; }

 private:
  BufferedStream stream_;
  bool started_ = false;
};

// The format that a file's name promises, or Format::raw.
Format format_by_name(std::string name) {
  std::transform(name.begin(), name.end(), name.begin(),
                 [](char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c + 32) : c; });
  for (const std::string_view ending : {".gz", ".bgz", ".bgzf", ".zst", ".xz"}) {
    if (name.ends_with(ending)) name.resize(name.size() - ending.size());
  }
  const auto ends_with_any = [&](std::initializer_list<std::string_view> endings) {
    return std::any_of(endings.begin(), endings.end(),
                       [&](std::string_view ending) { return name.ends_with(ending); });
  };
  if (ends_with_any({".fa", ".fasta", ".fna", ".faa", ".ffn", ".frn", ".fas", ".fsa", ".mfa"}))
    return Format::fasta;
  if (ends_with_any({".fq", ".fastq"})) return Format::fastq;
  return name.ends_with(".bam") ? Format::bam : Format::raw;
}

// By the first character that is neither white space nor in a `;` comment. Consumes nothing.
Format format_by_content(std::string_view head) {
  if (head.starts_with("BAM\1")) return Format::bam;
  const bool big_endian = head.starts_with("\xFE\xFF");
  const std::size_t step = big_endian || head.starts_with("\xFF\xFE") ? 2 : 1;
  bool in_comment = false;
  for (std::size_t at = step == 2                          ? 2 + big_endian
                        : head.starts_with("\xEF\xBB\xBF") ? 3
                                                           : 0;
       at < head.size(); at += step) {
    const char c = head[at];
    in_comment = c == ';' || (in_comment && c != '\n' && c != '\r');
    if (!in_comment && c != ' ' && c != '\t' && c != '\n' && c != '\r')
      return c == '>' ? Format::fasta : c == '@' ? Format::fastq : Format::raw;
  }
  return Format::raw;
}

void refuse_other_formats(std::string_view head) {
  if (head.size() > 4 && head.starts_with("CRAM") && head[4] >= 1 && head[4] <= 4)
    throw Malformed("CRAM is not read. Pipe it in: samtools view -u FILE | gpusa ... -");
  if (head.starts_with("@HD\tVN:") || head.starts_with("@SQ\tSN:"))
    throw Malformed("SAM is not read. Pipe it in: samtools view -u FILE | gpusa ... -");
  if (head.starts_with("\x89GSA\r\n"))
    throw Malformed("this is a gpusa index. Name a sequence file, or use --format raw for its bytes.");
}

}  // namespace

SequenceFile::SequenceFile(Context& context, File file, Format format, Other other, u64 decoder_memory)
    : name_(file.name()), format_(format) {
  try {
    BufferedStream stream = stream_of(context, std::move(file));
    if (format != Format::raw) stream = decompress(context, std::move(stream), name_, decoder_memory);
    const std::string_view head = stream.available(BufferedStream::capacity);
    if (head.empty() && other == Other::raw)
      throw Malformed("the input is empty. Check the step that made it.");
    if (format != Format::raw) refuse_other_formats(head);
    if (format == Format::automatic) format_ = format_by_content(head);
    // The parser then says what is wrong with it, and where.
    if (format == Format::automatic && format_ == Format::raw && !head.empty())
      format_ = format_by_name(name_);

    if (format_ == Format::fasta)
      parser_ = parse_fasta(to_utf8(std::move(stream)));
    else if (format_ == Format::fastq)
      parser_ = parse_fastq(to_utf8(std::move(stream)));
    else if (format_ == Format::bam)
      parser_ = parse_bam(std::move(stream));
    else if (other == Other::lines)
      parser_ = parse_lines(to_utf8(std::move(stream)), !context.is_collection());
    else
      parser_ = std::make_unique<RawParser>(std::move(stream));
  } catch (const Malformed& fault) {
    reject(fault.what());
  }
}

void SequenceFile::reject(const std::string& why) const {
  throw InputError(name_ + (parser_ ? parser_->place() : "") + ": " + why);
}

bool SequenceFile::next_record(std::string& name) {
  try {
    return parser_->next_record(name);
  } catch (const Malformed& fault) {
    reject(fault.what());
  }
}

u64 SequenceFile::read(std::span<u8> to) {
  try {
    return parser_->read(to);
  } catch (const Malformed& fault) {
    reject(fault.what());
  }
}

}  // namespace gpusa::detail
