// Induces the order of all suffixes from that of the LMS suffixes in sa[0, lms_count).
// An entry is flagged if the suffix before it is S-type, so each scan reads the text only for entries from
// which it induces. Both scans go a block at a time: the reads, which miss the cache, run on all threads.
#pragma once

#include "cpu/sort/leading/level.hpp"
#include "cpu/sort/sais/sais.hpp"
#include "cpu/sort/sais/spare_room.hpp"

namespace gpusa::detail {

// Moves the LMS suffixes to the ends of their buckets, and all separators into the first. Returns where each
// bucket's seeds begin.
template <class Index>
std::array<u64, 256> place_lms_suffixes(Context& context, const ByteLevel& level, Index* sa, u64 lms_count);

template <class Index>
void induce(Context& context, const ByteLevel& level, Index* sa, u64 lms_count, const Scratch& scratch);

template <class Index>
void induce(Context& context, const NameLevel<Index>& level, Index* sa, u64 lms_count,
            const Scratch& scratch);

// Fischer's method (2011): the LCP array is induced along with the suffixes. Serial.
template <class Index>
void induce_with_lcp(Context& context, const ByteLevel& level, Index* sa, u64 lms_count, Index* lcp);

enum class Scan { l_types, s_types };

template <Scan scan, class Index>
bool induces(Index entry) {
  return scan == Scan::l_types ? static_cast<std::make_signed_t<Index>>(entry) > 0 : entry >= flag<Index>;
}

// The entry of suffix p, whose type is the scan's.
template <Scan scan, class Index, class Symbol>
Index entry_of(const Symbol* text, Index p) {
  const bool flagged =
      scan == Scan::l_types ? text[p - (p > 0)] < text[p] : (p > 0) & (text[p - (p > 0)] <= text[p]);
  return p | static_cast<Index>(Index{flagged} * flag<Index>);
}

}  // namespace gpusa::detail
