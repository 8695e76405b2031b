// Going through a suffix array in order, the suffixes one position earlier must fill their first symbols'
// buckets in order. That holds for the true array and for no other. Likewise, two neighbours in a bucket
// share one symbol more than the least lcp between the suffixes that follow them.
#include "cpu/sort/check.hpp"

#include "cpu/platform/parallel.hpp"

namespace gpusa::detail {
namespace {

constexpr u64 longest_slice = 64 * kib;  // entries of one task
constexpr u64 slice_bytes_per_entry = 40;
constexpr u64 none = ~u64{0};

[[noreturn]] void reject(const char* array, u64 slot, u64 found, const std::string& why) {
  throw CheckFailed("entry " + std::to_string(slot) + " of the " + array + " is " + std::to_string(found) +
                    ", " + why);
}

void expect(const char* array, u64 first, std::span<const u64> found, const u64* expected) {
  const auto [at, wanted] = std::mismatch(found.begin(), found.end(), expected);
  if (at != found.end())
    reject(array, first + (at - found.begin()), *at,
           "where the text and the other entries call for " + std::to_string(*wanted));
}

class Checker {
 public:
  Checker(Context& context, const TextSource& text, const StoredArrays& arrays)
      : context_(context),
        text_(text),
        arrays_(arrays),
        size_(text.size()),
        collection_(context.is_collection()) {
    const u64 spare = size_ < mib && context.options().memory == 0 ? Context::memory_taken_for_granted
                                                                   : context.spare_memory();
    slice_ = std::clamp<u64>(spare / 8 / context.threads() / slice_bytes_per_entry, 256, longest_slice);
    const u64 few_slices = slice_ * context.threads() * 4;
    const bool fits = text.is_in_memory() || size_ + 9 * few_slices <= spare / 8 * 7;
    window_ = context.allocate<u8>(text.is_in_memory() ? 0
                                   : fits              ? size_
                                                       : std::clamp<u64>(spare / 8, 1, 64 * mib));
    block_ = std::min(size_, fits ? few_slices : std::max(slice_, spare / 4 * 3 / 10));
    if (fits) whole_ = text.read(0, {window_.data(), size_});
  }

  void run() {
    context_.begin_phase("verify", size_);
    count_symbols_and_check_separators();
    const auto sa = context_.allocate<u64>(block_);
    const auto before = context_.allocate<u8>(block_);
    for (u64 first = 0; first < size_; first += block_) {
      const u64 count = std::min(block_, size_ - first);
      read_block(first, sa.span().first(count), before.data());
      const u64 group = slice_ * context_.threads() * 4;
      for (u64 at = 0; at < count; at += group)
        check_slices(first + at, sa.span().subspan(at, std::min(group, count - at)), &before[at]);
    }
  }

 private:
  struct Slice {
    std::array<u64, 256> count{};
    std::array<u64, 256> next{};   // slot in each bucket
    std::array<u64, 256> least{};  // lcp since the symbol last came, or in all the slice if it does not come
  };

  template <class F>
  void for_each_window(const F& take) const {
    if (!whole_.empty()) return take(0, whole_);
    for (u64 first = 0; first < size_; first += window_.size())
      take(first, text_.read(first, window_.span().first(std::min(window_.size(), size_ - first))));
  }

  void expect_entries(u64 first, std::span<const u64> sa, const u64* lcp, std::vector<u64>& found) const {
    found.resize(sa.size());
    arrays_.sa(first, found);
    expect("suffix array", first, found, sa.data());
    if (!arrays_.lcp) return;
    arrays_.lcp(first, found);
    expect("LCP array", first, found, lcp);
  }

