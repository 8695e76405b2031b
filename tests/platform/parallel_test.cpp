#include "cpu/platform/parallel.hpp"

#include <gtest/gtest.h>

#include <random>

namespace gpusa::test {
namespace {

TEST(ParallelSort, SortsDistinctEqualAndOrderedValues) {
  std::mt19937_64 random(1);
  for (const unsigned threads : {1, 3, 8}) {
    for (const std::uint64_t range : {1, 3, 1000, 1 << 30}) {
      std::vector<std::uint64_t> values(70'000 + random() % 1000);
      for (auto& value : values) value = random() % range;
      if (range == 1000) std::ranges::sort(values, std::greater<>());
      std::vector<std::uint64_t> expected = values;
      std::ranges::sort(expected);
      detail::Context::run({.threads = threads}, values.size(), [&](detail::Context& context) {
        parallel_sort(context, std::span(values), std::less<>());
      });
      EXPECT_EQ(values, expected) << threads << ' ' << range;
    }
  }
}

}  // namespace
}  // namespace gpusa::test
