#include "cpu/index/index_writer.hpp"

#include "cpu/platform/limits.hpp"
#include "cpu/platform/teamwork.hpp"

namespace gpusa::detail {

IndexWriter::IndexWriter(Context& context, const File& file, Team* team, const Description& description)
    : context_(context),
      file_(file),
      team_(team),
      description_(description),
      layout_(description),
      exceeds_cache_(exceeds_page_cache(layout_.file_bytes)) {}

u64 IndexWriter::stream_bytes() const {
  return std::clamp<u64>(context_.budget() / 128 / chunk_bytes, 1, 8) * chunk_bytes;
}

IndexWriter::Stream::Stream(const IndexWriter& writer, Section section, u64 first_byte)
    : writer_(writer),
      extent_(writer.layout_[section]),
      capacity_(writer.stream_bytes()),
      buffer_(writer.context_.allocate<u8>(capacity_ + 2 * sizeof(u64))),
      start_(first_byte - first_byte % chunk_bytes),
      skipped_(first_byte % chunk_bytes),
      filled_(skipped_) {}

void IndexWriter::Stream::write(std::span<const u8> bytes) {
  while (!bytes.empty()) {
    if (filled_ == 0 && bytes.size() >= chunk_bytes) {  // whole chunks need no copy
      put(bytes.first(bytes.size() / chunk_bytes * chunk_bytes));
      bytes = bytes.last(bytes.size() % chunk_bytes);
      continue;
    }
    const u64 limit = bytes.size() >= 2 * chunk_bytes ? round_up(filled_, chunk_bytes) : capacity_;
    const u64 count = std::min<u64>(bytes.size(), limit - filled_);
    std::memcpy(&buffer_[filled_], bytes.data(), count);
    bytes = bytes.subspan(count);
    if ((filled_ += count) == limit) flush(limit);
  }
}

void IndexWriter::Stream::write_entries(std::span<const u64> entries) {
  const unsigned width = writer_.description_.entry_bytes;
  while (!entries.empty()) {
    const u64 count = std::min<u64>(entries.size(), divide_up(capacity_ - filled_, width));
    encode_entries(entries.first(count), width, &buffer_[filled_]);
    entries = entries.subspan(count);
    if ((filled_ += count * width) >= capacity_) flush(capacity_);
  }
}

void IndexWriter::Stream::finish() {
  if (filled_ == skipped_) return;
  if (start_ + filled_ == extent_.bytes) {
    std::fill(&buffer_[filled_], &buffer_[extent_.padded_bytes() - start_], 0);
    filled_ = extent_.padded_bytes() - start_;
  }
  flush(filled_);
}

void IndexWriter::Stream::flush(u64 bytes) {
  put(buffer_.span().first(bytes));
  std::memmove(buffer_.data(), &buffer_[bytes],
               filled_ -= bytes);  // the rest of an entry that straddles the end
}

// The bytes from start_ on, and the checksums of the chunks that they hold whole.
void IndexWriter::Stream::put(std::span<const u8> bytes) {
  writer_.write_at(extent_.offset + start_ + skipped_, bytes.subspan(skipped_));
  std::vector<u64> checksums;
  for (u64 at = round_up(skipped_, chunk_bytes); at < bytes.size(); at += chunk_bytes) {
    const u64 size = std::min(chunk_bytes, extent_.padded_bytes() - start_ - at);
    if (at + size <= bytes.size()) checksums.push_back(checksum(bytes.subspan(at, size)));
  }
  writer_.write_at(extent_.checksums_offset + divide_up(start_ + skipped_, chunk_bytes) * sizeof(u64),
                   {reinterpret_cast<const u8*>(checksums.data()), checksums.size() * sizeof(u64)});
  start_ += bytes.size();
  skipped_ = 0;
}

void IndexWriter::write_at(u64 offset, std::span<const u8> bytes) const {
  if (bytes.empty()) return;
  team_ != nullptr ? team_->write_at(offset, std::as_bytes(bytes))
                   : file_.write_at(offset, bytes.data(), bytes.size());
  if (offset >= layout_.checksums_offset()) return;
  file_.start_sync(offset, bytes.size());
  if (exceeds_cache_) file_.drop_behind(offset, bytes.size());
}

void IndexWriter::write_text(const File& file, u64 position, std::span<const u8> symbols) {
  file.write_at(page_bytes + position, symbols.data(), symbols.size());
  file.start_sync(page_bytes + position, symbols.size());
}

void IndexWriter::begin() const {
  file_.resize(layout_.file_bytes);
  write_header(file_, {description_}, State::partial);
}

void IndexWriter::write_records(const RecordTable& records) const {
  for (const auto& [section, spool] : {std::pair{Section::record_ends, &records.ends},
                                       {Section::name_ends, &records.name_ends},
                                       {Section::names, &records.names}}) {
    Stream stream(*this, section);
    spool->for_each_piece([&](std::span<const u8> piece) { stream.write(piece); });
    stream.finish();
  }
}

void IndexWriter::write_prefix_table(const TextSource& text) const {
  const PrefixKeys keys(description_.table_letters, description_.symbols);
  const auto [first, last] = own_share(team_, keys.count() + 1);
  Stream stream(*this, Section::prefix_table, first * description_.entry_bytes);
  compute_prefix_table(context_, text, keys, first, last,
                       [&](std::span<const u64> entries) { stream.write_entries(entries); });
  stream.finish();
}

void IndexWriter::finish() const {
  constexpr u64 per_task = 64;
  for (const Extent& extent : layout_.extents) {
    for_each_task(context_, divide_up(extent.chunks(), per_task), [&](u64 task) {
      std::vector<u64> checksums(std::min(per_task, extent.chunks() - task * per_task));
      const u64 offset = extent.checksums_offset + task * per_task * sizeof(u64);
      file_.read_at(offset, checksums.data(), checksums.size() * sizeof(u64));
      if (std::find(checksums.begin(), checksums.end(), 0) == checksums.end()) return;
      std::array<u8, chunk_bytes> chunk;
      for (u64 c = 0; c < checksums.size(); ++c) {
        if (checksums[c] != 0) continue;
        const u64 at = (task * per_task + c) * chunk_bytes;
        const u64 bytes = std::min(chunk_bytes, extent.padded_bytes() - at);
        file_.read_at(extent.offset + at, chunk.data(), bytes);
        checksums[c] = checksum({chunk.data(), bytes});
      }
      file_.write_at(offset, checksums.data(), checksums.size() * sizeof(u64));
    });
  }
  write_header(file_, {description_, checksum_of_checksums(file_, layout_)}, State::complete);
}

}  // namespace gpusa::detail