  void count_symbols_and_check_separators() {
    std::array<u64, 256> counts{};
    std::vector<u64> separators;
    std::vector<u64> found;
    const std::vector<u64> zeros(slice_);
    u64 checked = 0;
    const auto check_separators = [&] {
      expect_entries(checked, separators, zeros.data(), found);
      checked += separators.size();
      separators.clear();
    };
    for_each_window([&](u64 first, std::span<const u8> symbols) {
      std::mutex mutex;
      for_each_range(context_, symbols.size(), [&](u64 begin, u64 end) {
        std::array<u64, 256> own{};
        for (u64 p = begin; p < end; ++p) ++own[symbols[p]];
        const std::lock_guard lock(mutex);
        for (unsigned c = 0; c < 256; ++c) counts[c] += own[c];
      });
      for (const u8* at = symbols.data(); collection_; ++at) {
        at = static_cast<const u8*>(std::memchr(at, 0, symbols.data() + symbols.size() - at));
        if (at == nullptr) break;
        separators.push_back(first + (at - symbols.data()));
        if (separators.size() == slice_) check_separators();
      }
      last_symbol_ = symbols.back();
    });
    check_separators();
    for (unsigned c = 0; c < 256; ++c) bucket_begin_[c + 1] = bucket_begin_[c] + counts[c];
    std::copy_n(bucket_begin_.begin(), 256, next_.begin());
    if (collection_ && last_symbol_ != 0) throw CheckFailed("the collection does not end in a 0");
    if (!collection_) expect_entries(next_[last_symbol_]++, std::array{size_ - 1}, zeros.data(), found);
  }

  void read_block(u64 first, std::span<u64> sa, u8* before) const {
    for_each_range(context_, sa.size(), [&](u64 begin, u64 end) {
      arrays_.sa(first + begin, sa.subspan(begin, end - begin));
      for (u64 i = begin; i < end; ++i) {
        if (sa[i] >= size_) reject("suffix array", first + i, sa[i], "beyond the text");
        before[i] = last_symbol_;
      }
    });
    for_each_window([&](u64 start, std::span<const u8> symbols) {
      for_each_range(context_, sa.size(), [=](u64 begin, u64 end) {
        const auto inside = [=](u64 i) { return sa[i] - 1 - start < symbols.size(); };
        const auto address = [=](u64 i) { return &symbols[inside(i) ? sa[i] - 1 - start : 0]; };
        for_each_prefetched(begin, end, address,
                            [=](u64 i) { before[i] = *(inside(i) ? address(i) : before + i); });
      });
    });
  }

  bool has_predecessor(u64 position, u8 before) const {
    return position > 0 && !(collection_ && before == 0);
  }

  void check_slices(u64 first, std::span<const u64> sa, const u8* before) {
    std::vector<Slice> slices(divide_up(sa.size(), slice_));
    const auto for_each_slice = [&](auto member) {
      for_each_task(context_, slices.size(), [&](u64 s) {
        const u64 at = s * slice_;
        vectorised([&] {
          (this->*member)(slices[s], first + at, sa.subspan(at, std::min(slice_, sa.size() - at)),
                          before + at);
        });
      });
    };
    for_each_slice(&Checker::measure);
    for (Slice& slice : slices) {
      for (unsigned c = 0; c < 256; ++c) {
        slice.next[c] = std::exchange(next_[c], next_[c] + slice.count[c]);
        if (next_[c] > bucket_begin_[c + 1])
          throw CheckFailed("the suffix array holds some position twice, by entry " +
                            std::to_string(first + sa.size() - 1));
        slice.least[c] = std::exchange(
            least_[c], slice.count[c] > 0 ? slice.least[c] : std::min(least_[c], slice.least[c]));
      }
    }
    for_each_slice(&Checker::compare);
    context_.advance(sa.size());
  }

  std::vector<u64> read(const EntryReader& reader, u64 first, u64 count) const {
    std::vector<u64> entries(reader ? count : 0);
    if (reader) reader(first, entries);
    return entries;
  }

  void measure(Slice& slice, u64 first, std::span<const u64> sa, const u8* before) const {
    const std::vector<u64> lcp = read(arrays_.lcp, first, sa.size());
    u64 least = none;
    for (u64 i = sa.size(); i-- > 0;) {
      if (has_predecessor(sa[i], before[i]) && slice.count[before[i]]++ == 0) slice.least[before[i]] = least;
      if (!lcp.empty()) least = std::min(least, lcp[i]);
    }
    for (unsigned c = 0; c < 256; ++c) {
      if (slice.count[c] == 0) slice.least[c] = least;
    }
    const std::vector<u64> bwt = read(arrays_.bwt, first, sa.size());
    for (u64 i = 0; i < bwt.size(); ++i) {
      if (bwt[i] != before[i])
        reject("BWT", first + i, bwt[i], "where the text has " + std::to_string(before[i]));
    }
  }

