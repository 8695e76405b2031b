#include "cpu/sort/partition/rare_suffixes.hpp"

namespace gpusa::detail {
namespace {

struct Run {
  u64 end;
  u64 length;
};

// Where a lesser symbol follows, less of the run sorts first; where a greater one does, more of it. Between
// two neighbouring lengths, the same runs take part. Listing them costs no more than their suffixes do.
class LevelLister {
 public:
  LevelLister(Context& context, const SuffixOrder& order, std::span<const Run> runs,
              FunctionRef<void(const RunLevels&)> take)
      : context_(context),
        order_(order),
        runs_(runs),
        take_(take),
        by_length_(context.allocate<u32>(runs.size())),
        active_(context.allocate<u32>(runs.size())),
        listed_(context.allocate<RunLevels::Run>(runs.size())) {
    for (u32 i = 0; i < runs.size(); ++i) by_length_[i] = active_[i] = i;
    parallel_sort(context, by_length_.span(),
                  [&](u32 a, u32 b) { return std::pair(runs[a].length, a) < std::pair(runs[b].length, b); });
  }

  void list_rising() {
    u64 done = 0;
    u32* end = active_.end();
    for (const u32 shortest : by_length_) {
      const u64 length = runs_[shortest].length;
      if (length == done) continue;
      list(end - active_.begin(), done + 1, length);
      end = std::remove_if(active_.begin(), end, [&](u32 run) { return runs_[run].length == length; });
      done = length;
    }
  }

  void list_falling() {
    u64 count = 0;
    for (u64 left = runs_.size(); left > 0;) {
      const u64 length = runs_[by_length_[left - 1]].length;
      const u64 before = count;
      const u64 joined_end = left;
      while (left > 0 && runs_[by_length_[left - 1]].length == length) --left;
      count += joined_end - left;
      for (u64 old = before, joined = joined_end, to = count; joined > left;) {  // merges from the back
        active_[--to] =
            old > 0 && active_[old - 1] > by_length_[joined - 1] ? active_[--old] : by_length_[--joined];
      }
      list(count, length, left == 0 ? 1 : runs_[by_length_[left - 1]].length + 1);
    }
  }

 private:
  void list(u64 count, u64 first, u64 last) {
    for_each_index(context_, count, [&](u64 i) {
      const u64 end = runs_[active_[i]].end;
      listed_[i] = {end, i == 0 ? 0 : order_.compare(runs_[active_[i - 1]].end, end, 0).lcp};
    });
    take_({listed_.span().first(count), first, last});
  }

  Context& context_;
  const SuffixOrder& order_;
  std::span<const Run> runs_;  // in the order of what follows them
  FunctionRef<void(const RunLevels&)> take_;
  Buffer<u32> by_length_;
  Buffer<u32> active_;
  Buffer<RunLevels::Run> listed_;
};

}  // namespace

void for_each_run_levels(Context& context, const SuffixOrder& order, std::span<const RareRun> runs, u8 symbol,
                         FunctionRef<void(const RunLevels&)> take) {
  const auto own = context.allocate<Run>(
      std::count_if(runs.begin(), runs.end(), [=](const RareRun& run) { return run.symbol == symbol; }));
  Run* next = own.begin();
  for (const RareRun& run : runs) {
    if (run.symbol == symbol) *next++ = {run.end, run.end - run.begin};
  }
  parallel_sort(context, own.span(), [&](const Run& a, const Run& b) { return order.less(a.end, b.end, 0); });
  Run* const middle = std::partition_point(
      own.begin(), own.end(), [&](const Run& run) { return order.text.symbol_or_end(run.end) < symbol; });
  LevelLister(context, order, {own.begin(), middle}, take).list_rising();
  LevelLister(context, order, {middle, own.end()}, take).list_falling();
}

}  // namespace gpusa::detail
