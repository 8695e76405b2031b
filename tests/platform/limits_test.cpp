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

TEST(Cgroups, MemoryHighAndWhatOthersUseCountButNotThePageCache) {
  const Folder root;
  root.write("job/memory.max", "9000\n");
  root.write("job/memory.high", "8000\n");
  root.write("job/memory.current", "7000\n");
  root.write("job/memory.stat", "anon 3000\nfile 4000\ninactive_file 2500\nactive_file 1500\n");
  root.write("job/step/memory.high", "6000\n");
  root.write("job/step/memory.current", "100\n");
  EXPECT_EQ(detail::read_cgroup_limits(root.write("own", "0::/job/step\n"), root / "").memory, 5000U);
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
