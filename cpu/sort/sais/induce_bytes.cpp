#include "cpu/sort/sais/induce.hpp"
#include "cpu/text/symbol_counts.hpp"

namespace gpusa::detail {
namespace {

constexpr u64 longest_share = 32 * kib;  // entries for one thread: its lists stay in the second-level cache
constexpr u64 shortest_share = 2 * kib;  // fewer are not worth waking a thread
constexpr u64 serial_share = 4 * kib;
constexpr u64 shortest_block = 48;  // fewer are not worth a list

u64 share_for(u64 size, unsigned threads) {
  return std::min(threads == 1 ? serial_share : std::clamp(size / 64 / threads, serial_share, longest_share),
                  size / threads + 1);
}

template <class Entry>
void place_separators(Context& context, const ByteLevel& level, Entry* sa) {
  if (!level.collection) return;
  const Stripes stripes(context, level.size);
  const auto offsets = stripe_offsets(context, stripes, [&](u64 begin, u64 end) {
    return std::count(level.text + begin, level.text + end, 0);
  });
  for_each_stripe(context, stripes, [&](u64 s, u64 begin, u64 end) {
    for (u64 slot = offsets[s]; slot < offsets[s + 1]; ++slot) {
      begin = static_cast<const u8*>(std::memchr(level.text + begin, 0, end - begin)) - level.text;
      sa[slot] = static_cast<Entry>(begin++);
    }
  });
}

// With few buckets, the scans know which slots are filled, and a filled stretch cannot induce into itself.
// So its parts are independent, once each knows how many it adds to every bucket.
template <class Entry>
class ByteInducer {
 public:
  ByteInducer(Context& context, const ByteLevel& level, const PackedView* bases, Entry* sa,
              const SpareRoom& room)
      : context_(context),
        level_(level),
        bases_(bases),
        sa_(sa),
        room_(room),
        share_(share_for(level.size, context.threads())) {
    for (unsigned t = 0; t < context.threads(); ++t)
      lists_.push_back({room_.take<Entry>(share_ + 1).data(), room_.take<u8>(share_).data(), 0, {}});
  }

  void run(const std::array<u64, 256>& seeds_begin) {
    const auto& begin = level_.bucket_begin;
    const unsigned first_letter = level_.collection ? 1 : 0;
    std::copy_n(begin.begin(), 256, next_.begin());
    if (level_.collection) {
      for (u64 slot = 0; slot < begin[1]; ++slot)
        sa_[slot] *= sa_[slot] > 0 && level_.text[sa_[slot] - 1] != 0;
    } else {
      place<Scan::l_types>(static_cast<Entry>(level_.size - 1));
    }
    for (unsigned c = 0; c < 256; ++c) {
      if (begin[c] == begin[c + 1]) continue;
      for (u64 done = begin[c]; done < next_[c];) done += scan_block<Scan::l_types>(done, next_[c] - done);
      for (u64 done = seeds_begin[c]; done < begin[c + 1];)
        done += scan_block<Scan::l_types>(done, begin[c + 1] - done);
    }
    // Each bucket now holds all its L-type suffixes, in order, and they end before its seeds.
    const std::array<u64, 256> l_end = next_;
    for (unsigned c = first_letter; c < 256; ++c) GPUSA_ASSERT(l_end[c] <= seeds_begin[c]);
    std::copy_n(begin.begin() + 1, 256, next_.begin());
    for (unsigned c = 256; c-- > first_letter;) {
      for (u64 left = begin[c + 1]; left > next_[c];)
        left -= scan_block<Scan::s_types>(left, left - next_[c]);
      for (u64 left = l_end[c]; left > begin[c];) left -= scan_block<Scan::s_types>(left, left - begin[c]);
    }
    // The S-type suffixes have filled each bucket down to its L-type ones.
    for (unsigned c = first_letter; c < 256; ++c) GPUSA_ASSERT(next_[c] == l_end[c]);
    place_separators(context_, level_, sa_);  // the second scan put them in the order of what follows
  }

