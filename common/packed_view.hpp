// Reading a packed text: order-preserving keys, and exact comparison of suffixes.
#pragma once

#include "cpu/platform/cpu_features.hpp"
#include "cpu/text/alphabet.hpp"

namespace gpusa::detail {

// A maximal run of one rare symbol. Each separator is a run of its own, and so is the end of the text.
struct RareRun {
  u64 begin;
  u64 end : 56;
  u64 symbol : 8;
};

// How two suffixes compare.
struct Mismatch {
  u64 lcp;
  bool less;
};

struct PackedView {
  // The bits of window() that are valid wherever it starts.
  static constexpr unsigned window_bits = 56;

  const u8* codes;  // the first symbol in the highest bits; anything where the symbol is rare
  const RareRun* runs;
  const u32* directory;  // for each block of the text, the first run that ends after its start
  const Alphabet* alphabet;
  u64 size;
  unsigned log_bits;
  unsigned log_block;
  bool collection;

  const u8* address(u64 p) const { return codes + ((p << log_bits) >> 3); }
  u64 window(u64 p) const {
    return __builtin_bswap64(load_unaligned<u64>(address(p))) << ((p << log_bits) & 7);
  }

  // The run that holds p, or else the next one.
  const RareRun* run_from(u64 p) const {
    const RareRun* run = runs + directory[p >> log_block];
    const RareRun* last = runs + directory[(p >> log_block) + 1];
    while (last - run > 4) {
      const RareRun* middle = run + (last - run) / 2;
      (middle->end <= p ? run : last) = middle;
    }
    while (run->end <= p) ++run;
    return run;
  }

  // No symbol from p up to this position is rare. Quick, but it may fall short of the next run, or of p.
  u64 surely_common_until(u64 p) const { return runs[directory[p >> log_block]].begin; }

  // As in a set of reads: finding a run then takes two cache misses, one after the other.
  bool has_many_runs() const {
    constexpr u32 in_cache = 8192;
    return directory[size >> log_block] > in_cache;
  }
  void prefetch_directory(u64 p) const { prefetch(&directory[p >> log_block]); }
  void prefetch_run(u64 p) const { prefetch(&runs[directory[p >> log_block]]); }

  // How many common symbols start at p.
  u64 common_length(u64 p) const { return minus_or_zero(run_from(p)->begin, p); }

  bool ends_suffix(const RareRun& run) const { return run.begin == size || (collection && run.symbol == 0); }

  u8 symbol(u64 p) const {
    const RareRun* run = run_from(p);
    return run->begin <= p ? static_cast<u8>(run->symbol)
                           : alphabet->symbol_of[window(p) >> (64 - alphabet->bits)];
  }

  // -1 at the end of the text.
  int symbol_or_end(u64 p) const { return p == size ? -1 : symbol(p); }

  // Whether the run's symbol is greater than every common one.
  bool is_above_all(const RareRun& run) const {
    return run.begin != size && alphabet->code_of[run.symbol] >> alphabet->bits != 0;
  }

  // The window at p, where `run` starts within it. The rare symbol becomes the next common one above it
  // and then zeros, or all ones if there is none. A lesser window thus always means a lesser suffix.
  u64 window_before(u64 p, const RareRun& run) const {
    const u64 kept = minus_or_zero(run.begin, p) << log_bits;
    const u64 rest = ~u64{0} >> kept;
    if (is_above_all(run)) return window(p) | rest;
    const u64 code = run.begin == size ? 0 : alphabet->code_of[run.symbol];
    return (window(p) & ~rest) | code << (64 - alphabet->bits) >> kept;
  }

  // Compares suffixes a and b, known to share `depth` symbols. An lcp of `limit` or more means no more than
  // that they share so many.
  Mismatch compare(u64 a, u64 b, u64 depth, u64 limit) const {
    const u64 clean = lesser(minus_or_zero(surely_common_until(a + depth), a),
                             minus_or_zero(surely_common_until(b + depth), b));
    const Mismatch found = compare_codes(a, b, depth, lesser(limit, clean));
    return found.lcp < clean || found.lcp >= limit ? found : compare_across_runs(a, b, found.lcp, limit);
  }

  // The same, where no symbol before `limit` is rare. The lcp is at most the greater of `depth` and `limit`.
  Mismatch compare_codes(u64 a, u64 b, u64 depth, u64 limit) const {
    for (u64 at = depth; at < limit; at += window_bits >> log_bits) {
      const u64 x = window(a + at);
      const u64 y = window(b + at);
      if ((x ^ y) >> (64 - window_bits) != 0)
        return {lesser(limit, at + (leading_zeros(x ^ y) >> log_bits)), x < y};
    }
    return {greater(depth, limit), false};
  }

  Mismatch compare_across_runs(u64 a, u64 b, u64 depth, u64 limit) const;
};

}  // namespace gpusa::detail
