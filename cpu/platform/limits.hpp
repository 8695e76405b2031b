// What the machine, the scheduler and the container let this process use.
#pragma once

#include <optional>
#include <string>

#include "common/portable.hpp"

namespace gpusa::detail {

struct CgroupLimits {
  std::optional<u64> memory;
  std::optional<unsigned> cpus;
};

// The tightest limits of the process's cgroup (v1 or v2) and of those above it.
CgroupLimits read_cgroup_limits(const std::string& membership = "/proc/self/cgroup",
                                const std::string& mount = "/sys/fs/cgroup");

// By CPU affinity and the cgroup's quota.
unsigned available_threads();

// What `ulimit -v` and `ulimit -d` leave, if either is set.
std::optional<u64> spare_address_space();

// Bytes that can still be allocated: by free memory, the cgroup and the address space.
u64 available_memory();

}  // namespace gpusa::detail
