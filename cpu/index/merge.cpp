#include "cpu/index/merge.hpp"

#include <numeric>

#include "cpu/text/common_prefix.hpp"
#include "cpu/text/text_cursor.hpp"

namespace gpusa::detail {
namespace {

constexpr u64 none = ~u64{0};

class Merger {
 public:
  Merger(Context& context, const IndexFile& old, const Addition& addition, const IndexWriter& writer)
      : context_(context),
        old_(old),
        addition_(addition),
        writer_(writer),
        size_(addition.sa.size()),
        gaps_(count_gaps(context, old, addition)) {}

  void run() {
    const Extras extras = old_.description.extras();
    context_.begin_phase("merge", old_.layout[Section::sa].bytes + old_.layout[Section::lcp].bytes +
                                      old_.layout[Section::bwt].bytes);
    for_each_task(context_, 3, [&](u64 array) {
      if (array == 0) merge(Section::sa, [&](u64 i) { return old_.size() + addition_.sa[i]; });
      if (array == 1 && extras.lcp) merge_lcp();
      if (array == 2 && extras.bwt)
        merge(Section::bwt, [&](u64 i) -> u64 { return addition_.symbol_before(i); });
    });
  }

 private:
  void find_lcp_with_neighbours() {
    below_ = context_.allocate<u64>(size_);
    above_ = context_.allocate<u64>(size_);
    find_neighbours();
    // The comparisons read the old text anywhere: from memory if it fits and that saves time, else by small
    // reads.
    constexpr u64 symbols_per_read = 1024;  // that can be copied in the time of one
    const auto loaded = context_.allocate<u8>(
        old_.size() <= std::min(context_.spare_memory() / 4 * 3, size_ * symbols_per_read) ? old_.size() : 0);
    for_each_range(context_, loaded.size(),
                   [&](u64 begin, u64 end) { old_.read(begin, loaded.span().subspan(begin, end - begin)); });
    for_each_task(context_, 2, [&](u64 side) {
      compare_with_neighbours(side == 0 ? below_.span() : above_.span(), loaded.span());
    });
  }

  // For each new position, the old suffixes just below and just above it.
  void find_neighbours() {
    constexpr u64 window = 16 * kib;
    const Stripes stripes(context_, size_);
    const auto offsets = stripe_offsets(context_, stripes, [&](u64 begin, u64 end) {
      return std::accumulate(&gaps_[begin], &gaps_[end], u64{0});
    });
    for_each_stripe(context_, stripes, [&](u64 s, u64 begin, u64 end) {
      std::vector<u64> entries;
      u64 first = 0;
      const auto old_suffix = [&](u64 slot) {
        if (slot >= old_.size()) return none;
        if (slot - first >= entries.size()) {
          first = minus_or_zero(slot, 1);
          entries.resize(std::min(window, old_.size() - first));
          old_.read_entries(Section::sa, first, entries);
        }
        return entries[slot - first] < old_.size() ? entries[slot - first]
                                                   : none;  // the merge reports any damage
      };
      for (u64 i = begin, slot = offsets[s]; i < end; ++i) {
        slot += gaps_[i];
        below_[addition_.sa[i]] = old_suffix(slot - 1);
        above_[addition_.sa[i]] = old_suffix(slot);
      }
    });
  }

  // Replaces each neighbour by the lcp with it. In text order that falls by at most 1 (Kasai et al. 2001).
  void compare_with_neighbours(std::span<u64> neighbours, std::span<const u8> loaded) const {
    u64 common = 0;
    u64 previous = none;
    TextCursor cursor(context_, old_, 512);
    for (u64 p = 0; p < size_; ++p) {
      prefetch(loaded.data() +
               std::min<u64>(neighbours[std::min(p + prefetch_distance, size_ - 1)], loaded.size()));
      const u64 other = neighbours[p];
      const bool goes_on = common > 0 && other == previous + 1;
      common = other == none ? 0 : minus_or_zero(common, 1);
      for (bool more = other != none && !goes_on; more && other + common < old_.size();) {
        const auto window = loaded.empty() ? cursor.from(other + common) : loaded.subspan(other + common);
        const u64 found = common_prefix(window.data(), &addition_.text[p + common],
                                        std::min(window.size(), size_ - p - common), true);
        common += found;
        more = found == window.size();
      }
      previous = other;
      neighbours[p] = common;
    }
  }

  void merge_lcp() {
    find_lcp_with_neighbours();
    merge(Section::lcp, [&](u64 i) { return gaps_[i] > 0 ? below_[addition_.sa[i]] : addition_.lcp[i]; });
  }

  // new_entry(i) is that of new suffix i. Old entries stay as they are, but for an lcp that follows a new
  // one.
  template <class NewEntry>
  void merge(Section section, const NewEntry& new_entry) const {
    const unsigned width = section == Section::bwt ? 1 : old_.description.entry_bytes;
    IndexWriter::Stream stream(writer_, section);
    const auto write = [&](u64 entry) {
      section == Section::bwt ? stream.write(std::array{static_cast<u8>(entry)})
                              : stream.write_entries({&entry, 1});
    };
    std::vector<u64> widened;
    u64 next = 0;
    u64 left = gaps_[0];
    const auto write_new_ones = [&] {
      for (; left == 0 && next < size_; left = gaps_[++next]) write(new_entry(next));
    };
    old_.read_checked(context_, section, [&](std::span<const u8> piece) {
      while (!piece.empty()) {
        const bool replaced = left == 0 && section == Section::lcp;
        write_new_ones();
        const u64 count = replaced ? 1 : std::min<u64>(left, piece.size() / width);
        if (replaced) {
          write(above_[addition_.sa[next - 1]]);
        } else if (section == Section::bwt || width == writer_.entry_bytes()) {
          stream.write(piece.first(count * width));
        } else {
          widened.resize(count);
          decode_entries(piece.data(), width, widened);
          stream.write_entries(widened);
        }
        left -= count;
        piece = piece.subspan(count * width);
      }
    });
    write_new_ones();
    stream.finish();
  }

  Context& context_;
  const IndexFile& old_;
  const Addition& addition_;
  const IndexWriter& writer_;
  u64 size_;
  Buffer<u64> gaps_;
  Buffer<u64> below_;
  Buffer<u64> above_;
};

}  // namespace

void merge_arrays(Context& context, const IndexFile& old, const Addition& addition,
                  const IndexWriter& writer) {
  Merger(context, old, addition, writer).run();
}

}  // namespace gpusa::detail
