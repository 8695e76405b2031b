// STAR's file SAindex: for each string of 1 to K bases, its first row, and flags.
//
// STAR makes it from the genome's rows, and then amends it for the junctions' rows by rules that do not quite
// give the table of all rows. Equal bytes need the same two steps.
#pragma once

#include "cpu/aligners/star/packed_array.hpp"
#include "cpu/aligners/text_probe.hpp"

namespace gpusa::detail {

class PrefixIndex {
 public:
  using Key = TextProbe::Bases;

  static u64 file_bytes(unsigned length, unsigned strand_bit);

  PrefixIndex(Context& context, const File& file, unsigned length, unsigned strand_bit, u64 genome_rows,
              u64 junction_rows);

  // Each kind in order. A genome row, numbered among those, may be left out if it has the key of the one
  // before.
  void add_genome_row(u64 row, Key key);
  void add_junction_row(u64 genome_rows_before, Key key);
  void finish();

 private:
  // Writes the entries of one length, given the strings that are present. An absent one holds the next one's
  // row.
  class LevelWriter {
   public:
    LevelWriter(PackedArray array, unsigned level)
        : out_(array, first_entry(level)),
          size_(u64{1} << (2 * level)),
          absent_(u64{1} << (array.width - 1)) {}

    u64 last_present() const { return next_ - 1; }  // all ones if there is none
    void add(u64 code, u64 row) {
      if (next_ > 0) out_.put(held_);
      out_.put(row | absent_, code - std::exchange(next_, code + 1));
      held_ = row;
    }
    // A row after it has an N within this length.
    void flag() { held_ |= absent_ >> 1; }
    void end(u64 rows) { add(size_, rows); }
    void close() { out_.close(); }

   private:
    PackedWriter out_;
    u64 size_;
    u64 absent_;
    u64 next_ = 0;
    u64 held_ = 0;
  };

  struct JunctionRow {
    u64 before;  // genome rows
    u64 code : 56;
    u64 count : 8;
  };
  struct Amended {
    u64 last_present;
    bool flags_level_before;
  };

  static u64 first_entry(unsigned level) { return ((u64{1} << (2 * level)) - 4) / 3; }
  Amended amend(unsigned level, LevelWriter& out) const;

  Context& context_;
  unsigned length_;
  u64 genome_rows_;
  PackedArray final_;
  File temporary_;
  PackedArray unamended_;
  std::vector<LevelWriter> levels_;  // from length 1
  Key key_{0, 0};
  u64 first_row_of_key_ = 0;
  Spool junction_rows_;
};

}  // namespace gpusa::detail
