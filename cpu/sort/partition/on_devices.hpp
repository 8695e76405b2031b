// The partition engine with all of its work on GPUs: cuda/partition/ has the method. The host only hands over
// the packed text and takes the rows.
#pragma once

#include "cpu/sort/engine.hpp"
#include "cuda/device.hpp"

namespace gpusa::detail {

extern const Engine device_partition_engine;

// The engine's run, for settings that are given.
void sort_by_partitions_on_devices(Context& context, const Job& job, const PackedText& text,
                                   const DevicePartitionSettings& settings, const Output& output);

}  // namespace gpusa::detail
