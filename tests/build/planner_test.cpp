#include "cpu/build/planner.hpp"

#include <gtest/gtest.h>

#include "cpu/sort/partition/sample.hpp"
#include "tests/support/texts.hpp"

namespace gpusa::test {
namespace {

using namespace detail;

constexpr u64 gib = 1024 * mib;

Job genome_job(u64 size, double repeated = 0.02) {
  Job job;
  job.size = job.unpacked_bytes = size;
  job.packed_bytes = job.held_bytes = size / 4;
  job.profile = {.packed_bits = 2, .repeated = repeated};
  job.extras.lcp = true;
  return job;
}

TextProfile profile_of(const std::string& text) {
  TextProfile profile;
  Context::run({}, text.size(),
               [&](Context& context) { profile = profile_text(context, ByteText(bytes(text))); });
  return profile;
}

TEST(Profile, SeesAlphabetsRepeatsAndRuns) {
  Random random(1);
  const std::string dna = random_text(random, 1'000'000, "ACGT");
  EXPECT_EQ(profile_of(dna).packed_bits, 2U);
  EXPECT_EQ(profile_of(random_text(random, 300'000, "ACDEFGHIKLMNPQRSTVWY")).packed_bits, 8U);
  EXPECT_LT(profile_of(dna + std::string(1'000'000, 'N')).repeated, 0.01);
  EXPECT_NEAR(profile_of(dna + dna.substr(0, 333'333)).repeated, 0.5, 0.1);
  EXPECT_NEAR(profile_of(dna + std::string(1'000'000, 'A')).in_common_runs, 0.5, 0.01);
  EXPECT_GT(profile_of(fibonacci(1'000'000)).repeated, 0.99);
}

TEST(Planner, PicksByTheSampleAndTheMachine) {
  const Machine host{64, 64 * gib};
  const Machine with_card{64, 64 * gib, 1, 24 * gib};
  EXPECT_EQ(make_plan(genome_job(gib), host, {}).algorithm, Algorithm::partition);
  EXPECT_EQ(make_plan(genome_job(gib, 0.8), host, {}).algorithm, Algorithm::sais);
  EXPECT_EQ(make_plan(genome_job(gib, 0.8), {64, 2 * gib}, {}).algorithm, Algorithm::partition);
  EXPECT_GE(make_plan(genome_job(gib), {2, 128 * mib}, {}).algorithm, Algorithm::external_dc3);
  EXPECT_EQ(make_plan(genome_job(gib), with_card, {}).algorithm, Algorithm::doubling);
  EXPECT_EQ(make_plan(genome_job(gib, 1), with_card, {}).algorithm, Algorithm::dc3);
  const Plan beyond_the_card = make_plan(genome_job(3 * gib), with_card, {});
  EXPECT_TRUE(beyond_the_card.algorithm == Algorithm::partition && beyond_the_card.on_device &&
              beyond_the_card.device_bytes <= 24 * gib);
}

TEST(Planner, PartitionsFitTheBudgetAtEveryScale) {
  for (u64 size = 64 * mib; size < max_text_size; size *= 3) {
    const u64 memory = size / 3 * 2;
    const Plan plan = make_plan(genome_job(size), {8, memory}, {});
    ASSERT_EQ(plan.algorithm, Algorithm::partition) << size;
    const u64 sample = DifferenceCover::sample_size(plan.partition.period, size);
    EXPECT_LT(sample, u64{1} << 32);
    EXPECT_LE(size / 4 + std::max(sample_peak_bytes(sample, true),
                                  sample_kept_bytes(sample, true) + 8 * plan.partition.capacity),
              memory);
    EXPECT_LE(size / plan.partition.capacity, 64U);
  }
}

TEST(Planner, ANamedAlgorithmRunsOrFails) {
  EXPECT_THROW(make_plan(genome_job(gib), {2, gib}, {.algorithm = Algorithm::sais}), OutOfMemory);
  EXPECT_THROW(make_plan(genome_job(gib), {2, 64 * gib, 1, gib}, {.algorithm = Algorithm::doubling}),
               DeviceError);
  EXPECT_EQ(make_plan(genome_job(3 * gib), {2, 256 * gib}, {.algorithm = Algorithm::sais}).entry_bytes, 8U);
}

TEST(DifferenceCover, TakesAnyTwoPositionsIntoTheSample) {
  for (u64 period = 4; period <= 256 * kib; period *= 2) {
    const DifferenceCover cover(period);
    for (u64 b = 7; b < 7 + period; ++b)
      ASSERT_TRUE(cover.contains(7 + cover.shift(7, b)) && cover.contains(b + cover.shift(7, b))) << period;
  }
}

}  // namespace
}  // namespace gpusa::test
