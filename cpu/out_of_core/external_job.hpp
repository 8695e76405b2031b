// What the external algorithms share: a text that is only scanned, and a budget cut into equal shares.
#pragma once

#include "cpu/sort/output.hpp"
#include "cpu/sort/word_sort.hpp"
#include "cpu/text/symbol_counts.hpp"
#include "cpu/text/text_source.hpp"
#include "cuda/device.hpp"

namespace gpusa::detail {

struct ExternalJob {
  // No pipeline has more sorters in use at once.
  static constexpr u64 sorters = 3;

  Context& context;
  const TextSource& text;
  SymbolCounts counts;
  u64 sorter_bytes;
  u64 stream_bytes;  // of the buffer of a sequential reader or writer
  const WordSorter& words;
  KeySorter* key_sorter;  // may be null
};

// A window on the text that moves to wherever it is asked to look.
class TextCursor {
 public:
  TextCursor(const ExternalJob& job, u64 bytes) : text_(job.text), buffer_(job.context.allocate<u8>(std::min(bytes, job.text.size()))) {}

  // At least one symbol from p on, which lies in the text.
  std::span<const u8> from(u64 p) {
    if (p - first_ >= window_.size()) window_ = text_.read(first_ = p, buffer_.span().first(std::min(buffer_.size(), text_.size() - p)));
    return window_.subspan(p - first_);
  }
  u8 at(u64 p) { return from(p)[0]; }

 private:
  const TextSource& text_;
  Buffer<u8> buffer_;
  std::span<const u8> window_;
  u64 first_ = 0;
};

// Takes a suffix array, entry by entry.
using SuffixConsumer = FunctionRef<void(u64)>;

// Dementiev, Kärkkäinen, Mehnert and Sanders (2008). Each leaves one sorter's memory to the consumer.
template <class Index>
void sort_by_external_dc3(const ExternalJob& job, SuffixConsumer take);
template <class Index>
void sort_by_external_doubling(const ExternalJob& job, unsigned arity, SuffixConsumer take);

// Adds LCP and BWT, if the output wants them, to the suffix array that `sort` gives.
template <class Index>
void output_externally(const ExternalJob& job, FunctionRef<void(SuffixConsumer)> sort, const Output& output);

}  // namespace gpusa::detail
