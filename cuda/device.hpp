// All that the host code sees of the device. Without the CUDA toolkit, no_device.cpp stands behind it.
#pragma once

#include <functional>
#include <gpusa/devices.hpp>
#include <memory>
#include <span>

#include "common/dc3.hpp"
#include "common/doubling.hpp"

namespace gpusa::detail {

// Entries on the device have 32 bits.
inline constexpr u64 device_text_limit = ~u32{0};

// The algorithms over the primitives, on the device or on the host.
enum class PrimitiveAlgorithm { doubling, dc3, hybrid };

template <class Entry>
constexpr u64 workspace_bytes(PrimitiveAlgorithm algorithm, u64 n) {
  if (algorithm == PrimitiveAlgorithm::doubling) return doubling_workspace_bytes<Entry>(n);
  return dc3_workspace_bytes<Entry>(
      n, algorithm == PrimitiveAlgorithm::dc3 ? SampleRanking::recursion : SampleRanking::doubling);
}

template <class Backend, class Symbol, class Entry>
void sort_over_primitives(Backend& backend, PrimitiveAlgorithm algorithm, const Symbol* text, u64 n,
                          bool collection, Entry* sa) {
  if (algorithm == PrimitiveAlgorithm::doubling) return sort_by_doubling(backend, text, n, collection, sa);
  sort_by_dc3(backend, text, n, collection,
              algorithm == PrimitiveAlgorithm::dc3 ? SampleRanking::recursion : SampleRanking::doubling, sa);
}

// The text, the suffix array and the workspace, which also has room for the LCP array and the BWT.
constexpr u64 device_bytes(PrimitiveAlgorithm algorithm, u64 n, unsigned symbol_bytes) {
  return n * (symbol_bytes + sizeof(u32)) + workspace_bytes<u32>(algorithm, n) + 2 * Arena::alignment;
}

bool built_with_cuda();

// These throw a DeviceError if there is no usable device.
std::vector<DeviceInfo> list_devices();
int current_device();
u64 free_device_bytes(int device);

// A text and its arrays in host memory. `lcp` and `bwt` may be null.
struct WholeSort {
  const void* text;
  u64 size;
  unsigned symbol_bytes;
  bool collection;
  u32* sa;
  u32* lcp;
  u8* bwt;
  PrimitiveAlgorithm algorithm;
  int device;
  u64 bytes;                                    // of device memory to use
  bool check = false;                           // the suffix array, on the device
  std::function<void(const char*)> on_phase{};  // called with the device idle
  std::function<void()> on_step{};              // may throw, to cancel
};

void sort_on_device(const WholeSort& job);

// Radix sorts words for host threads. Safe from many at once.
class KeySorter {
 public:
  virtual ~KeySorter() = default;
  // The most words in one call.
  virtual u64 capacity() const = 0;
  // Sorts each of words[offsets[i], offsets[i + 1]) by bits [low_bit, high_bit). If it returns false or
  // throws, the words are as they were.
  virtual bool sort(std::span<u64> words, std::span<const u32> offsets, unsigned low_bit,
                    unsigned high_bit) = 0;
};

// A lane is a stream with a pinned buffer and device buffers. While one lane copies, another sorts.
struct Lanes {
  static constexpr u64 per_device = 2;
  static constexpr u64 device_bytes_per_word = 18;
  static constexpr u64 fixed_device_bytes = u64{128} << 10;

  static constexpr u64 device_bytes(u64 capacity) {
    return per_device * (capacity * device_bytes_per_word + fixed_device_bytes);
  }
  static constexpr u64 capacity(u64 device_bytes) {
    return minus_or_zero(device_bytes / per_device, fixed_device_bytes) / device_bytes_per_word;
  }
};

std::unique_ptr<KeySorter> make_device_key_sorter(std::span<const int> devices, u64 lane_capacity);

}  // namespace gpusa::detail
