// The suffixes that start with a rare symbol. Their order follows from that of the suffixes after the runs,
// so a run of any length is listed in linear time, and is never held or sorted.
#pragma once

#include "cpu/sort/partition/suffix_order.hpp"

namespace gpusa::detail {

// The suffixes at end - remaining of each run, for `remaining` from `first` to `last`, up or down.
struct RunLevels {
  struct Run {
    u64 end;
    u64 lcp;  // of what follows it with what follows the run before
  };
  std::span<const Run> runs;
  u64 first;
  u64 last;
};

// Working memory for each run of the symbol.
inline constexpr u64 rare_suffix_bytes_per_run = 40;

void for_each_run_levels(Context& context, const SuffixOrder& order, std::span<const RareRun> runs, u8 symbol,
                         FunctionRef<void(const RunLevels&)> take);

// Calls take(position, lcp, tied) in order. `tied`: an order without ranks cannot tell it from the one
// before.
template <class F>
void for_each_rare_suffix(Context& context, const SuffixOrder& order, std::span<const RareRun> runs,
                          u8 symbol, const F& take) {
  if (order.text.collection && symbol == 0) {
    for (const RareRun& run : runs) {
      if (run.symbol == 0) take(run.begin, u64{0}, false);
    }
    return;
  }
  u64 previous = 0;
  for_each_run_levels(context, order, runs, symbol, [&](const RunLevels& levels) {
    for (u64 remaining = levels.first;;
         remaining = levels.first < levels.last ? remaining + 1 : remaining - 1) {
      take(levels.runs[0].end - remaining, lesser(std::exchange(previous, remaining), remaining), false);
      for (const RunLevels::Run& run : levels.runs.subspan(1))
        take(run.end - remaining, remaining + run.lcp, run.lcp >= order.cover.period());
      if (remaining == levels.last) break;
    }
  });
}

}  // namespace gpusa::detail
