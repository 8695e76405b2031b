#include "cpu/index/prefix_table.hpp"

#include <numeric>

#include "cpu/platform/shared_counters.hpp"

namespace gpusa::detail {
namespace {

// The table has at most an entry for so many suffixes, which then lie in a cache line or two.
constexpr u64 suffixes_per_key = 16;
constexpr u64 chunk = 16 * kib;
constexpr u64 batch = 2 * kib;

// Counts the keys in [first, first + counts.size()), and returns how many lie below.
template <class Counter>
u64 count_keys(Context& context, const TextSource& text, const PrefixKeys& keys, u64 first,
               std::span<Counter> counts) {
  const SharedCounters<Counter> shared(context, counts, text.size());
  std::atomic<u64> below = 0;
  for_each_task(context, divide_up(text.size(), chunk), [&](u64 c) {
    std::array<u8, chunk + 64> buffer;
    const u64 size = std::min(chunk, text.size() - c * chunk);
    const auto symbols = text.read(
        c * chunk, std::span(buffer).first(std::min(chunk + keys.length(), text.size() - c * chunk)));
    shared.count([&, lowest = first, width = counts.size()](const Counter* counters, auto add) {
      u64 key = 0;
      for (u64 i = symbols.size(); i-- > size;) key = keys.prepend(symbols[i], key);
      // Threads would fight over a run's counter.
      if (symbols.size() == size + keys.length() &&
          std::equal(symbols.begin() + 1, symbols.end(), symbols.begin())) {
        if (key < lowest) below += size;
        if (key - lowest < width) add(key - lowest, size);
        return;
      }
      // The keys are listed first, so that their counters can be prefetched.
      std::array<u64, batch> listed;
      u64 lesser_keys = 0;
      for (u64 end = size; end > 0; end = minus_or_zero(end, batch)) {
        u64 count = 0;
        keys.for_each_before(symbols.first(end).last(std::min(end, batch)), key, [&] {
          lesser_keys += key < lowest;
          listed[count] = key - lowest;
          count += key - lowest < width;
        });
        for_each_prefetched(
            0, count, [&](u64 i) { return counters + listed[i]; }, [&](u64 i) { add(listed[i], 1); });
      }
      below += lesser_keys;
    });
    context.advance(size);
  });
  shared.finish();
  return below;
}

template <class Counter>
void compute(Context& context, const TextSource& text, const PrefixKeys& keys, u64 first, u64 last,
             FunctionRef<void(std::span<const u64>)> take) {
  const auto counts = context.allocate<Counter>(
      std::min(last - first, std::max(context.spare_memory() / 8 * 7 / sizeof(Counter), 4 * kib)));
  context.begin_phase("table", divide_up(last - first, counts.size()) * text.size());
  for (; first < last; first += counts.size()) {
    const auto own = counts.span().first(std::min(counts.size(), last - first));
    u64 total = count_keys(context, text, keys, first, own);
    std::array<u64, 2048> entries;
    for (u64 done = 0; done < own.size(); done += entries.size()) {
      const u64 count = std::min<u64>(entries.size(), own.size() - done);
      for (u64 i = 0; i < count; ++i) entries[i] = std::exchange(total, total + own[done + i]);
      take({entries.data(), count});
    }
  }
}

}  // namespace

bool looks_like_nucleotides(const SymbolCounts& counts) {
  u64 nucleotides = 0;
  for (const char c : std::string_view("ACGTUNRYKMSWBDHVX*-.?")) nucleotides += counts[c];
  const u64 letters = std::accumulate(counts.begin() + 1, counts.end(), u64{0});
  return letters - nucleotides <= letters / 1000;
}

PrefixKeys::Letters PrefixKeys::choose_letters(const SymbolCounts& counts, bool collection) {
  SymbolCounts useful = counts;
  if (collection) useful[0] = 0;
  if (looks_like_nucleotides(counts)) useful['N'] = 0;
  const u64 total = std::accumulate(useful.begin(), useful.end(), u64{0});
  Letters letters{};
  for (unsigned c = 0; c < 256; ++c) letters[c / 64] |= u64{useful[c] > total / 256} << (c % 64);
  return letters;
}

PrefixKeys::PrefixKeys(const Letters& letters, u64 text_size) {
  u64 letter_count = 0;
  for (const u64 word : letters) letter_count += count_ones(word);
  bits_ = bits_for(minus_or_zero(letter_count, 1));
  key_bits_ = std::max((bits_for(text_size / suffixes_per_key) - 1) / bits_, 1U) * bits_;
  set_codes(letters);
}

PrefixKeys::PrefixKeys(std::string_view letters, unsigned length)
    : bits_(bits_for(letters.size() - 1)), key_bits_(length * bits_) {
  Letters set{};
  for (const u8 c : letters) set[c / 64] |= u64{1} << (c % 64);
  set_codes(set);
}

void PrefixKeys::set_codes(const Letters& letters) {
  u64 code = 0;
  for (unsigned c = 0; c < 256; ++c) {
    code_[c] = std::min(code << (key_bits_ - bits_), count() - 1);
    keep_[c] = test_bit(letters.data(), c) ? ~u64{0} : 0;
    code += keep_[c] & 1;
  }
}

void compute_prefix_table(Context& context, const TextSource& text, const PrefixKeys& keys, u64 first,
                          u64 last, FunctionRef<void(std::span<const u64>)> take) {
  if (first < last)
    (text.size() <= ~u32{0} ? compute<u32> : compute<u64>)(context, text, keys, first, last, take);
}

}  // namespace gpusa::detail
