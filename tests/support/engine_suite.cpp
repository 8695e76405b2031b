#include "tests/support/engine_suite.hpp"

#include <gpusa/arrays.hpp>

#include "cpu/build/build.hpp"

namespace gpusa::test {
namespace {

using namespace detail;

bool is_tiny(Engine engine) { return engine.variant >= Variant::tiny; }
// The interpreter is a hundred times slower than a host engine.
std::size_t scaled(Engine engine, std::size_t host, std::size_t device) {
  return engine.device == Device::cuda ? device : host;
}

Options options_for(Engine engine, TextKind kind, unsigned threads) {
  return {.algorithm = engine.algorithm,
          .threads = threads,
          .kind = kind,
          .device = engine.device,
          .lcp_method = engine.variant == Variant::induced_lcp ? LcpMethod::induced : LcpMethod::automatic,
          .arity = engine.variant == Variant::tiny_pairs ? 2U : 4U};
}

Plan plan_for(Engine engine, const Options& options, const Job& job) {
  Plan plan = make_plan(
      job, {options.threads, 1024 * mib, engine.device == Device::cuda ? 1U : 0U, 1024 * mib}, options);
  if (engine.variant == Variant::recursive) plan.primitive = PrimitiveAlgorithm::dc3;
  if (engine.variant == Variant::hybrid) plan.primitive = PrimitiveAlgorithm::hybrid;
  if (plan.on_device && plan.lane_capacity == 0)
    plan.device_bytes = device_bytes(plan.primitive, job.size, job.symbol_bytes);
  if (!is_tiny(engine)) return plan;
  const bool wide = engine.variant == Variant::tiny_wide;
  plan.partition = {.period = wide ? 256U : 4U << job.size % 5,
                    .capacity = std::max<u64>(job.size / scaled(engine, 40, 5), 3),
                    .scratch = wide ? 0U : 500U,
                    .counter_bytes = mib,
                    .position_bits = wide ? 44U : 24U};
  plan.external.memory = std::max<u64>(job.size * scaled(engine, 2, 40), scaled(engine, 1200, 8000));
  plan.external.entry_bytes = wide ? 8 : 4;
  return plan;
}

// Runs the engine into `target`, with the plan bent as the variant says.
template <class Symbol>
void run(Engine engine, const std::vector<Symbol>& text, TextKind kind, unsigned threads,
         const Target& target) {
  const Options options = options_for(engine, kind, threads);
  Context::run(options, text.size(), [&](Context& context) {
    Job job;
    job.size = text.size();
    job.symbol_bytes = sizeof(Symbol);
    job.extras = target.output.extras;
    job.caller_entry_bytes = target.entry_bytes;
    job.packed_bytes = 0;
    StoredText stored(context, {reinterpret_cast<const u8*>(text.data()), text.size() * sizeof(Symbol)});
    if (!text.empty())
      run_plan(context, plan_for(engine, options, job), std::array{0}, stored, sizeof(Symbol), target);
  });
}

template <class Entry, class Symbol>
void expect_in_memory(Engine engine, const std::vector<Symbol>& text, TextKind kind, unsigned threads,
                      const Arrays& expected, bool with_lcp) {
  std::vector<Entry> sa(text.size() + 1);  // the odd start misaligns 32-bit entries
  std::vector<Entry> lcp(text.size());
  run(engine, text, kind, threads,
      target_in_memory(sa.data() + 1, with_lcp ? lcp.data() : nullptr, sizeof(Entry)));
  ASSERT_EQ(std::vector<u64>(sa.begin() + 1, sa.end()), expected.sa);
  if (with_lcp) {
    ASSERT_EQ(std::vector<u64>(lcp.begin(), lcp.end()), expected.lcp);
  }
}

void expect_streamed(Engine engine, const Bytes& text, TextKind kind, unsigned threads,
                     const Arrays& expected) {
  Arrays found;
  const auto collect = [&](const Block& block) {
    EXPECT_EQ(block.first, found.sa.size());
    found.sa.insert(found.sa.end(), block.sa.begin(), block.sa.end());
    found.lcp.insert(found.lcp.end(), block.lcp.begin(), block.lcp.end());
    found.bwt.insert(found.bwt.end(), block.bwt.begin(), block.bwt.end());
  };
  run(engine, text, kind, threads, {{{.lcp = true, .bwt = true}, collect}});
  ASSERT_EQ(found.sa, expected.sa);
  ASSERT_EQ(found.lcp, expected.lcp);
  ASSERT_EQ(found.bwt, expected.bwt);
}

// With 1, 2 and 7 threads, each paired in turn with a stream and with entries of each width.
void expect_arrays(Engine engine, const Bytes& text, TextKind kind, const Arrays& expected) {
  if (testing::Test::HasFailure()) return;
  SCOPED_TRACE(std::to_string(text.size()) +
               " symbols: " + testing::PrintToString(std::string(text.begin(), text.end()).substr(0, 200)));
  std::array threads{1U, 2U, 7U};
  std::rotate(threads.begin(), threads.begin() + text.size() % 3, threads.end());
  const bool slow = engine.device == Device::cuda ||
                    engine.algorithm >= Algorithm::external_dc3;  // these get one of the three
  if (slow && text.size() % 4 == 3)
    return expect_in_memory<u32>(engine, text, kind, threads[0], expected, false);
  expect_streamed(engine, text, kind, threads[0], expected);
  if (slow) return;
  expect_in_memory<u32>(engine, text, kind, threads[1], expected, text.size() % 2 == 0);
  expect_in_memory<u64>(engine, text, kind, threads[2], expected, text.size() % 2 == 1);
}

void expect_raw(Engine engine, const std::string& text) {
  expect_arrays(engine, bytes(text), TextKind::raw, naive_arrays(bytes(text), TextKind::raw));
}

void expect_records(Engine engine, const std::vector<std::string>& records) {
  expect_arrays(engine, collection(records), TextKind::collection,
                naive_arrays(collection(records), TextKind::collection));
}

void expect_both(Engine engine, const std::string& text) {
  expect_raw(engine, text);
  expect_records(engine, {text, text.substr(text.size() / 3), text.substr(0, text.size() / 2)});
}

std::string all_bytes(int first) {
  std::string letters;
  for (int c = first; c < 256; ++c) letters += static_cast<char>(c);
  return letters;
}

template <class Symbol>
void expect_wide(Engine engine, Random& random, std::size_t size, std::size_t letters, TextKind kind) {
  std::vector<Symbol> alphabet{0, static_cast<Symbol>(~Symbol{0})};
  while (alphabet.size() < letters) alphabet.push_back(static_cast<Symbol>(random()));
  std::vector<Symbol> text(size);
  for (std::size_t p = 0; p < size; ++p)
    text[p] = p > size / 2 && random() % 50 != 0 ? text[p - size / 3] : alphabet[random() % letters];
  std::fill_n(text.begin(), size / 8, alphabet[1]);
  text.back() = kind == TextKind::collection ? 0 : text.back();
  const Arrays expected = naive_arrays(std::vector<u32>(text.begin(), text.end()), kind);
  expect_in_memory<u32>(engine, text, kind, 2, expected, true);
  if (engine.device == Device::cpu) expect_in_memory<u64>(engine, text, kind, 7, expected, true);
}

}  // namespace

std::string EngineNames::name(Engine engine) {
  constexpr std::array variants{"",      "_induced_lcp", "_recursive", "_hybrid",
                                "_tiny", "_tiny_wide",   "_tiny_pairs"};
  std::string name =
      std::string(to_string(engine.algorithm)) + variants.at(static_cast<std::size_t>(engine.variant));
  std::replace(name.begin(), name.end(), '-', '_');
  return name;
}

void test_shortest_texts(Engine engine) {
  for (const char* text : {"banana", "parallel", "aacabcaba", "mississippi"}) expect_raw(engine, text);
  for (std::size_t size = 0; size <= scaled(engine, 7, 3); ++size) {
    for (u64 bits = 0; bits < u64{1} << size; ++bits) {
      Bytes text(size);
      for (std::size_t p = 0; p < size; ++p) text[p] = bits >> p & 1;
      const TextKind kind = bits % 4 == 1 && text.back() == 0 ? TextKind::collection : TextKind::raw;
      expect_arrays(engine, text, kind, naive_arrays(text, kind));
    }
  }
}

void test_runs_and_periods(Engine engine) {
  for (const char* unit : {"A", "AC", "CA", "AAC", "ACGTTGA"}) expect_both(engine, repeat(unit, 700));
  expect_both(engine, fibonacci(1500));
  std::string steps;
  for (std::size_t length = 1; length < 60; ++length)
    steps += std::string(length % 50, 'C') + "AG"[length % 3 % 2];
  expect_both(engine,
              steps + std::string(300, 'C') + 'G' + std::string(300, 'C') + 'A' + std::string(300, 'C'));
}

// Of lengths that differ by little or nothing, before lesser and greater symbols, and at both ends.
void test_long_runs(Engine engine) {
  for (std::size_t seed = 0; seed < scaled(engine, 8, 1); ++seed) {
    Random random(seed);
    std::string text;
    for (std::size_t run = 0; run < 3 + 2 * seed; ++run) {
      const std::array<std::size_t, 4> lengths{254 + random() % 6, 400, 600 + random() % 2, random() % 700};
      text += random_text(random, run % 3, "AT");
      text += std::string(lengths.at(random() % 4), "CCG\xFF"[random() % 4]);
    }
    seed % 2 == 0 ? expect_raw(engine, text + std::string(seed * 100, '\0'))
                  : expect_records(engine, cut(random, text, 900));
  }
  std::vector<std::string> records(300);  // separators in a row are no run
  records.emplace_back(600, 'A');
  expect_records(engine, records);
}

void test_extreme_bytes(Engine engine) {
  Random random(1);
  expect_raw(engine, std::string(300, '\0'));
  expect_raw(engine, std::string(300, '\xFF'));
  expect_raw(engine, random_text(random, 900, {"\0\xFF", 2}) + std::string(70, '\0'));
  expect_raw(engine, repeat(all_bytes(0), 1000) + std::string(40, '\xFF'));
  expect_both(engine, random_text(random, 900, all_bytes(1)));
}

void test_empty_and_identical_records(Engine engine) {
  Random random(2);
  expect_records(engine, {""});
  expect_records(engine, {"AC", "AC"});
  expect_records(engine, {"", "", "A", "", "T", "", ""});
  for (const std::string& read :
       {std::string(), std::string("A"), std::string("TTTT"), random_text(random, 61, "ACGT")}) {
    expect_records(engine, std::vector(scaled(engine, 150, 70), read));
  }
  expect_records(engine, cut(random, repeat("ACGGT", 2000), 30));
}

void test_rare_symbols(Engine engine) {
  Random random(3);
  const std::string flank = random_text(random, 400, "ACGT");
  for (const char rare : std::string("*BNY")) {  // below, between and above the bases
    std::string text = std::string(90, rare) + flank;
    for (std::size_t i = 0; i < scaled(engine, 12, 3); ++i) {
      text += flank.substr(0, 150) + std::string(40, "AT"[i % 2]) +
              std::string(i % 3 == 0 ? 1 : 70 + i / 4, rare) + flank.substr(i % 4, 90);
    }
    expect_both(engine, text + std::string(70, rare));
  }
  expect_both(engine, random_text(random, 1000, "ACGTNRYKMSWBDHV-*"));
}

void test_boundary_lengths(Engine engine) {
  Random random(4);
  for (const std::size_t boundary : {8, 16, 28, 32, 56, 64, 128, 192, 256, 512, 1024, 2048, 4096}) {
    for (std::size_t size = boundary - scaled(engine, 2, 1); size <= boundary + scaled(engine, 2, 1);
         ++size) {
      const std::string text =
          boundary % 3 == 1 ? repeat(random_text(random, boundary / 2, "AC"), size) : genome(random, size);
      size % 2 == boundary / 64 % 2 ? expect_raw(engine, text) : expect_records(engine, {text.substr(1)});
    }
  }
}

void test_random_texts(Engine engine) {
  const std::array<std::string, 5> alphabets{"AC", "ACGT", "AAAAAAAAAC", "ACDEFGHIKLMNPQRSTVWY",
                                             all_bytes(1)};
  for (std::size_t seed = 0; seed < scaled(engine, 60, 12); ++seed) {
    Random random(seed);
    const std::size_t size = 1 + random() % (seed % 4 == 0 ? 5000 : 500);
    std::string text =
        seed % 3 == 0 ? genome(random, size) : random_text(random, size, alphabets.at(seed % 5));
    text += text.substr(random() % size, random() % size);
    random() % 2 == 0 ? expect_raw(engine, text)
                      : expect_records(engine, cut(random, text, 1 + random() % 300));
  }
}

void test_wide_symbols(Engine engine) {
  if (engine.algorithm == Algorithm::partition || is_tiny(engine) || engine.variant == Variant::induced_lcp) {
    std::vector<u32> sa(1);
    EXPECT_THROW(build_suffix_array(std::vector<u16>(1), sa, options_for(engine, TextKind::raw, 1)),
                 InvalidArgument);
    return;
  }
  Random random(5);
  for (const TextKind kind : {TextKind::raw, TextKind::collection}) {
    for (const std::size_t letters : {2, 40, 3000}) {
      expect_wide<u16>(engine, random, 2000 + letters % 7, letters, kind);
      expect_wide<u32>(engine, random, letters == 2 ? 1 : 2000, letters, kind);
    }
  }
}

// Long enough for the paths that threads share, and too long for naive sorting.
void test_long_texts(Engine engine) {
  const std::size_t size = is_tiny(engine) ? scaled(engine, 40'000, 10'000) : scaled(engine, 400'000, 40'000);
  Random random(6);
  const std::string half = random_text(random, size / 2, all_bytes(0));
  for (const std::string& text : {genome(random, size), half + half + '\0', fibonacci(size + 2),
                                  genome(random, size / 8) + repeat("AAAAC", size / 4) +
                                      std::string(size / 2, 'A') + genome(random, size / 8)}) {
    expect_arrays(engine, bytes(text), TextKind::raw, reference_arrays(bytes(text)));
  }
  std::string gaps = random_text(random, 500, "ACGT");
  for (const char* after : {"A", "T", "AC", "TA", "A"})
    gaps += std::string(size / 20 + random() % 2, 'N') + after;
  expect_arrays(engine, bytes(gaps), TextKind::raw, reference_arrays(bytes(gaps)));
  const Bytes reads = collection(cut(random, repeat(random_text(random, 3001, "ACGT"), size / 2), 20));
  expect_arrays(engine, reads, TextKind::collection, naive_arrays(reads, TextKind::collection));
}

}  // namespace gpusa::test
