#include "cpu/index/index_file.hpp"

#include "cpu/sort/check.hpp"

namespace gpusa::detail {
namespace {

[[noreturn]] void throw_bad_checksum(const File& file, Section section, u64 offset) {
  throw_damaged(file.name(), std::string("its ") + name_of(section) +
                                 " fails the checksum of the 64K from byte " + std::to_string(offset));
}

}  // namespace

void IndexFile::require(Section section) const {
  if (layout[section].bytes > 0) return;
  throw InputError(file.name() + ": the index has no " + name_of(section) +
                   ". Make it again with `gpusa build " + (section == Section::lcp ? "--lcp`." : "--bwt`."));
}

// Returns how many of the bytes that it read are intact, padding included.
u64 IndexFile::read_chunks(const Extent& extent, u64 first_chunk, std::span<u8> buffer) const {
  const u64 bytes = std::min<u64>(buffer.size(), extent.padded_bytes() - first_chunk * chunk_bytes);
  std::vector<u64> checksums(divide_up(bytes, chunk_bytes));
  file.read_at(extent.offset + first_chunk * chunk_bytes, buffer.data(), bytes);
  file.read_at(extent.checksums_offset + first_chunk * sizeof(u64), checksums.data(),
               checksums.size() * sizeof(u64));
  for (u64 c = 0; c < checksums.size(); ++c) {
    if (checksum(buffer.subspan(c * chunk_bytes, std::min(chunk_bytes, bytes - c * chunk_bytes))) !=
        checksums[c])
      return c * chunk_bytes;
  }
  return bytes;
}

void IndexFile::read_checked(Context& context, Section section,
                             FunctionRef<void(std::span<const u8>)> take) const {
  const Extent& extent = layout[section];
  const u64 piece = description.entry_bytes * chunk_bytes;
  const Buffer<u8> buffer = context.allocate<u8>(piece + sizeof(u64));
  for (u64 at = 0; at < extent.bytes; at += piece) {
    const u64 bytes = std::min(piece, extent.bytes - at);
    if (const u64 intact = read_chunks(extent, at / chunk_bytes, buffer.span().first(piece)); intact < bytes)
      throw_bad_checksum(file, section, extent.offset + at + intact);
    take(buffer.span().first(bytes));
    context.advance(bytes);
  }
}

u64 IndexFile::intact_bytes(Context& context, Section section) const {
  return first_damage(context, layout[section], 0, layout[section].chunks(), true);
}

// Where the first of chunks [begin, end) starts that fails its check, or else where the section ends.
u64 IndexFile::first_damage(Context& context, const Extent& extent, u64 begin, u64 end,
                            bool with_progress) const {
  std::atomic<u64> intact = extent.bytes;
  for_each_task(context, end - begin, [&](u64 task) {
    const u64 c = begin + task;
    std::array<u8, chunk_bytes> buffer;
    u64 known = intact;
    if (with_progress) context.advance(chunk_bytes);
    if (c * chunk_bytes >= known || read_chunks(extent, c, buffer) > 0) return;
    while (c * chunk_bytes < known && !intact.compare_exchange_weak(known, c * chunk_bytes)) {
    }
  });
  return intact;
}

void IndexFile::read_entries(Section section, u64 first, std::span<u64> entries) const {
  const unsigned width = section == Section::bwt ? 1
                         : section == Section::record_ends || section == Section::name_ends
                             ? 8
                             : description.entry_bytes;
  std::array<u8, 32 * kib + sizeof(u64)> bytes;
  for (u64 done = 0, step = 32 * kib / width; done < entries.size(); done += step) {
    const u64 count = std::min(step, entries.size() - done);
    file.read_at(layout[section].offset + (first + done) * width, bytes.data(), count * width);
    decode_entries(bytes.data(), width, entries.subspan(done, count));
  }
}

std::span<const u8> IndexFile::read(u64 first, std::span<u8> buffer) const {
  file.read_at(layout[Section::text].offset + first, buffer.data(), buffer.size());
  return buffer;
}

// Each table must list exactly the ends that the zeros of its section make.
void IndexFile::verify_records(Context& context) const {
  for (const auto& sections :
       {std::pair{Section::record_ends, Section::text}, std::pair{Section::name_ends, Section::names}}) {
    const Section table = sections.first;
    const bool whole = table == Section::record_ends && !description.has(Description::collection);
    std::vector<u64> ends;
    u64 checked = 0;
    u64 offset = 0;
    const auto check_ends = [&] {
      std::vector<u64> stored(std::min<u64>(ends.size(), description.records - checked));
      read_entries(table, checked, stored);
      if (stored != ends)
        throw CheckFailed(std::string("the ") + name_of(table) + " does not fit the " +
                          name_of(sections.second));
      checked += std::exchange(ends, {}).size();
    };
    read_checked(context, sections.second, [&](std::span<const u8> piece) {
      const std::string_view bytes(reinterpret_cast<const char*>(piece.data()), piece.size());
      for (u64 at = 0; !whole && (at = bytes.find('\0', at)) != std::string_view::npos;)
        ends.push_back(offset + ++at);
      offset += piece.size();
      check_ends();
    });
    if (whole) ends = {offset};
    check_ends();
    if (checked != description.records)
      throw CheckFailed(std::string("the ") + name_of(table) + " is too long");
  }
}

void IndexFile::verify_prefix_table(Context& context) const {
  const PrefixKeys keys(description.table_letters, size());
  u64 checked = 0;
  compute_prefix_table(context, *this, keys, 0, keys.count() + 1, [&](std::span<const u64> expected) {
    std::vector<u64> stored(expected.size());
    read_entries(Section::prefix_table, std::exchange(checked, checked + stored.size()), stored);
    if (!std::equal(stored.begin(), stored.end(), expected.begin()))
      throw CheckFailed("the prefix table does not fit the text");
  });
}

void IndexFile::verify(Context& context) const {
  context.set_kind(description.has(Description::collection) ? TextKind::collection : TextKind::raw);
  context.begin_phase("checksums", 2 * size());
  if (checksum_of_checksums(file, layout) != header.checksum_of_checksums)
    throw_damaged(file.name(), "its table of checksums fails its check");
  // The arrays may be larger than the page cache, so their sums are checked as the checker passes them.
  std::array<u64, all_sections.size()> checked{};
  const auto check_sums = [&](u64 rows) {
    for (const Section section : all_sections) {
      const Extent& extent = layout[section];
      const bool is_array = section == Section::sa || section == Section::lcp || section == Section::bwt;
      const u64 end =
          is_array && rows < size() ? rows * (extent.bytes / size()) / chunk_bytes : extent.chunks();
      const u64 begin = std::exchange(checked.at(static_cast<u64>(section)), end);
      if (const u64 intact = first_damage(context, extent, begin, end, !is_array); intact < extent.bytes)
        throw_bad_checksum(file, section, extent.offset + intact);
    }
  };
  check_sums(0);
  const auto reader_of = [this](Section section) -> EntryReader {
    if (layout[section].bytes == 0) return nullptr;
    return [this, section](u64 first, std::span<u64> entries) { read_entries(section, first, entries); };
  };
  try {
    verify_records(context);
    verify_prefix_table(context);
    check_arrays(context, *this,
                 {reader_of(Section::sa), reader_of(Section::lcp), reader_of(Section::bwt), check_sums});
  } catch (const CheckFailed& fault) {
    check_sums(size());  // a sum tells better where the damage is
    throw_damaged(file.name(), fault.what());
  }
}

}  // namespace gpusa::detail
