// Hot loops are compiled twice on x86-64, for any processor and for AVX2 with BMI2, and chosen at run time.
#pragma once

#include <bit>
#include <cstring>
#include <utility>

#include "common/portable.hpp"

namespace gpusa::detail {

static_assert(std::endian::native == std::endian::little && sizeof(void*) == 8,
              "gpusa needs a 64-bit little-endian machine");

#if defined(__x86_64__) && !defined(GPUSA_BASELINE_ONLY)

inline bool has_avx2() { return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2"); }

template <class F>
__attribute__((target("avx2,bmi,bmi2,lzcnt,popcnt,movbe"), flatten, noinline)) auto run_with_avx2(
    const F& loop) {
  return loop();
}

// Runs `loop`, with all that it calls inlined, on the best instructions that the processor has.
template <class F>
auto vectorised(const F& loop) {
  return has_avx2() ? run_with_avx2(loop) : loop();
}

#else

template <class F>
auto vectorised(const F& loop) {
  return loop();
}

#endif

template <class T>
T load_unaligned(const void* from) {
  T value;
  std::memcpy(&value, from, sizeof value);
  return value;
}

template <class T>
void store_unaligned(void* to, T value) {
  std::memcpy(to, &value, sizeof value);
}

inline void prefetch(const void* address) { __builtin_prefetch(address); }
inline void prefetch_to_write(const void* address) { __builtin_prefetch(address, 1); }

// Iterations between a prefetch and its use: about the cache misses that a core keeps in flight.
inline constexpr u64 prefetch_distance = 32;

}  // namespace gpusa::detail
