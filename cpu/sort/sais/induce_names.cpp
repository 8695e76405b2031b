#include <queue>

#include "cpu/sort/sais/induce.hpp"

namespace gpusa::detail {
namespace {

constexpr u64 longest_share = 16 * kib;  // slots for one thread: its list stays in the second-level cache

// With many buckets a block has empty slots, which it may fill itself. That is rare, so the threads list what
// the block induces as it stands, and the one that moves the buckets' cursors slips the latecomers in.
template <class Entry>
class NameInducer {
 public:
  // At worst, every symbol has a name of its own.
  static u64 bytes_for(u64 size, unsigned threads) {
    return bytes_of<Entry>(size) + bytes_of<Step>(parts_for(size, threads) * (share_for(size) + 1)) +
           2 * SpareRoom::alignment;
  }

  NameInducer(Context& context, const NameLevel<Entry>& level, Entry* sa, const SpareRoom& room)
      : context_(context),
        level_(level),
        sa_(sa),
        room_(room),
        next_(room_.take<Entry>(level.names).data()),
        parts_(parts_for(level.size, context.threads())),
        share_(share_for(level.size)),
        steps_(room_.take<Step>(parts_ * (share_ + 1)).data()),
        counts_(parts_) {}

  void run(u64 lms_count) {
    const Entry* const text = level_.text;
    parallel_fill(context_, std::span(sa_ + lms_count, sa_ + level_.size), Entry{0});
    point_to_buckets<Scan::s_types>();
    for_each_prefetched(
        0, lms_count, [&](u64 i) { return text + sa_[lms_count - 1 - i]; },
        [&](u64 i) {
          const Entry p = std::exchange(sa_[lms_count - 1 - i], 0);
          sa_[--next_[text[p]]] = p;
        });
    point_to_buckets<Scan::l_types>();
    const auto last = static_cast<Entry>(level_.size - 1);
    sa_[next_[text[last]]++] = entry_of<Scan::l_types>(text, last);
    scan_all<Scan::l_types>();
    point_to_buckets<Scan::s_types>();
    scan_all<Scan::s_types>();
  }

 private:
  struct Step {
    Entry turn;  // of its source, in the order of the scan
    Entry name;
    Entry entry;
  };

  static u64 parts_for(u64 size, unsigned threads) {
    return std::clamp<u64>(size / longest_share / 8, 1, threads);
  }
  static u64 share_for(u64 size) { return std::min(longest_share, size / 16 + 1); }

  // Turns and slots convert into each other.
  template <Scan scan>
  u64 mirror(u64 i) const {
    return scan == Scan::l_types ? i : level_.size - 1 - i;
  }

  template <Scan scan>
  void point_to_buckets() {
    const Stripes stripes(context_, level_.size);
    const auto offsets = stripe_offsets(context_, stripes, [&](u64 begin, u64 end) {
      u64 count = 0;
      for (u64 w = begin / 64; w * 64 < end; ++w) count += count_ones(level_.bucket_heads[w]);
      return count;
    });
    for_each_stripe(context_, stripes, [&](u64 s, u64 begin, u64 end) {
      u64 name = offsets[s] - (scan == Scan::s_types && s > 0);  // a bucket ends where the next begins
      for (u64 w = begin / 64; w * 64 < end; ++w) {
        u64 word = level_.bucket_heads[w] & ~u64{scan == Scan::s_types && w == 0};
        for (; word != 0; word &= word - 1) next_[name++] = static_cast<Entry>(w * 64 + trailing_zeros(word));
      }
    });
    if (scan == Scan::s_types) next_[level_.names - 1] = static_cast<Entry>(level_.size);
  }

  template <Scan scan>
  u64 list_steps(u64 begin, u64 end, Step* __restrict steps) const {
    const Entry* const text = level_.text;
    u64 count = 0;
    for (u64 turn = begin; turn < end; ++turn) {
      const Entry entry = sa_[mirror<scan>(turn)];
      if (scan == Scan::s_types) sa_[mirror<scan>(turn)] = entry & ~flag<Entry>;
      steps[count].turn = static_cast<Entry>(turn);
      steps[count].entry = (entry & ~flag<Entry>)-1;
      count += induces<scan>(entry);
    }
    for_each_prefetched(
        0, count, [=](u64 i) { return text + steps[i].entry; },
        [=](u64 i) {
          steps[i].name = text[steps[i].entry];
          steps[i].entry = entry_of<scan>(text, steps[i].entry);
        });
    return count;
  }

  template <Scan scan>
  void scan_all() {
    std::priority_queue<u64, std::vector<u64>, std::greater<>> late;
    Entry* const sa = sa_;
    Entry* const next = next_;
    for (u64 begin = 0; begin < level_.size; begin += parts_ * share_) {
      const u64 end = std::min(level_.size, begin + parts_ * share_);
      for_each_task(context_, parts_, [&](u64 part) {
        const u64 from = std::min(end, begin + part * share_);
        counts_[part] = vectorised([&] {
          return list_steps<scan>(from, std::min(end, from + share_), steps_ + part * (share_ + 1));
        });
      });

      u64 first_late = end;
      const auto place = [&](Entry name, Entry entry) {
        const u64 slot = scan == Scan::l_types ? next[name]++ : --next[name];
        // A suffix lands ahead of the scan: in a later block, or in this one as a latecomer.
        GPUSA_ASSERT(slot < level_.size && mirror<scan>(slot) >= begin);
        sa[slot] = entry;
        if (mirror<scan>(slot) < end && induces<scan>(entry)) [[unlikely]] {
          late.push(mirror<scan>(slot));
          first_late = late.top();
        }
      };
      const auto catch_up = [&](u64 turn) {
        while (first_late < turn) [[unlikely]] {
          const Entry p = (sa[mirror<scan>(first_late)] &= ~flag<Entry>)-1;
          late.pop();
          first_late = late.empty() ? end : late.top();
          place(level_.text[p], entry_of<scan>(level_.text, p));
        }
      };
      for (u64 part = 0; part < parts_; ++part) {
        const Step* const steps = steps_ + part * (share_ + 1);
        for (u64 i = 0, count = counts_[part]; i < count; ++i) {
          prefetch_to_write(next + steps[std::min(i + 2 * prefetch_distance, count - 1)].name);
          prefetch_to_write(sa + next[steps[std::min(i + prefetch_distance, count - 1)].name] -
                            (scan == Scan::s_types));
          catch_up(steps[i].turn);
          place(steps[i].name, steps[i].entry);
        }
      }
      catch_up(end);
    }
  }

  Context& context_;
  const NameLevel<Entry>& level_;
  Entry* sa_;
  SpareRoom room_;
  Entry* next_;
  u64 parts_;
  u64 share_;
  Step* steps_;
  std::vector<u64> counts_;
};

}  // namespace

template <class Entry>
void induce(Context& context, const NameLevel<Entry>& level, Entry* sa, u64 lms_count,
            const SpareRoom& room) {
  NameInducer<Entry>(context, level, sa, room).run(lms_count);
}

template <class Entry>
u64 name_induction_bytes(u64 size, unsigned threads) {
  return NameInducer<Entry>::bytes_for(size, threads);
}

template u64 name_induction_bytes<u32>(u64, unsigned);
template u64 name_induction_bytes<u64>(u64, unsigned);
template void induce(Context&, const NameLevel<u32>&, u32*, u64, const SpareRoom&);
template void induce(Context&, const NameLevel<u64>&, u64*, u64, const SpareRoom&);

}  // namespace gpusa::detail
