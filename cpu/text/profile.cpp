#include "cpu/text/profile.hpp"

#include <numeric>

#include "cpu/platform/parallel.hpp"
#include "cpu/platform/teamwork.hpp"
#include "cpu/text/alphabet.hpp"

namespace gpusa::detail {
namespace {

constexpr u64 window = 256;
constexpr u64 short_window = 64;
constexpr u64 chunk = 32 * kib;
constexpr u64 wanted_anchors = 4096;
constexpr u64 most_anchors = 16 * wanted_anchors;
constexpr unsigned rarity_bits = 10;  // one in 2^10 groups of eight symbols is looked at more closely

// Windows are sampled by their content, so a repeat is sampled in all of its copies or in none. Zeros, which
// are common, are not rare.
u32 rarity(u32 first_half, u32 second_half) {
  return (first_half * 0x2F + second_half + 1) * 0x9E3779B1U >> (32 - rarity_bits);
}
u32 rarity(const u8* at) { return rarity(load_unaligned<u32>(at), load_unaligned<u32>(at + 4)); }

// For each four positions, whether one of them has a rarity of 0.
void mark_rare(const u8* __restrict symbols, u64 count, u8* __restrict marks) {
  for (u64 i = 0; i < count / 4; ++i) {
    const u8* const at = symbols + 4 * i;
    marks[i] = lesser(lesser(rarity(at), rarity(at + 1)), lesser(rarity(at + 2), rarity(at + 3))) == 0;
  }
}

u64 hash(const u8* at, u64 bytes) {
  u64 value = 0;
  for (u64 i = 0; i < bytes; i += 8)
    value = std::rotl((value ^ load_unaligned<u64>(at + i)) * 0x9E3779B97F4A7C15ULL, 29);
  return value * 0x9E3779B97F4A7C15ULL;
}

struct Survey {
  std::vector<u64> anchors;  // the hashes of a short window and of a long one
  u64 varied = 0;            // positions that are not in a run
  u64 in_common_runs = 0;
};

Survey survey(std::span<const u8> symbols, const Alphabet& alphabet, u64 thinning) {
  constexpr u64 step = 64;
  Survey found;
  auto& [anchors, varied, in_common_runs] = found;
  std::array<u8, chunk / 4> marks;
  mark_rare(symbols.data(), minus_or_zero(symbols.size(), window), marks.data());
  for (u64 from = 0; from + step + window <= symbols.size(); from += step) {
    const u8* const at = &symbols[from];
    if (load_unaligned<u64>(at) == load_unaligned<u64>(at + 1) && std::memcmp(at, at + 1, step) == 0) {
      in_common_runs += alphabet.is_rare[*at] ? 0 : step;
      continue;
    }
    varied += step;
    if ((load_unaligned<u64>(&marks[from / 4]) | load_unaligned<u64>(&marks[from / 4 + 8])) == 0) continue;
    for (u64 i = 0; i < step; ++i) {
      if (rarity(at + i) == 0 && (hash(at + i, 32) >> 32) % thinning == 0 && anchors.size() < chunk / 64)
        anchors.push_back(hash(at + i, short_window) >> 32 << 32 | hash(at + i, window) >> 32);
    }
  }
  return found;
}

void add_to(Survey& sum, const Survey& part) {
  sum.varied += part.varied;
  sum.in_common_runs += part.in_common_runs;
  if (sum.anchors.size() < most_anchors)
    sum.anchors.insert(sum.anchors.end(), part.anchors.begin(), part.anchors.end());
}

Survey survey_text(Context& context, const TextSource& text, const Alphabet& alphabet, u64 thinning,
                   Team* team) {
  const Share chunks = own_share(team, divide_up(text.size(), chunk));
  Survey own;
  std::mutex mutex;
  for_each_task(context, chunks.end - chunks.begin, [&](u64 task) {
    const u64 first = (chunks.begin + task) * chunk;
    std::array<u8, chunk + window> buffer;
    const auto symbols =
        text.read(first, std::span(buffer).first(std::min<u64>(buffer.size(), text.size() - first)));
    const Survey part = widely_vectorised([&] { return survey(symbols, alphabet, thinning); });
    const std::lock_guard lock(mutex);
    add_to(own, part);
  });
  Survey all{gather(team, std::move(own.anchors))};
  for (const auto& theirs : gather(team, std::vector{std::array{own.varied, own.in_common_runs}}))
    add_to(all, {{}, theirs[0], theirs[1]});
  return all;
}

void find_repeats(Context& context, const TextSource& text, const Alphabet& alphabet, Team* team,
                  TextProfile& profile) {
  const u64 thinning = std::max<u64>(1, (text.size() >> rarity_bits) / wanted_anchors);
  auto [anchors, varied, in_common_runs] = survey_text(context, text, alphabet, thinning, team);
  profile.in_common_runs = static_cast<double>(in_common_runs) / static_cast<double>(text.size());
  // Far too few or too many: the text has few different windows.
  const u64 expected = (varied >> rarity_bits) / thinning;
  profile.repeated = static_cast<double>(varied) / static_cast<double>(text.size());
  if (anchors.size() < expected / 16 || anchors.size() >= most_anchors) return;
  std::sort(anchors.begin(), anchors.end());
  u64 distinct = 1;
  for (u64 i = 1; i < anchors.size(); ++i) distinct += anchors[i] >> 32 != anchors[i - 1] >> 32;
  profile.distinct = std::min(1.0, 1 - profile.repeated * (1 - static_cast<double>(distinct) /
                                                                   static_cast<double>(anchors.size() + 1)));
  u64 repeated = 0;
  for (u64 i = 0; i < anchors.size(); ++i)
    repeated +=
        (i > 0 && anchors[i] == anchors[i - 1]) || (i + 1 < anchors.size() && anchors[i] == anchors[i + 1]);
  profile.repeated *= static_cast<double>(repeated) / static_cast<double>(std::max<u64>(anchors.size(), 1));
}

double find_agreement(const TextSource& text) {
  constexpr u64 most_windows = 256;
  std::array<double, 256> counts{};
  std::array<u8, window> buffer;
  for (u64 first = 0; first + window <= text.size(); first += std::max(window, text.size() / most_windows)) {
    const auto symbols = text.read(first, buffer);
    if (std::equal(symbols.begin() + 1, symbols.end(), symbols.begin())) continue;
    for (const u8 c : symbols) ++counts[c];
  }
  const double total = std::accumulate(counts.begin(), counts.end(), 1.0);
  return std::inner_product(counts.begin(), counts.end(), counts.begin(), 0.0) / total / total;
}

}  // namespace

TextProfile profile_text(Context& context, const TextSource& text, Team* team) {
  TextProfile profile{.agreement = find_agreement(text)};
  find_repeats(context, text, choose_alphabet(RunCounts().sample(text), context.is_collection()), team,
               profile);
  return profile;
}

}  // namespace gpusa::detail
