#include "cpu/aligners/star/star_text.hpp"

#include "cpu/platform/parallel.hpp"

namespace gpusa::detail {
namespace {

constexpr u8 stop = 'Z';  // above high_n
constexpr u64 letters_at_once = 64 * kib;

// Starts and lengths, in the genome's file.
std::vector<std::pair<u64, u64>> find_unpadded(const StarGenome& genome) {
  std::vector<std::pair<u64, u64>> found;
  for (const auto& chromosome : genome.chromosomes()) {
    if (chromosome.length > 0) found.emplace_back(chromosome.start, chromosome.length);
  }
  std::vector<u8> buffer(letters_at_once);
  u64 start = genome.padded_size();
  for (u64 first = start; first < genome.size(); first += letters_at_once) {
    const auto codes =
        genome.read(first, std::span(buffer).first(std::min(letters_at_once, genome.size() - first)));
    for (u64 i = 0; i < codes.size(); ++i) {
      if (codes[i] != StarGenome::padding) continue;
      if (first + i > start) found.emplace_back(start, first + i - start);
      start = first + i + 1;
    }
  }
  return found;
}

}  // namespace

StarText::StarText(Context& context, const StarGenome& genome, u64 sparsity, unsigned strand_bit)
    : sparsity_(sparsity), builder_(context, context.spare_memory() / 4 * 3) {
  using namespace std::string_view_literals;
  static constexpr SymbolMap letters = make_map("\0\1\2\3"sv, "ACGT", high_n);
  const auto unpadded = find_unpadded(genome);
  const u64 count = 2 * unpadded.size();
  const u64 digits = divide_up(bits_for(count), 2);
  stretches_ = context.allocate<Stretch>(count + 1);
  for (u64 s = 0; s < count; ++s) {
    const bool reverse = s >= unpadded.size();
    const u64 twin = reverse ? count - 1 - s : s;
    const auto [start, length] = unpadded[twin];
    // STAR counts sparse positions from the end of the genome and its reverse complement, as if there were no
    // junctions.
    const u64 from_end = reverse ? start + length - 1 : 2 * genome.padded_size() - 1 - start;
    stretches_[s] = {
        builder_.size(), reverse ? (genome.size() - start - length) | u64{1} << strand_bit : start, length,
        static_cast<u32>((sparsity - from_end % sparsity) % sparsity), start >= genome.padded_size()};
    reverse ? builder_.append_backwards(builder_, stretches_[twin].start, stretches_[twin].start + length,
                                        complementary_bases)
            : builder_.append(genome, start, start + length, letters);
    builder_.push(stop);
    for (u64 digit = digits; digit-- > 0;) builder_.push("ACGT"[s >> (2 * digit) & 3]);
    context.advance(length);
  }
  stretches_[count] = {builder_.size(), 0, 0, 0, false};
  text_ = &builder_.finish();

  // With many blocks a stretch, few look-ups need a search.
  while ((text_->size() >> block_bits_) > std::max(2 * count, 4 * kib)) ++block_bits_;
  directory_ = context.allocate<u32>((text_->size() >> block_bits_) + 2);
  for (u64 block = 0, s = 0; block < directory_.size(); ++block) {
    while (s + 1 < count && stretches_[s + 1].start <= block << block_bits_) ++s;
    directory_[block] = static_cast<u32>(s);
  }
  count_rows(context);
  rows_with_bases_ += count * digits;
}

void StarText::count_rows(Context& context) {
  std::mutex mutex;
  for_each_task(context, divide_up(text_->size(), letters_at_once), [&](u64 c) {
    std::array<u8, letters_at_once> buffer;
    const u64 first = c * letters_at_once;
    const auto symbols =
        text_->read(first, std::span(buffer).first(std::min(letters_at_once, text_->size() - first)));
    std::array<u64, 3> own{};
    for (u64 s = directory_[first >> block_bits_]; stretches_[s].start < first + symbols.size(); ++s) {
      const Stretch& stretch = stretches_[s];
      const u64 begin = minus_or_zero(stretch.start, first);
      const u64 end =
          std::clamp<u64>(minus_or_zero(stretch.start + stretch.length, first), begin, symbols.size());
      u32 bases = 0;
      for (u64 i = begin; i < end; ++i) bases += symbols[i] < high_n;
      own[0] += bases;
      if (stretch.in_junction || sparsity_ == 1) {
        own[stretch.in_junction ? 2 : 1] += bases;
        continue;
      }
      const u64 phase = first + begin - stretch.start + stretch.phase;
      for (u64 i = begin + round_up(phase, sparsity_) - phase; i < end; i += sparsity_)
        own[1] += symbols[i] < high_n;
    }
    const std::lock_guard lock(mutex);
    rows_with_bases_ += own[0];
    genome_rows_ += own[1];
    junction_rows_ += own[2];
  });
}

}  // namespace gpusa::detail
