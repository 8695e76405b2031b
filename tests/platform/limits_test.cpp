#include "cpu/platform/limits.hpp"

#include <gtest/gtest.h>

#include "tests/support/folder.hpp"

namespace gpusa::test {
namespace {

TEST(Cgroups, TheTightestLimitAboveTheProcessCounts) {
  const Folder root;
  root.write("slurm/memory.max", "1000000\n");
  root.write("slurm/job/memory.max", "max\n");
  root.write("slurm/cpu.max", "max 100000\n");
  root.write("slurm/job/cpu.max", "250000 100000\n");
  const auto limits = detail::read_cgroup_limits(root.write("own", "0::/slurm/job\n"), root / "");
  EXPECT_EQ(limits.memory, 1000000U);
  EXPECT_EQ(limits.cpus, 3U);
}

TEST(Cgroups, Version1IsReadToo) {
  const Folder root;
  root.write("memory/memory.limit_in_bytes", "5000\n");
  root.write("cpu,cpuacct/docker/cpu.cfs_quota_us", "-1\n");
  root.write("cpu,cpuacct/docker/cpu.cfs_period_us", "100000\n");
  const auto limits =
      detail::read_cgroup_limits(root.write("own", "4:memory:/docker\n3:cpu,cpuacct:/docker\n"), root / "");
  EXPECT_EQ(limits.memory, 5000U);
  EXPECT_EQ(limits.cpus, std::nullopt);
}

}  // namespace
}  // namespace gpusa::test
