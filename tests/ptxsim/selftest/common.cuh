// What the programs that check the interpreter share.
#pragma once

#include <thrust/device_vector.h>

#include <cstdio>
#include <numeric>
#include <random>
#include <vector>

using u8 = unsigned char;
using u32 = unsigned;
using u64 = unsigned long long;
using u128 = unsigned __int128;
template <class T>
using dv = thrust::device_vector<T>;
template <class T>
T* raw(dv<T>& v) {
  return thrust::raw_pointer_cast(v.data());
}
template <class T>
std::vector<T> host(const dv<T>& d) {
  std::vector<T> h(d.size());
  thrust::copy(d.begin(), d.end(), h.begin());
  return h;
}
inline int bad = 0;
inline void ok(const char* n, bool b) {
  printf("%s %s\n", b ? "ok  " : "FAIL", n);
  (void)fflush(stdout);
  bad += !b;
}
template <class F>
void twice(F f) {
  size_t b = 0;
  f(nullptr, b);
  dv<char> t(b + 1);
  if (f(raw(t), b) != cudaSuccess) ok("cub call", false);
  cudaDeviceSynchronize();
}

// Random keys of many widths, small values, and the numbers from 0.
struct Data {
  Data(int count, unsigned seed, unsigned widths) : n(count), r(seed), k(n), s(n), id(n) {
    for (auto& x : k) x = r() >> (r() % widths);
    for (auto& x : s) x = r() % 1000;
    std::iota(id.begin(), id.end(), 0);
  }

  int n;
  std::mt19937_64 r;
  std::vector<u64> k;
  std::vector<u32> s;
  std::vector<u32> id;
};
