#include "cpu/text/profile.hpp"

#include "cpu/support/parallel.hpp"
#include "cpu/text/alphabet.hpp"

namespace gpusa::detail {
namespace {

constexpr u64 window = 256;
constexpr u64 chunk = 32 * kib;
constexpr u64 wanted_anchors = 4096;
constexpr unsigned rarity_bits = 10;  // one in 2^10 groups of eight symbols is looked at more closely

// Windows are sampled by their content, so a repeat is sampled in all of its copies or in none.
u32 rarity(const u8* at) { return (load_unaligned<u32>(at) * 0x9E3779B1U + load_unaligned<u32>(at + 4) * 0x85EBCA6BU) >> (32 - rarity_bits); }

u64 hash(const u8* at, u64 bytes) {
  u64 value = 0;
  for (u64 i = 0; i < bytes; i += 8) value = std::rotl((value ^ load_unaligned<u64>(at + i)) * 0x9E3779B97F4A7C15ULL, 29);
  return value * 0x9E3779B97F4A7C15ULL;
}

// Returns how many positions were not in a run.
u64 find_anchors(std::span<const u8> symbols, u64 thinning, std::vector<u64>& anchors) {
  constexpr u64 step = 64;
  u64 varied = 0;
  for (u64 from = 0; from + step + window <= symbols.size(); from += step) {
    const u8* const at = &symbols[from];
    if (load_unaligned<u64>(at) == load_unaligned<u64>(at + 1) && std::memcmp(at, at + 1, step) == 0) continue;
    varied += step;
    u32 least = ~u32{0};
    for (u64 lane = 0; lane < 4; ++lane) {
      for (u64 i = 0; i < step / 4; ++i) least = std::min(least, rarity(at + lane + 4 * i));
    }
    for (u64 i = 0; least == 0 && i < step; ++i) {
      if (rarity(at + i) == 0 && (hash(at + i, 32) >> 32) % thinning == 0 && anchors.size() < chunk / 64) anchors.push_back(hash(at + i, window));
    }
  }
  return varied;
}

double repeated_share(Context& context, const TextSource& text) {
  const u64 thinning = std::max<u64>(1, (text.size() >> rarity_bits) / wanted_anchors);
  std::vector<u64> anchors;
  u64 varied = 0;
  std::mutex mutex;
  for_each_task(context, divide_up(text.size(), chunk), [&](u64 c) {
    std::array<u8, chunk + window> buffer;
    const auto symbols = text.read(c * chunk, std::span(buffer).first(std::min<u64>(buffer.size(), text.size() - c * chunk)));
    std::vector<u64> own;
    const u64 own_varied = vectorised([&] { return find_anchors(symbols, thinning, own); });
    const std::lock_guard lock(mutex);
    varied += own_varied;
    if (anchors.size() < 16 * wanted_anchors) anchors.insert(anchors.end(), own.begin(), own.end());
  });
  // Far too few or too many: the text has few different windows.
  const u64 expected = (varied >> rarity_bits) / thinning;
  if (anchors.size() < expected / 16 || anchors.size() >= 16 * wanted_anchors) return 1;
  std::sort(anchors.begin(), anchors.end());
  u64 repeated = 0;
  for (u64 i = 0; i < anchors.size(); ++i) repeated += (i > 0 && anchors[i] == anchors[i - 1]) || (i + 1 < anchors.size() && anchors[i] == anchors[i + 1]);
  return anchors.empty() ? 0 : static_cast<double>(repeated * varied) / static_cast<double>(anchors.size()) / static_cast<double>(text.size());
}

}  // namespace

TextProfile profile_text(Context& context, const TextSource& text) {
  const RunCounts runs = sample_run_counts(text);
  const Alphabet alphabet = Alphabet::choose(runs, context.is_collection());
  u64 all = 1;
  u64 rare = 0;
  for (unsigned c = 0; c < 256; ++c) {
    all += runs[c];
    rare += alphabet.is_rare[c] ? runs[c] : 0;
  }
  return {alphabet.bits, static_cast<double>(rare) / static_cast<double>(all), repeated_share(context, text)};
}

}  // namespace gpusa::detail
