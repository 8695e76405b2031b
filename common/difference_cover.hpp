// A set D of residues such that for any a and b, some shift below the period takes both into D.
#pragma once

#include <algorithm>
#include <vector>

#include "common/portable.hpp"

namespace gpusa::detail {

class DifferenceCover {
 public:
  // The period is a power of two. About sqrt(1.5 * period) residues.
  explicit DifferenceCover(u64 period);

  static std::vector<u32> residues_for(u64 period);
  // Of a text of n symbols.
  static u64 sample_size(u64 period, u64 n);

  u64 period() const { return mask_ + 1; }
  const std::vector<u32>& residues() const { return residues_; }
  bool contains(u64 p) const { return number_[p & mask_] != absent; }
  u64 shift(u64 a, u64 b) const { return (anchor_[(b - a) & mask_] - a) & mask_; }

  u64 count_before(u64 p) const {
    return (p >> log_period_) * residues_.size() +
           (std::lower_bound(residues_.begin(), residues_.end(), p & mask_) - residues_.begin());
  }

  // Sampled positions are numbered in text order.
  u64 index(u64 p) const { return (p >> log_period_) * residues_.size() + number_[p & mask_]; }
  u64 position(u64 index) const {
    return (index / residues_.size() << log_period_) + residues_[index % residues_.size()];
  }

 private:
  static constexpr u16 absent = 0xFFFF;

  u64 mask_;
  unsigned log_period_;
  std::vector<u32> residues_;
  std::vector<u16> number_;  // of each residue
  std::vector<u32> anchor_;  // by difference d: a residue r with r + d in D too
};

}  // namespace gpusa::detail
