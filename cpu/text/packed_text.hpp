// A text at 2, 4 or 8 bits a symbol, with rare symbols, runs of N and separators kept aside.
#pragma once

#include "common/packed_view.hpp"
#include "cpu/platform/context.hpp"
#include "cpu/text/alphabet.hpp"

namespace gpusa::detail {

// What a text takes when it is packed.
struct Packing {
  Alphabet alphabet;
  u64 runs = 0;
  u64 letter_runs = 0;  // those that are no separator
  u64 bytes = 0;
};

// Exact, in one quick pass, so that a plan can rest on it.
Packing measure_packing(Context& context, std::span<const u8> text);

class PackedText final : public TextSource {
 public:
  PackedText(Context& context, const Alphabet& alphabet);
  // A whole text, ready to view.
  PackedText(Context& context, std::span<const u8> text, const Packing& packing);

  // Adds symbols, and widens the alphabet if too many are rare. Returns false, and adds none, if the text
  // would take more than `limit` bytes.
  bool append(std::span<const u8> symbols, u64 limit);
  // Ends appending.
  void finish();

  PackedView view() const;
  std::span<const RareRun> runs() const { return {runs_.data(), run_count_}; }
  const Alphabet& alphabet() const { return alphabet_; }
  Packing packing() const { return {alphabet_, run_count_, rare_letter_runs_, bytes()}; }
  u64 bytes() const { return codes_.bytes() + runs_.bytes() + directory_.bytes(); }

  // Of a raw text with codes of 8 bits.
  std::span<u8> as_bytes() { return codes_.span().first(size_); }

  u64 size() const override { return size_; }
  std::span<const u8> read(u64 first, std::span<u8> buffer) const override;
  bool is_in_memory() const override { return alphabet_.bits == 8; }

 private:
  bool reserve(u64 symbols, u64 runs, u64 limit);
  bool widen(std::span<const u8> coming, u64 limit);
  void add_run(const RareRun& run);

  Context* context_;
  Alphabet alphabet_;
  Buffer<u8> codes_;
  Buffer<RareRun> runs_;
  Buffer<u32> directory_;
  u64 size_ = 0;
  u64 run_count_ = 0;
  u64 rare_letter_runs_ = 0;  // not counting separators, which no wider alphabet would help
  bool may_widen_ = true;
  unsigned log_block_ = 0;
};

}  // namespace gpusa::detail
