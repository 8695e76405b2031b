// The planner: one pure function from what is known of the text and the machine to a plan.
#pragma once

#include <optional>

#include "cpu/out_of_core/external.hpp"
#include "cpu/sort/partition/partitions.hpp"
#include "cpu/text/profile.hpp"

namespace gpusa::detail {

struct Job {
  u64 size = 0;
  unsigned symbol_bytes = 1;
  Extras extras;
  unsigned caller_entry_bytes = 0;  // of the caller's arrays, which an engine may work in; 0 for a stream
  bool wants_partitions = false;    // to be resumed, or shared between processes
  TextProfile profile;

  u64 held_bytes = 0;               // that the text takes now, of the budget
  u64 unpacked_bytes = 0;           // that it would take as bytes
  std::optional<u64> packed_bytes;  // and packed; none if it cannot be within the budget
  u64 rare_letter_runs = 0;
};

struct Machine {
  unsigned threads = 1;
  u64 memory = 0;         // for the text and the sort
  unsigned devices = 0;   // that may be used
  u64 device_memory = 0;  // on each
};

struct Plan {
  Algorithm algorithm = Algorithm::sais;
  bool on_device = false;

  // In memory:
  unsigned entry_bytes = 4;
  PrimitiveAlgorithm primitive = PrimitiveAlgorithm::doubling;
  bool induce_lcp = false;
  u64 device_bytes = 0;

  // Streaming or external:
  PartitionSettings partition;
  ExternalSettings external;
  u64 lane_capacity = 0;
};

// Below this, a text is sorted by sais on the host without a look at it.
inline constexpr u64 smallest_profiled_text = 256 * kib;
// Below this, starting a device takes longer than the host takes to sort.
inline constexpr u64 smallest_device_text = 4 * mib;

// With devices, the plan uses them or it throws a DeviceError. Throws OutOfMemory if nothing fits.
Plan make_plan(const Job& job, const Machine& machine, const Options& options);

}  // namespace gpusa::detail
