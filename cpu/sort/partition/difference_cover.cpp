#include "common/difference_cover.hpp"

#include <algorithm>

namespace gpusa::detail {

// The marks of a Wichmann ruler (1963), which measures every distance up to 4r(r + s + 2) + 3(s + 1).
// Half the period is enough, since a difference and its negative are covered together.
std::vector<u32> DifferenceCover::residues_for(u64 period) {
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

u64 DifferenceCover::sample_size(u64 period, u64 n) {
  const std::vector<u32> residues = residues_for(period);
  return n / period * residues.size() +
         (std::lower_bound(residues.begin(), residues.end(), n % period) - residues.begin());
}

DifferenceCover::DifferenceCover(u64 period)
    : mask_(period - 1),
      log_period_(trailing_zeros(period)),
      residues_(residues_for(period)),
      number_(period, absent),
      anchor_(period) {
  for (u64 i = 0; i < residues_.size(); ++i) {
    number_[residues_[i]] = static_cast<u16>(i);
    for (const u32 other : residues_) anchor_[(other - residues_[i]) & mask_] = residues_[i];
  }
}

}  // namespace gpusa::detail
