// What the planner knows of a text: a few figures from a sample of it.
#pragma once

#include <gpusa/team.hpp>

#include "cpu/platform/context.hpp"
#include "cpu/text/text_source.hpp"

namespace gpusa::detail {

struct TextProfile {
  // The share of positions where the next 256 symbols occur elsewhere too, runs of one symbol apart.
  double repeated = 0;
  double distinct = 1;        // the different windows of 64 symbols, as a share of the positions
  double in_common_runs = 0;  // the share in long runs of a symbol that has a code

  double agreement = 0;  // the chance that two symbols are the same, long runs apart

  // Then a short period, and so a larger sample, pays for itself in shorter comparisons.
  bool is_repetitive() const { return repeated > 0.15; }
};

TextProfile profile_text(Context& context, const TextSource& text, Team* team = nullptr);

}  // namespace gpusa::detail