 private:
  struct alignas(64) List {
    Entry* entries;
    u8* symbols;
    u64 count;
    std::array<u64, 256> next;
  };

  template <Scan scan>
  static u64 take_slot(u64& next) {
    return scan == Scan::l_types ? next++ : --next;
  }

  // The i-th slot from `from` on, or from before it backwards.
  template <Scan scan>
  Entry& at(u64 from, u64 i) const {
    return sa_[scan == Scan::l_types ? from + i : from - 1 - i];
  }

  template <Scan scan>
  void place(Entry p) {
    sa_[take_slot<scan>(next_[level_.text[p]])] = entry_of<scan>(level_.text, p);
  }

  // Scans some of the `filled` slots from `from` on, and returns how many.
  template <Scan scan>
  u64 scan_block(u64 from, u64 filled) {
    GPUSA_ASSERT(filled > 0 && (scan == Scan::l_types ? from + filled <= level_.size : filled <= from));
    if (filled < shortest_block) return scan_few<scan>(from, filled);
    const u64 parts = std::min<u64>(context_.threads(), filled / shortest_share);
    const u64 count = std::min(filled, parts > 1 ? parts * share_ : std::min(share_, serial_share));
    if (parts <= 1) {
      vectorised([&, sa = sa_, entries = lists_[0].entries] {
        std::array<u64, 256>& next = next_;
        read_text<scan>(entries, list_positions<scan>(from, 0, count, entries),
                        [&](u64, u8 c, Entry entry) { sa[take_slot<scan>(next[c])] = entry; });
      });
    } else {
      scan_in_parts<scan>(from, count, parts);
    }
    context_.advance(count);
    return count;
  }

  template <Scan scan>
  u64 scan_few(u64 from, u64 filled) {
    const u8* const text = level_.text;
    for (u64 i = 0; i < filled; ++i) {
      Entry& entry = at<scan>(from, i);
      if (!induces<scan>(entry)) continue;
      Entry p = (entry &= ~flag<Entry>)-1;
      // A lone run induces only itself, slot after slot.
      u64& next = next_[text[p]];
      u64 run = 0;
      if (filled == 1 && text[p] == text[p + 1] && next == (scan == Scan::l_types ? from + 1 : from - 1)) {
        for (const u8 c = text[p]; p > 0 && text[p - 1] == c; --p) at<scan>(from, ++run) = p;
        next = scan == Scan::l_types ? next + run : next - run;
      }
      place<scan>(p);
      if (run > 0) return run + 1;
    }
    return filled;
  }

  // Lists, without a branch, the suffixes that slots [begin, end) of the block induce.
  template <Scan scan>
  u64 list_positions(u64 from, u64 begin, u64 end, Entry* __restrict positions) const {
    u64 count = 0;
    for_each_to_induce<scan>(sa_ + (scan == Scan::l_types ? from + begin : from - end), end - begin,
                             [&](Entry position, bool counts) {
                               positions[count] = position;
                               count += counts;
                             });
    return count;
  }

  // Calls take(i, first symbol, entry) for each of the positions.
  template <Scan scan, class F>
  void read_text(const Entry* positions, u64 count, const F& take) const {
    const u8* const text = level_.text;
    const auto from_bytes = [=](u64 i) { take(i, text[positions[i]], entry_of<scan>(text, positions[i])); };
    if (bases_ == nullptr)
      return for_each_prefetched(0, count, [=](u64 i) { return text + positions[i] - 1; }, from_bytes);
    const PackedView bases = *bases_;
    for_each_prefetched(
        0, count, [=](u64 i) { return bases.codes + positions[i] / 4; },
        [=, symbols = load_unaligned<u32>(bases.alphabet->symbol_of.data())](u64 i) {
          const u64 p = positions[i];
          if (p == 0 || bases.surely_common_until(p - 1) <= p) [[unlikely]]
            return from_bytes(i);
          const unsigned pair =
              __builtin_bswap16(load_unaligned<u16>(bases.codes + (p - 1) / 4)) >> (12 - (p - 1) % 4 * 2);
          const unsigned own = pair & 3;
          const bool flagged = (pair >> 2 & 3) < own + (scan == Scan::s_types);
          take(i, static_cast<u8>(symbols >> 8 * own), static_cast<Entry>(p | Entry{flagged} * flag<Entry>));
        });
  }

