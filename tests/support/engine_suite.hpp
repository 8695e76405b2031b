// The one suite that every engine passes, against naive sorting. A new engine is one more line in its list.
#pragma once

#include <gtest/gtest.h>

#include "cpu/build/planner.hpp"
#include "tests/support/texts.hpp"

namespace gpusa::test {

// How a plan is bent, so that a small text takes the paths of a large one.
enum class Variant {
  as_planned,
  induced_lcp,
  recursive,   // DC3
  hybrid,      // DC3
  tiny,        // many partitions and split bins, or several levels of merging
  tiny_wide,   // and the item or record layout of a text beyond 2^32
  tiny_pairs,  // and doubling in place of quadrupling
};

struct Engine {
  Algorithm algorithm;
  Variant variant;
  Device device;
};

template <Algorithm algorithm, Variant variant = Variant::as_planned, Device device = Device::cpu>
struct EngineType {
  static constexpr Engine engine{algorithm, variant, device};
};

struct EngineNames {
  static std::string name(Engine engine);
  template <class Type>
  static std::string GetName(int) {
    return name(Type::engine);
  }
};

void test_shortest_texts(Engine engine);
void test_runs_and_periods(Engine engine);
void test_long_runs(Engine engine);
void test_extreme_bytes(Engine engine);
void test_empty_and_identical_records(Engine engine);
void test_rare_symbols(Engine engine);
void test_boundary_lengths(Engine engine);
void test_random_texts(Engine engine);
void test_wide_symbols(Engine engine);
void test_long_texts(Engine engine);

template <class Type>
class Engines : public testing::Test {};
TYPED_TEST_SUITE_P(Engines);

TYPED_TEST_P(Engines, SortShortestTexts) { test_shortest_texts(TypeParam::engine); }
TYPED_TEST_P(Engines, SortRunsPeriodsAndFibonacci) { test_runs_and_periods(TypeParam::engine); }
TYPED_TEST_P(Engines, SortLongRuns) { test_long_runs(TypeParam::engine); }
TYPED_TEST_P(Engines, SortBytes0And255) { test_extreme_bytes(TypeParam::engine); }
TYPED_TEST_P(Engines, SortEmptyAndIdenticalRecords) { test_empty_and_identical_records(TypeParam::engine); }
TYPED_TEST_P(Engines, SortRunsOfNAndIupacCodes) { test_rare_symbols(TypeParam::engine); }
TYPED_TEST_P(Engines, SortLengthsNearBoundaries) { test_boundary_lengths(TypeParam::engine); }
TYPED_TEST_P(Engines, SortRandomTexts) { test_random_texts(TypeParam::engine); }
TYPED_TEST_P(Engines, SortOrRefuseWideSymbols) { test_wide_symbols(TypeParam::engine); }
TYPED_TEST_P(Engines, SortLongTexts) { test_long_texts(TypeParam::engine); }

REGISTER_TYPED_TEST_SUITE_P(Engines, SortShortestTexts, SortRunsPeriodsAndFibonacci, SortLongRuns,
                            SortBytes0And255, SortEmptyAndIdenticalRecords, SortRunsOfNAndIupacCodes,
                            SortLengthsNearBoundaries, SortRandomTexts, SortOrRefuseWideSymbols,
                            SortLongTexts);

}  // namespace gpusa::test