  void compare(Slice& slice, u64 first, std::span<const u64> sa, const u8* before) const {
    std::vector<u64> lcp = read(arrays_.lcp, first, sa.size());
    std::vector<u64> expected_sa(sa.size());
    std::vector<u64> expected_lcp(lcp.size());
    std::array<u64, 257> begin{};
    for (unsigned c = 0; c < 256; ++c) begin[c + 1] = begin[c] + slice.count[c];
    std::array<u64, 257> at = begin;
    // The entries so far that are less than all after them. The least since any point is among those.
    std::vector<u32> minima(lcp.size());
    u64 height = 0;
    std::array<u64, 256> since{};
    for (u64 i = 0; i < sa.size(); ++i) {
      if (!lcp.empty()) {
        while (height > 0 && lcp[minima[height - 1]] >= lcp[i]) --height;
        minima[height++] = static_cast<u32>(i);
      }
      const u8 c = before[i];
      if (!has_predecessor(sa[i], c)) continue;
      if (!lcp.empty()) {
        const u64 least =
            lcp[*std::lower_bound(minima.data(), minima.data() + height, std::exchange(since[c], i + 1))];
        expected_lcp[at[c]] = at[c] > begin[c]                    ? least + 1
                              : slice.next[c] == bucket_begin_[c] ? 0
                                                                  : std::min(least, slice.least[c]) + 1;
      }
      expected_sa[at[c]++] = sa[i] - 1;
    }
    for (u64 i = 0; i < lcp.size(); ++i) {
      if (lcp[i] >= size_) reject("LCP array", first + i, lcp[i], "longer than the text");
    }
    for (unsigned c = 0; c < 256; ++c) {
      if (slice.count[c] == 0) continue;
      expect_entries(slice.next[c], std::span(expected_sa).subspan(begin[c], slice.count[c]),
                     arrays_.lcp ? &expected_lcp[begin[c]] : nullptr, lcp);
    }
  }

  Context& context_;
  const TextSource& text_;
  const StoredArrays& arrays_;
  u64 size_;
  bool collection_;
  u64 slice_;
  u64 block_;
  Buffer<u8> window_;
  std::span<const u8> whole_;
  u8 last_symbol_ = 0;
  std::array<u64, 257> bucket_begin_{};
  std::array<u64, 256> next_{};
  std::array<u64, 256> least_{};
};

}  // namespace

void check_arrays(Context& context, const TextSource& text, const StoredArrays& arrays) {
  if (text.size() > 0) Checker(context, text, arrays).run();
}

// Neighbours are in order if their first symbols are, or else the suffixes after those (Burkhardt and
// Kärkkäinen 2003). The LCP array is recomputed as Kasai et al. do.
void check_wide_arrays(Context& context, u64 size, const std::function<u32(u64)>& symbol,
                       const std::function<u64(u64)>& sa, const std::function<u64(u64)>& lcp) {
  context.begin_phase("verify");
  const auto slot_after = context.allocate<u64>(size + 1);  // one more than each suffix's slot
  parallel_fill(context, slot_after.span(), u64{0});
  for_each_index(context, size, [&](u64 i) {
    if (sa(i) >= size) reject("suffix array", i, sa(i), "beyond the text");
    if (__atomic_exchange_n(&slot_after[sa(i)], i + 1, __ATOMIC_RELAXED) != 0)
      reject("suffix array", i, sa(i), "as another is");
  });
  const auto matches = [&](u64 a, u64 b) {
    return std::max(a, b) < size && symbol(a) == symbol(b) && !(context.is_collection() && symbol(a) == 0);
  };
  for_each_index(context, size, [&](u64 i) {
    const u64 a = sa(i - (i > 0));
    const u64 b = sa(i);
    const bool ordered = matches(a, b) ? slot_after[a + 1] < slot_after[b + 1]
                                       : std::pair(symbol(a), a) < std::pair(symbol(b), b);
    if (i > 0 && !ordered) reject("suffix array", i, b, "out of order");
  });
  if (!lcp) return;
  for_each_stripe(context, Stripes(context, size), [&](u64, u64 begin, u64 end) {
    for (u64 p = begin, common = 0; p < end; ++p, common -= common > 0) {
      const u64 i = slot_after[p] - 1;
      while (i > 0 && matches(p + common, sa(i - 1) + common)) ++common;
      if (lcp(i) != common)
        reject("LCP array", i, lcp(i), "where the text calls for " + std::to_string(common));
    }
  });
}

}  // namespace gpusa::detail
