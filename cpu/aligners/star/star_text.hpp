// STAR's text, in a form that any engine sorts.
//
// STAR sorts the genome, the junctions, and the reverse complement of both. Its padding ends a comparison,
// sorts above all else, and ranks by position. Here each stretch without padding is followed by one high
// letter and by its own number, written in bases. The rows that start in a number are dropped.
#pragma once

#include "cpu/aligners/star/genome.hpp"
#include "cpu/aligners/text_builder.hpp"

namespace gpusa::detail {

class StarText {
 public:
  struct Row {
    u64 entry;  // of the file SA
    bool is_kept;
    bool in_junction;
  };

  StarText(Context& context, const StarGenome& genome, u64 sparsity, unsigned strand_bit);

  StoredText& text() const { return *text_; }
  // Rows that start with a base come first.
  u64 rows_with_bases() const { return rows_with_bases_; }
  // Of those that are kept.
  u64 genome_rows() const { return genome_rows_; }
  u64 junction_rows() const { return junction_rows_; }

  Row row_of(u64 position) const {
    const u64 block = position >> block_bits_;
    const Stretch& stretch = stretches_[first_not(directory_[block], directory_[block + 1], [&](u64 s) {
      return stretches_[s + 1].start <= position;
    })];
    const u64 offset = position - stretch.start;
    return {stretch.entry + offset,
            offset < stretch.length &&
                (stretch.in_junction || sparsity_ == 1 || (offset + stretch.phase) % sparsity_ == 0),
            stretch.in_junction};
  }

 private:
  struct Stretch {
    u64 start;  // in this text
    u64 entry;
    u64 length;
    u32 phase;  // of the positions that a sparse array keeps
    bool in_junction;
  };

  void count_rows(Context& context);

  u64 sparsity_;
  TextBuilder builder_;
  StoredText* text_ = nullptr;
  Buffer<Stretch> stretches_;
  Buffer<u32> directory_;  // for each block of the text, the stretch that it starts in
  unsigned block_bits_ = 0;
  u64 rows_with_bases_ = 0;
  u64 genome_rows_ = 0;
  u64 junction_rows_ = 0;
};

}  // namespace gpusa::detail
