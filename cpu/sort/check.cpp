// Going through a suffix array in order, the suffixes one position earlier must fill their first symbols'
// buckets in order. That holds for the true array and for no other. Likewise, two neighbours in a bucket
// share one symbol more than the least lcp between the suffixes that follow them.
#include "cpu/sort/check.hpp"

#include "cpu/sort/checked_text.hpp"

namespace gpusa::detail {
namespace {

constexpr u64 longest_slice = 64 * kib;  // entries of one task
constexpr u64 slices_per_thread = 4;
constexpr u64 few_symbols = 8;  // whose least lcps fit one vector
constexpr u64 none = ~u64{0};

[[noreturn]] void reject(const char* array, u64 slot, u64 found, const std::string& why) {
  throw CheckFailed("entry " + std::to_string(slot) + " of the " + array + " is " + std::to_string(found) +
                    ", " + why);
}

void expect(const char* array, u64 first, std::span<const u64> found, const u64* expected) {
  if (std::equal(found.begin(), found.end(), expected)) return;
  const auto [at, wanted] = std::mismatch(found.begin(), found.end(), expected);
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
        collection_(context.is_collection()) {}

  void run() {
    context_.begin_phase("verify", size_);
    const u64 threads = context_.threads();
    const u64 spare = size_ < mib && context_.options().memory == 0 ? Context::memory_taken_for_granted
                                                                    : context_.spare_memory();
    const u64 bytes_per_entry = threads * bytes_of<u64>(Lists::count + 2 * slices_per_thread + 1);
    slice_ = std::min(std::clamp<u64>(spare / 8 / bytes_per_entry, 256, longest_slice), size_);
    const u64 group = std::min(size_, slice_ * threads * slices_per_thread);
    lists_ = context_.allocate<u64>(threads * Lists::count * slice_);
    lcp_ = context_.allocate<u64>(arrays_.lcp ? group : 0);
    count_symbols_and_check_separators();

    const CheckedText text(context_, text_, counts_, spare / 8 * 7);
    const auto sa = context_.allocate<u64>(
        text.is_held() ? group : std::min(size_, std::max(slice_, spare / 4 * 3 / 10)));
    const auto before = context_.allocate<u8>(sa.size());
    for (u64 first = 0; first < size_; first += sa.size()) {
      const auto block = sa.span().first(std::min(sa.size(), size_ - first));
      read_block(first, block, before.data());
      text.find_symbols_before(block, before.data());
      for (u64 at = 0; at < block.size(); at += group) {
        const u64 count = std::min(group, block.size() - at);
        check_slices(first + at, block.subspan(at, count), &before[at]);
        if (arrays_.passed) arrays_.passed(first + at + count);
      }
    }
  }

 private:
  struct Slice {
    u64 first;
    std::span<const u64> sa;
    std::span<u64> lcp;
    const u8* before;
    std::array<u64, 256> count{};
    std::array<u64, 256> next{};   // slot in each bucket
    std::array<u64, 256> least{};  // lcp since the symbol last came, or in all the slice if it does not come
  };
  // A thread's own, each as long as a slice.
  struct Lists {
    static constexpr u64 count = 3;
    u64* sa;
    u64* lcp;
    u64* other;
  };
  using Places = std::array<u64, 257>;  // of each symbol in those

  Lists lists_of(u64 thread) const {
    u64* const own = &lists_[thread * Lists::count * slice_];
    return {own, own + slice_, own + 2 * slice_};
  }

  void expect_entries(u64 first, u64 count, const u64* sa, const u64* lcp, u64* found) const {
    arrays_.sa(first, {found, count});
    expect("suffix array", first, {found, count}, sa);
    if (!arrays_.lcp) return;
    arrays_.lcp(first, {found, count});
    expect("LCP array", first, {found, count}, lcp);
  }

  void count_symbols_and_check_separators() {
    struct Piece {
      std::array<std::array<u32, 256>, 4> counts;  // several, so that a run does not wait on one counter
      std::vector<u64> separators;
    };
    std::vector<Piece> pieces(u64{2} * context_.threads());
    const Lists lists = lists_of(0);
    std::fill_n(lists.lcp, slice_, 0);
    for_each_in_order(
        context_, divide_up(size_, checked_piece), pieces.size(),
        [&](u64 task) {
          Piece& piece = pieces[task % pieces.size()] = {};
          const u64 first = task * checked_piece;
          std::array<u8, checked_piece> buffer;
          const auto symbols =
              text_.read(first, std::span(buffer).first(std::min(checked_piece, size_ - first)));
          for (u64 i = 0; i < symbols.size(); ++i) ++piece.counts[i % 4][symbols[i]];
          const std::string_view bytes(reinterpret_cast<const char*>(symbols.data()), symbols.size());
          for (u64 at = 0; collection_ && (at = bytes.find('\0', at)) != bytes.npos; ++at)
            piece.separators.push_back(first + at);
          if (first + symbols.size() == size_) last_symbol_ = symbols.back();
        },
        [&](u64 task) {
          const Piece& piece = pieces[task % pieces.size()];
          for (u64 i = 0; i < piece.separators.size(); i += slice_)
            expect_entries(counts_[0] + i, std::min(slice_, piece.separators.size() - i),
                           &piece.separators[i], lists.lcp, lists.other);
          for (const auto& counts : piece.counts)
            std::ranges::transform(counts_, counts, counts_.begin(), std::plus<u64>());
        });
    for (unsigned c = 0; c < 256; ++c) bucket_begin_[c + 1] = bucket_begin_[c] + counts_[c];
    std::copy_n(bucket_begin_.begin(), 256, next_.begin());
    if (collection_ && last_symbol_ != 0) throw CheckFailed("the collection does not end in a 0");
    const u64 last = size_ - 1;
    if (!collection_) expect_entries(next_[last_symbol_]++, 1, &last, lists.lcp, lists.other);
  }

  void require_below_size(const char* array, u64 first, std::span<const u64> entries, const char* why) const {
    u64 beyond = 0;
    for (const u64 entry : entries) beyond += entry >= size_;
    if (beyond == 0) return;
    const auto found = std::ranges::find_if(entries, [&](u64 entry) { return entry >= size_; });
    reject(array, first + (found - entries.begin()), *found, why);
  }

  void read_block(u64 first, std::span<u64> sa, u8* before) const {
    for_each_range(context_, sa.size(), [&](u64 begin, u64 end) {
      arrays_.sa(first + begin, sa.subspan(begin, end - begin));
      require_below_size("suffix array", first + begin, sa.subspan(begin, end - begin), "beyond the text");
      std::fill(before + begin, before + end, last_symbol_);
    });
  }

  bool has_predecessor(u64 position, u8 before) const {
    return position > 0 && !(collection_ && before == 0);
  }

  void check_slices(u64 first, std::span<const u64> sa, const u8* before) {
    std::vector<Slice> slices;
    for (u64 at = 0; at < sa.size(); at += slice_) {
      const u64 count = std::min(slice_, sa.size() - at);
      slices.push_back({first + at, sa.subspan(at, count),
                        lcp_.empty() ? lcp_.span() : lcp_.span().subspan(at, count), before + at});
    }
    for_each_task(context_, slices.size(), [&](u64 s) { vectorised([&] { measure(slices[s]); }); });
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
    for_each_task(context_, slices.size(), [&](u64 s) { vectorised([&] { compare(slices[s]); }); });
    context_.advance(sa.size());
  }

  void measure(Slice& slice) const {
    const auto [first, sa, lcp, before] = std::tuple(slice.first, slice.sa, slice.lcp, slice.before);
    if (!lcp.empty()) arrays_.lcp(first, lcp);
    require_below_size("LCP array", first, lcp, "longer than the text");
    u64 least = none;
    for (u64 i = sa.size(); i-- > 0;) {
      if (has_predecessor(sa[i], before[i]) && slice.count[before[i]]++ == 0) slice.least[before[i]] = least;
      if (!lcp.empty()) least = std::min(least, lcp[i]);
    }
    for (unsigned c = 0; c < 256; ++c) {
      if (slice.count[c] == 0) slice.least[c] = least;
    }
    if (!arrays_.bwt) return;
    const std::span<u64> bwt(lists_of(context_.thread_index()).other, sa.size());
    arrays_.bwt(first, bwt);
    for (u64 i = 0; i < bwt.size(); ++i) {
      if (bwt[i] != before[i])
        reject("BWT", first + i, bwt[i], "where the text has " + std::to_string(before[i]));
    }
  }

  // Lists, by symbol, the entries that the slice calls for. least_since(c) is the least lcp that add() has
  // been given since it was last asked for that symbol.
  template <class Add, class Least>
  void list_expected(const Slice& slice, Places at, const Lists lists, const Add& add,
                     const Least& least_since) const {
    const auto [sa, before] = std::pair(slice.sa, slice.before);
    for (u64 i = 0; i < sa.size(); ++i) {
      add(i);
      if (!has_predecessor(sa[i], before[i])) continue;
      const u64 place = at[before[i]]++;
      lists.lcp[place] = least_since(before[i], i) + 1;
      lists.sa[place] = sa[i] - 1;
    }
  }

  // With a lane for each symbol.
  void list_for_few_symbols(const Slice& slice, const Places& begin, const Lists& lists) const {
    using Lanes = u32 __attribute__((vector_size(sizeof(u32) * few_symbols)));
    std::array<u8, 256> lane_of{};
    std::array<Lanes, few_symbols> only{};
    for (unsigned c = 0, lanes = 0; c < 256; ++c) {
      if (slice.count[c] == 0) continue;
      only[lanes][lanes] = ~u32{0};
      lane_of[c] = static_cast<u8>(lanes++);
    }
    Lanes least = ~Lanes{};
    list_expected(
        slice, begin, lists,
        [&, lcp = slice.lcp.data()](u64 i) {
          const Lanes own = Lanes{} + static_cast<u32>(lcp[i]);
          least = own < least ? own : least;
        },
        [&](u8 c, u64) -> u64 {
          std::array<u32, few_symbols> singly;
          std::memcpy(singly.data(), &least, sizeof least);
          least |= only[lane_of[c]];
          return singly[lane_of[c]];
        });
  }

  // With a stack of the entries so far that are less than all after them. The least since any point is among
  // those.
  void list_for_many_symbols(const Slice& slice, const Places& begin, const Lists& lists) const {
    const u64* const lcp = slice.lcp.data();
    u64* top = lists.other;
    std::array<u64, 256> since{};
    list_expected(
        slice, begin, lists,
        [&](u64 i) {
          while (top > lists.other && lcp[top[-1]] >= lcp[i]) --top;
          *top++ = i;
        },
        [&](u8 c, u64 i) {
          return lcp[*std::lower_bound(lists.other, top, std::exchange(since[c], i + 1))];
        });
  }

  void compare(const Slice& slice) const {
    const Lists lists = lists_of(context_.thread_index());
    Places begin{};
    for (unsigned c = 0; c < 256; ++c) begin[c + 1] = begin[c] + slice.count[c];
    if (slice.lcp.empty()) {
      list_expected(slice, begin, lists, [](u64) {}, [](u8, u64) { return u64{0}; });
    } else if (size_ <= ~u32{0} && slice.count.size() - std::ranges::count(slice.count, 0) <= few_symbols) {
      list_for_few_symbols(slice, begin, lists);
    } else {
      list_for_many_symbols(slice, begin, lists);
    }
    for (unsigned c = 0; c < 256; ++c) {
      if (slice.count[c] == 0) continue;
      u64& first_lcp = lists.lcp[begin[c]];
      first_lcp = slice.next[c] == bucket_begin_[c] ? 0 : std::min(first_lcp - 1, slice.least[c]) + 1;
      expect_entries(slice.next[c], slice.count[c], lists.sa + begin[c], &first_lcp, lists.other);
    }
  }

  Context& context_;
  const TextSource& text_;
  const StoredArrays& arrays_;
  u64 size_;
  bool collection_;
  u64 slice_ = 0;
  Buffer<u64> lists_;
  Buffer<u64> lcp_;  // of the slices in hand
  std::array<u64, 256> counts_{};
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
