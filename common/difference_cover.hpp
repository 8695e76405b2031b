// A set D of residues such that for any a and b, some shift below the period takes both into D. The positions
// whose residues are in D are the sample.
#pragma once

#include <algorithm>
#include <vector>

#include "common/portable.hpp"

namespace gpusa::detail {

// About sqrt(1.5 * period) residues: the marks of a Wichmann ruler (1963), which measures every distance up
// to 4r(r + s + 2) + 3(s + 1). Half the period is enough, since a difference and its negative are covered
// together.
inline std::vector<u32> cover_residues(u64 period) {
  for (u64 marks = 3;; ++marks) {
    for (u64 r = 0; 4 * r + 3 <= marks; ++r) {
      const u64 s = marks - 4 * r - 3;
      if (4 * r * (r + s + 2) + 3 * (s + 1) < period / 2) continue;
      std::vector<u32> residues{0};
      for (const auto& [gap, times] : {std::pair<u64, u64>{1, r},
                                       {r + 1, 1},
                                       {2 * r + 1, r},
                                       {4 * r + 3, s},
                                       {2 * r + 2, r + 1},
                                       {1, r}}) {
        for (u64 i = 0; i < times; ++i)
          residues.push_back(static_cast<u32>((residues.back() + gap) % period));
      }
      std::sort(residues.begin(), residues.end());
      residues.erase(std::unique(residues.begin(), residues.end()), residues.end());
      return residues;
    }
  }
}

// Of a text of n symbols.
inline u64 sample_size(u64 period, u64 n) {
  const std::vector<u32> residues = cover_residues(period);
  return n / period * residues.size() +
         (std::lower_bound(residues.begin(), residues.end(), n % period) - residues.begin());
}

// A view of one table, which lies in the memory of the host or of a device. The period is a power of two.
class DifferenceCover {
 public:
  static constexpr u64 longest_period = u64{1} << 18;

  // By residue, how many members lie below it; by difference d, a member r with r + d in D too; the members.
  static std::vector<u32> make_table(u64 period) {
    const std::vector<u32> residues = cover_residues(period);
    std::vector<u32> table(2 * period + 1);
    for (const u32 residue : residues) {
      table[residue + 1] = 1;
      for (const u32 other : residues) table[period + 1 + ((other - residue) & (period - 1))] = residue;
    }
    for (u64 r = 0; r < period; ++r) table[r + 1] += table[r];
    table.insert(table.end(), residues.begin(), residues.end());
    return table;
  }
  static u64 table_entries(u64 period) { return 2 * period + 1 + cover_residues(period).size(); }

  DifferenceCover(u64 period, const u32* table, u64 entries)
      : table_(table),
        mask_(period - 1),
        classes_(static_cast<u32>(entries - 2 * period - 1)),
        log_period_(trailing_zeros(period)) {}

  GPUSA_PORTABLE u64 period() const { return mask_ + 1; }
  // The members of D, in order.
  GPUSA_PORTABLE u64 classes() const { return classes_; }
  GPUSA_PORTABLE u64 residue(u64 number) const { return table_[2 * period() + 1 + number]; }

  GPUSA_PORTABLE bool contains(u64 p) const { return table_[p & mask_] != table_[(p & mask_) + 1]; }
  GPUSA_PORTABLE u64 shift(u64 a, u64 b) const {
    return (table_[period() + 1 + ((b - a) & mask_)] - a) & mask_;
  }

  // Sampled positions are numbered in text order, in 32 bits. Of any other, this counts those before it.
  GPUSA_PORTABLE u64 index(u64 p) const { return (p >> log_period_) * classes_ + table_[p & mask_]; }
  GPUSA_PORTABLE u64 position(u32 index) const {
    return (u64{index / classes_} << log_period_) + residue(index % classes_);
  }

 private:
  const u32* table_;
  u64 mask_;
  u32 classes_;
  unsigned log_period_;
};

}  // namespace gpusa::detail
