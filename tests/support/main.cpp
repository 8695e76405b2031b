#include <gtest/gtest.h>
#include <oneapi/tbb/global_control.h>

#include <cstdlib>

int main(int argc, char** argv) {
  // Seven threads are seven threads on any machine.
  const tbb::global_control threads(tbb::global_control::max_allowed_parallelism, 7);
  setenv("RC_PARAMS", "seed=1", 0);  // NOLINT(concurrency-mt-unsafe): no thread runs yet
  testing::InitGoogleTest(&argc, argv);
  return RUN_ALL_TESTS();
}
