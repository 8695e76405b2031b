// Maximal repeated pairs (Gusfield 1997). At a node, leaves of different children cannot be extended to the
// right, and those with different symbols before them cannot be to the left. O(n log n) and the output.
#include "cpu/query/bottom_up.hpp"
#include "cpu/query/search.hpp"

namespace gpusa::detail {
namespace {

class RepeatFinder {
 public:
  RepeatFinder(const MappedIndex& index, u64 min_length, const std::function<void(const Repeat&)>& take)
      : index_(index), min_length_(min_length), take_(take) {
    const std::string_view text(reinterpret_cast<const char*>(index.text()),
                                index.nucleotides ? index.size : 0);
    for (std::size_t begin = text.find('N'); begin != std::string_view::npos;
         begin = text.find('N', n_runs_.back().second)) {
      n_runs_.emplace_back(begin, std::min(text.find_first_not_of('N', begin), text.size()));
    }
  }

  // Nodes that are too shallow all count as the root.
  void run() {
    traverse_bottom_up<Leaves>(
        index_.size, [&](u64 slot) { return usable_lcp(slot); },
        [&](u64 slot, u64 depth) { return depth == 0 ? Leaves() : leaf(index_.sa(slot)); },
        [&](Leaves& parent, u64 depth, Leaves child) {
          depth == 0 ? void() : adopt(parent, depth, std::move(child));
        },
        [](const SuffixTree::Node&) {});
  }

 private:
  static constexpr int matches_nothing = -1;

  struct Class {
    int before;
    std::vector<u64> positions;
  };
  using Leaves = std::vector<Class>;

  u64 usable_lcp(u64 slot) const {
    u64 common = index_.lcp(slot);
    if (common >= min_length_ && !n_runs_.empty()) {
      const u64 position = index_.sa(slot);
      const auto run = std::partition_point(n_runs_.begin(), n_runs_.end(),
                                            [&](const auto& r) { return r.second <= position; });
      if (run != n_runs_.end()) common = std::min(common, minus_or_zero(run->first, position));
    }
    return common < min_length_ ? 0 : common;
  }

  Leaves leaf(u64 position) const {
    const int before = position == 0 ? matches_nothing : index_.text()[position - 1];
    const bool unique = (index_.collection && before == 0) || (index_.nucleotides && before == 'N');
    return {{unique ? matches_nothing : before, {position}}};
  }

  void adopt(Leaves& parent, u64 depth, Leaves child) const {
    for (const Class& theirs : child) {
      for (const Class& ours : parent) {
        if (ours.before != theirs.before || ours.before == matches_nothing)
          report(ours.positions, theirs.positions, depth);
      }
    }
    for (Class& theirs : child) {
      const auto ours = std::find_if(parent.begin(), parent.end(),
                                     [&](const Class& c) { return c.before == theirs.before; });
      if (ours == parent.end()) {
        parent.push_back(std::move(theirs));
        continue;
      }
      if (ours->positions.size() < theirs.positions.size()) std::swap(ours->positions, theirs.positions);
      ours->positions.insert(ours->positions.end(), theirs.positions.begin(), theirs.positions.end());
    }
  }

  void report(const std::vector<u64>& some, const std::vector<u64>& others, u64 length) const {
    for (const u64 a : some) {
      for (const u64 b : others) take_({index_.locus(std::min(a, b)), index_.locus(std::max(a, b)), length});
    }
  }

  const MappedIndex& index_;
  u64 min_length_;
  const std::function<void(const Repeat&)>& take_;
  std::vector<std::pair<u64, u64>> n_runs_;
};

}  // namespace

void find_repeats(const MappedIndex& index, u64 min_length, const std::function<void(const Repeat&)>& take) {
  index.expect_lookups(index.size);
  RepeatFinder(index, min_length, take).run();
}

}  // namespace gpusa::detail
