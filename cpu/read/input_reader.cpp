#include "cpu/read/input_reader.hpp"

#include <filesystem>

#include "cpu/platform/parallel.hpp"

namespace gpusa::detail {
namespace {

constexpr u64 pieces_in_flight = 3;

u64 decoder_memory(Context& context) { return std::min(context.budget() / 4, 2048 * mib); }

// Returns their bytes, or 0 if some are pipes. Those are not opened yet: their writers may be waiting for
// each other.
u64 check_inputs(const Inputs& inputs, const std::string& output) {
  namespace fs = std::filesystem;
  if (inputs.paths.empty()) throw InvalidArgument("there is no input");
  if (std::count(inputs.paths.begin(), inputs.paths.end(), "-") > 1)
    throw InvalidArgument("standard input can be read only once");
  u64 bytes = 0;
  bool all_known = true;
  for (const std::string& path : inputs.paths) {
    std::error_code error;
    if (path != "-" && fs::is_other(path, error)) {
      all_known = false;
      continue;
    }
    const File file = File::open_to_read(path);
    all_known &= file.is_regular();
    if (file.is_regular() && file.is_same_as(output == "-" ? "/dev/stdout" : output)) {
      throw InputError(file.name() + ": is both an input and the output. Give the output another name.");
    }
    bytes += file.size();
  }
  return all_known ? bytes : 0;
}

}  // namespace

InputReader::InputReader(Context& context, const Inputs& inputs, const std::string& output)
    : context_(context),
      inputs_(inputs),
      piece_bytes_(std::clamp<u64>(context.budget() / 64, 4 * kib, 2 * mib) / 64 * 64) {
  context.begin_phase("read", check_inputs(inputs, output));
  open_next();
}

u64 InputReader::text_limit() const {
  return minus_or_zero(context_.spare_memory(),
                       decoder_memory(context_) + (pieces_in_flight + 1) * piece_bytes_);
}

void InputReader::open_next() {
  file_.reset();
  const SequenceFile& file =
      file_.emplace(context_, File::open_to_read(inputs_.paths[opened_]), inputs_.format,
                    SequenceFile::Other::raw, decoder_memory(context_));
  const bool raw = file.format() == Format::raw;
  if (opened_++ == 0) context_.set_kind(raw ? TextKind::raw : TextKind::collection);
  if (raw == context_.is_collection()) {
    throw InputError(file.name() +
                     (raw ? ": is raw text, but the inputs before it are sequences"
                          : ": holds sequences, but the inputs before it are raw text") +
                     ". Give inputs of one kind.");
  }
  if (raw && inputs_.format == Format::automatic)
    context_.notice(file.name() + ": no FASTA, FASTQ or BAM header; taking every byte as raw text");
}

bool InputReader::begin_record(RecordTable* records) {
  while (file_ && !file_->next_record(name_)) {
    opened_ < inputs_.paths.size() ? open_next() : file_.reset();
  }
  if (!file_) return false;
  if (!context_.is_collection() && record_count_ == 1) return true;
  if ((records != nullptr ? records->count() : record_count_) == max_records)
    file_->reject("there are more records than the limit of 2^32 - 2");
  ++record_count_;
  if (records != nullptr) records->begin_record(name_);
  return true;
}

u64 InputReader::fill(std::span<u8> piece, RecordTable* records) {
  u64 count = 0;
  while (count < piece.size() && (in_record_ || begin_record(records)) && file_) {
    count += file_->read(piece.subspan(count));
    in_record_ = count == piece.size();
    if (in_record_ || !context_.is_collection()) continue;
    piece[count++] = 0;
    if (records != nullptr) records->end_record(size_ + count);
  }
  size_ += count;
  return count;
}

void InputReader::read(RecordTable* records, u64 offset, FunctionRef<void(std::span<const u8>)> take) {
  const Buffer<u8> pieces = context_.allocate<u8>(pieces_in_flight * piece_bytes_);
  std::array<u64, pieces_in_flight> sizes{};
  const auto piece = [&](u64 i) {
    return pieces.span().subspan(i % pieces_in_flight * piece_bytes_, piece_bytes_);
  };
  size_ = offset;
  produce_and_consume(
      context_, pieces_in_flight,
      [&](u64 i) { return (sizes[i % pieces_in_flight] = fill(piece(i), records)) > 0; },
      [&](u64 i) { take(piece(i).first(sizes[i % pieces_in_flight])); });
  if (size_ == offset)
    throw InputError(inputs_.paths[0] + ": the input has no reads. Check the step that made it.");
  if (records != nullptr && !context_.is_collection()) records->end_record(size_);
}

}  // namespace gpusa::detail
