#include "cpu/index/mapped_index.hpp"

#include <fcntl.h>
#include <sys/mman.h>

#include "common/portable.hpp"

namespace gpusa::detail {
namespace {

File open_without_read_ahead(const std::string& path) {
  File file = File::open_to_read(path);
  posix_fadvise(file.descriptor(), 0, 0, POSIX_FADV_RANDOM);  // only a hint
  return file;
}

}  // namespace

MappedIndex::MappedIndex(const std::string& path)
    : file_(open_without_read_ahead(path)),
      stored(file_),
      keys(stored.description.table_letters, stored.size()),
      size(stored.size()),
      collection(stored.description.has(Description::collection)),
      nucleotides(stored.description.has(Description::nucleotides)),
      width_(stored.description.entry_bytes),
      bytes_(static_cast<u8*>(
          mmap(nullptr, stored.layout.file_bytes, PROT_READ, MAP_SHARED, file_.descriptor(), 0))) {
  if (bytes_ == MAP_FAILED) throw_io_error(file_.name(), "map it into memory");
  madvise(bytes_, stored.layout.file_bytes, MADV_RANDOM);
}

MappedIndex::~MappedIndex() { munmap(bytes_, stored.layout.file_bytes); }

void MappedIndex::expect_lookups(u64 count) const {
  constexpr u64 bytes_per_lookup =
      64 * kib;  // what a disk streams in the time that a look-up's few pages take
  const u64 enough = std::max(stored.layout.file_bytes / bytes_per_lookup, 256 * u64{1});
  if (lookups_.load(std::memory_order_relaxed) >= enough || (lookups_ += count) < enough) return;
  posix_fadvise(file_.descriptor(), 0, 0, POSIX_FADV_NORMAL);
  madvise(bytes_, stored.layout.file_bytes, MADV_NORMAL);
}

void MappedIndex::throw_damaged_section(Section which) const {
  throw_damaged(file_.name(), std::string("its ") + name_of(which) + " holds an impossible value");
}

Record MappedIndex::record(u64 number) const {
  const auto range = [&](Section table, u64 limit, u64 terminator) {
    const u64 end = checked(end_of(table, number) - terminator, limit - terminator, table);
    return std::pair(number == 0 ? 0 : checked(end_of(table, number - 1), end, table), end);
  };
  const auto [name_begin, name_end] =
      range(Section::name_ends, std::max<u64>(stored.description.name_bytes, 1), 1);
  const auto [begin, end] = range(Section::record_ends, size, collection ? 1 : 0);
  return {{reinterpret_cast<const char*>(section(Section::names)) + name_begin, name_end - name_begin},
          begin,
          end - begin};
}

Locus MappedIndex::locus(u64 position) const {
  const u64 number = first_not(0, stored.description.records - 1,
                               [&](u64 r) { return end_of(Section::record_ends, r) <= position; });
  return {number, position - (number == 0 ? 0 : end_of(Section::record_ends, number - 1))};
}

u64 MappedIndex::symbols_left(u64 position) const {
  const u64 end = checked(end_of(Section::record_ends, locus(position).record), size, Section::record_ends);
  return minus_or_zero(end, position + (collection ? 1 : 0));
}

}  // namespace gpusa::detail
