#include "cpu/platform/limits.hpp"

#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <sstream>
#include <thread>

#include "cpu/platform/memory.hpp"

namespace gpusa::detail {
namespace {

// The number that stands as word `index` of a file; "max" and -1 give none.
std::optional<u64> number_in(const std::string& path, int index = 0) {
  std::ifstream file(path);
  std::string word;
  for (int i = 0; i <= index; ++i) {
    if (!(file >> word)) return {};
  }
  u64 value = 0;
  if (word[0] == '-' || !(std::istringstream(word) >> value)) return {};
  return value;
}

// From a file of lines like "VmRSS: 100 kB".
std::optional<u64> bytes_named(const char* path, std::string_view name) {
  std::ifstream file(path);
  for (std::string line; std::getline(file, line);) {
    if (line.starts_with(name)) return std::stoull(line.substr(name.size())) * kib;
  }
  return {};
}

u64 own_bytes(std::string_view name) { return bytes_named("/proc/self/status", name).value_or(0); }

template <class T>
void tighten(std::optional<T>& limit, std::optional<u64> value) {
  if (value && (!limit || *value < *limit)) limit = static_cast<T>(*value);
}

std::optional<u64> cpus_of(std::optional<u64> quota, std::optional<u64> period) {
  if (!quota || !period || *period == 0) return {};
  return std::max<u64>(1, divide_up(*quota, *period));
}

const CgroupLimits& own_cgroup() {
  static const CgroupLimits limits = read_cgroup_limits();
  return limits;
}

}  // namespace

CgroupLimits read_cgroup_limits(const std::string& membership, const std::string& mount) {
  CgroupLimits limits;
  std::ifstream file(membership);
  for (std::string line; std::getline(file, line);) {  // id:controllers:path
    const std::size_t first = line.find(':');
    const std::size_t second = line.find(':', first + 1);
    if (second == std::string::npos) continue;
    const std::string root = mount + '/' + line.substr(first + 1, second - first - 1);
    for (std::string path = line.substr(second + 1);; path.erase(path.rfind('/'))) {
      const std::string folder = root + path + '/';
      tighten(limits.memory, number_in(folder + "memory.max"));
      tighten(limits.memory, number_in(folder + "memory.limit_in_bytes"));
      tighten(limits.cpus, cpus_of(number_in(folder + "cpu.max"), number_in(folder + "cpu.max", 1)));
      tighten(limits.cpus,
              cpus_of(number_in(folder + "cpu.cfs_quota_us"), number_in(folder + "cpu.cfs_period_us")));
      if (path.find('/') == std::string::npos) break;
    }
  }
  return limits;
}

unsigned available_threads() {
  cpu_set_t allowed;
  const unsigned cpus = sched_getaffinity(0, sizeof allowed, &allowed) == 0
                            ? CPU_COUNT(&allowed)
                            : std::thread::hardware_concurrency();
  return std::max(1U, std::min(cpus, own_cgroup().cpus.value_or(cpus)));
}

std::optional<u64> spare_address_space() {
  std::optional<u64> spare;
  for (const auto& [resource, in_use] :
       {std::pair{RLIMIT_AS, "VmSize:"}, std::pair{RLIMIT_DATA, "VmData:"}}) {
    rlimit limit{};
    if (getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY) {
      tighten(spare, minus_or_zero(limit.rlim_cur, own_bytes(in_use)));
    }
  }
  return spare;
}

u64 available_memory() {
  std::optional<u64> bytes =
      static_cast<u64>(sysconf(_SC_PHYS_PAGES)) * static_cast<u64>(sysconf(_SC_PAGESIZE));
  tighten(bytes, bytes_named("/proc/meminfo", "MemAvailable:"));
  if (const auto limit = own_cgroup().memory) tighten(bytes, minus_or_zero(*limit, own_bytes("VmRSS:")));
  tighten(bytes, spare_address_space());
  return *bytes;
}

}  // namespace gpusa::detail