  template <Scan scan>
  void scan_in_parts(u64 from, u64 count, u64 parts) {
    for_each_task(context_, parts, [&](u64 part) {
      List& list = lists_[part];
      vectorised([&, entries = list.entries, symbols = list.symbols] {
        std::array<u64, 256> counts{};
        list.count = list_positions<scan>(from, count * part / parts, count * (part + 1) / parts, entries);
        read_text<scan>(entries, list.count, [=](u64 i, u8 c, Entry entry) {
          entries[i] = entry;
          symbols[i] = c;
        });
        add_symbols({symbols, list.count}, counts);
        list.next = counts;
      });
    });
    for (u64 part = 0; part < parts; ++part) {
      for (unsigned c = 0; c < 256; ++c) {
        const u64 added = std::exchange(lists_[part].next[c], next_[c]);
        next_[c] = scan == Scan::l_types ? next_[c] + added : next_[c] - added;
      }
    }
    for_each_task(context_, parts, [&](u64 part) {
      List list = lists_[part];
      Entry* const sa = sa_;
      scatter_in_groups<4>(
          list.count,
          [from = list.entries, symbols = list.symbols](u64 i) { return std::pair(symbols[i], from[i]); },
          [&](auto step) { return take_slot<scan>(list.next[step.first]); },
          [=](auto step, u64 slot) { sa[slot] = step.second; });
    });
  }

  Context& context_;
  const ByteLevel& level_;
  const PackedView* bases_;
  Entry* sa_;
  SpareRoom room_;
  u64 share_;
  std::vector<List> lists_;
  std::array<u64, 256> next_{};
};

}  // namespace

template <class Entry>
std::array<u64, 256> place_lms_suffixes(Context& context, const ByteLevel& level, Entry* sa, u64 lms_count) {
  std::array<u64, 256> seeds_begin{};
  std::copy_n(level.bucket_begin.begin() + 1, 256, seeds_begin.begin());
  for (Entry* end = sa + lms_count; end != sa;) {
    const u8 c = level.text[end[-1]];
    Entry* const begin = std::partition_point(sa, end, [&](Entry p) { return level.text[p] < c; });
    seeds_begin[c] -= end - begin;
    parallel_move(context, begin, end - begin, sa + seeds_begin[c]);
    end = begin;
  }
  place_separators(context, level, sa);
  if (level.collection) seeds_begin[0] = 0;
  return seeds_begin;
}

template <class Entry>
void induce(Context& context, const ByteLevel& level, Entry* sa, u64 lms_count, const SpareRoom& room,
            const PackedView* bases) {
  ByteInducer<Entry>(context, level, bases, sa, room).run(place_lms_suffixes(context, level, sa, lms_count));
}

template <class Entry>
u64 byte_induction_bytes(u64 size, unsigned threads) {
  const u64 share = share_for(size, threads);
  return threads * (bytes_of<Entry>(share + 1) + bytes_of<u8>(share) + 2 * SpareRoom::alignment);
}

template u64 byte_induction_bytes<u32>(u64, unsigned);
template u64 byte_induction_bytes<u64>(u64, unsigned);
template std::array<u64, 256> place_lms_suffixes(Context&, const ByteLevel&, u32*, u64);
template std::array<u64, 256> place_lms_suffixes(Context&, const ByteLevel&, u64*, u64);
template void induce(Context&, const ByteLevel&, u32*, u64, const SpareRoom&, const PackedView*);
template void induce(Context&, const ByteLevel&, u64*, u64, const SpareRoom&, const PackedView*);

}  // namespace gpusa::detail
