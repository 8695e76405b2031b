#include "cpu/aligners/star/prefix_index.hpp"

#include "common/rows.hpp"
#include "cpu/platform/parallel.hpp"

namespace gpusa::detail {

u64 PrefixIndex::file_bytes(unsigned length, unsigned strand_bit) {
  return bytes_of<u64>(length + 2) + PackedArray::bytes_for(first_entry(length + 1), strand_bit + 3);
}

PrefixIndex::PrefixIndex(Context& context, const File& file, unsigned length, unsigned strand_bit,
                         u64 genome_rows, u64 junction_rows)
    : context_(context),
      length_(length),
      genome_rows_(genome_rows),
      final_{&file, bytes_of<u64>(length + 2), strand_bit + 3},
      temporary_(junction_rows > 0 ? File::make_unnamed(TempFile::folder(context)) : File()),
      unamended_{junction_rows > 0 ? &temporary_ : &file, final_.offset, final_.width},
      junction_rows_(context) {
  FileWriter header(file);
  header.numbers({length});
  for (unsigned level = 1; level <= length + 1; ++level) header.numbers({first_entry(level)});
  header.flush();
  for (const File* sized : {&file, unamended_.file}) sized->resize(file_bytes(length, strand_bit));
  for (unsigned level = 1; level <= length; ++level) levels_.emplace_back(unamended_, level);
}

void PrefixIndex::add_genome_row(u64 row, Key key) {
  if (key == key_) return;
  if (row == 0 && key.count < length_) {
    throw InputError("STAR cannot index this genome with prefixes of " + std::to_string(length_) +
                     " bases, since its first suffix is shorter. Lower --genomeSAindexNbases.");
  }
  // STAR looks for the next key in steps, and overlooks the last row if a step lands just before it.
  if (row + 1 == genome_rows_ && row > 0) {
    const u64 step = (genome_rows_ >> (2 * length_)) + 1;
    if (step >= 2 && (row - 1 - first_row_of_key_) % step == 0) return;
  }
  key_ = key;
  first_row_of_key_ = row;
  for (unsigned level = key.count + 1; level <= length_; ++level) levels_[level - 1].flag();
  for (unsigned level = key.count; level > 0; --level) {
    const u64 code = key.code >> (2 * (length_ - level));
    if (levels_[level - 1].last_present() == code) return;
    levels_[level - 1].add(code, row);
  }
}

void PrefixIndex::add_junction_row(u64 genome_rows_before, Key key) {
  const JunctionRow row{genome_rows_before == genome_rows_ ? ~u64{1} : genome_rows_before,
                        key.code & low_bits(56), static_cast<u8>(key.count)};
  junction_rows_.append(&row, sizeof row);
}

PrefixIndex::Amended PrefixIndex::amend(unsigned level, LevelWriter& out) const {
  const u64 size = u64{1} << (2 * level);
  const u64 absent = u64{1} << (final_.width - 1);
  PackedReader old(unamended_, first_entry(level), size);
  Spool::Cursor<JunctionRow> rows(junction_rows_);
  Spool::Cursor<JunctionRow> ahead(junction_rows_);
  Spool::Cursor<JunctionRow> behind(junction_rows_);
  const u64 count = rows.size();
  // Of a row that is broken within this length: its leading bases, negated.
  const auto code_of = [&](JunctionRow row) {
    const auto code =
        static_cast<std::int64_t>(row.code >> (2 * (length_ - std::min<u64>(row.count, level))));
    return row.count >= level ? code : -code;
  };
  Amended result{};
  // A broken row flags the last present string up to its own bases filled up with T.
  u64 flagged = 0;
  const auto flag_before = [&](u64 code) {
    for (; flagged < count; ++flagged) {
      const JunctionRow row = behind[flagged];
      if ((row.code | low_bits(2 * (length_ - row.count))) >> (2 * (length_ - level)) >= code) return;
      if (row.count < level)
        out.last_present() == no_row ? void(result.flags_level_before = true) : out.flag();
    }
  };
  u64 j = 0;
  u64 k = 0;
  for (u64 x = 0; x < size; ++x) {
    if (x % mib == 0) context_.check_cancelled();
    const u64 entry = old.next();
    const u64 v = entry & (absent / 2 - 1);
    const auto below = [&](JunctionRow row) { return code_of(row) < static_cast<std::int64_t>(x); };
    if ((entry & absent) == 0) {
      while (j < count && rows[j].before < v) ++j;
      while (j < count && rows[j].before == v && below(rows[j])) ++j;
      flag_before(x);
      out.add(x, v + j);
      if ((entry & absent / 2) != 0) out.flag();
      k = j;
      continue;
    }
    while (k < count && below(ahead[k]) && ahead[k].before - 1 < v) ++k;
    if (k == count || code_of(ahead[k]) != static_cast<std::int64_t>(x)) continue;
    flag_before(x);
    out.add(x, (ahead[k].before + k) & (absent / 2 - 1));
    j = ++k;
  }
  flag_before(size);
  result.last_present = out.last_present();
  out.end(genome_rows_ + (j == count ? count : 0));
  return result;
}

void PrefixIndex::finish() {
  for (LevelWriter& level : levels_) {
    level.end(genome_rows_);
    level.close();
  }
  if (junction_rows_.size() == 0) return;
  levels_.clear();
  for (unsigned level = 1; level <= length_; ++level) levels_.emplace_back(final_, level);
  std::vector<Amended> amended(length_);
  for_each_task(context_, length_, [&](u64 task) {
    const u64 i = length_ - 1 - task;  // the longest first
    amended[i] = amend(i + 1, levels_[i]);
  });
  for (LevelWriter& level : levels_) level.close();
  for (unsigned level = 2; level <= length_; ++level) {
    if (amended[level - 1].flags_level_before)
      final_.set((first_entry(level - 1) + amended[level - 2].last_present + 1) * final_.width - 2, 1);
  }
}

}  // namespace gpusa::detail
