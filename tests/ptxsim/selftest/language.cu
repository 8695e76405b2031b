// Device code as people write it, against the same code on the host. Exits with the number that differ.
#include <cooperative_groups.h>
#include <thrust/device_vector.h>
#include <thrust/execution_policy.h>
#include <thrust/iterator/counting_iterator.h>
#include <thrust/iterator/transform_iterator.h>
#include <thrust/iterator/zip_iterator.h>
#include <thrust/sort.h>

#include <algorithm>
#include <cstdio>
#include <cub/cub.cuh>
#include <cuda/atomic>
#include <cuda/std/bit>
#include <numeric>
#include <random>
#include <vector>

#include "common.cuh"

template <class F>
void both(const char* name, const std::vector<u64>& k, F f) {
  dv<u64> a(k), o(k.size());
  u64 *in = raw(a), *out = raw(o);
  size_t n = k.size();
  cub::DeviceFor::Bulk(n - 1, [=] __device__(size_t i) { out[i] = f(in[i], in[i + 1]); });
  std::vector<u64> e(n);
  for (size_t i = 0; i + 1 < n; i++) e[i] = f(k[i], k[i + 1]);
  ok(name, host(o) == e);
}
struct Key {
  u32 high;
  u64 low;
};
struct Split {
  __host__ __device__ auto operator()(Key& k) const { return cuda::std::tuple<u32&, u64&>{k.high, k.low}; }
};
struct Table {
  u8 code[256];
};
__constant__ u32 table[4];
__global__ void warps(const u32* in, u64* out, int n) {
  extern __shared__ u32 tile[];
  int i = blockIdx.x * blockDim.x + threadIdx.x;
  tile[threadIdx.x] = i < n ? in[i] : 0;
  __syncthreads();
  if (i >= n) return;
  u32 v = tile[threadIdx.x];
  if (v % 3 == 0) return;
  auto g = cooperative_groups::coalesced_threads();
  u32 peers = __match_any_sync(__activemask(), v & 3);
  if (threadIdx.x % 32 == __ffs(peers) - 1) atomicAdd(out, u64(__popc(peers)) * table[v & 3]);
  if (g.thread_rank() == 0) cuda::atomic_ref<u64, cuda::thread_scope_device>(out[1]).fetch_add(g.size());
  atomicMax(out + 2, u64(v));
}

void check_arithmetic(Data& data) {
  auto& r = data.r;
  auto& k = data.k;
  both("bit functions", k, [] __host__ __device__(u64 a, u64 b) -> u64 {
    return cuda::std::countl_zero(a) + 64 * cuda::std::countr_zero(b) + 4096 * cuda::std::popcount(a ^ b) +
           cuda::std::rotl(a, b & 63) + cuda::std::bit_width(u32(a));
  });
  both("signed and narrow", k, [] __host__ __device__(u64 a, u64 b) -> u64 {
    return (long long)(a * 77) / ((short)b | 1) + (int)a % ((signed char)b | 2) + ((int)b >> (a & 31)) +
           (short)(a >> 7) * (u8)b;
  });
  both("128 bits", k, [] __host__ __device__(u64 a, u64 b) -> u64 {
    u128 x = u128(a) << 64 | b, y = x * b + (x >> (a & 127)) - a;
    return u64(y >> 64) ^ u64(y) ^ u64(x / (b | 1)) ^ (x < y);
  });
  both("local array, switch", k, [] __host__ __device__(u64 a, u64 b) -> u64 {
    u32 c[16] = {};
    for (; a; a >>= 4) c[a & 15]++;
    switch (b % 7) {
      case 0:
        return c[1];
      case 1:
        return c[b >> 3 & 15];
      case 2:
        return b / 3;
      case 3:
        return b * b;
      case 4:
        return 9;
      case 5:
        return c[2] + b;
      default:
        return ~b;
    }
  });
  both("floats", k, [] __host__ __device__(u64 a, u64 b) -> u64 {
    return u64(double(a >> 20) / double((b & 1023) + 1)) + (float(u32(a)) < float(u32(b)));
  });
  Table t;
  for (auto& c : t.code) c = r();
  both("table argument", k,
       [t] __host__ __device__(u64 a, u64 b) -> u64 { return t.code[a & 255] << 8 | t.code[b & 255]; });
}

void check_kernels_and_calls(Data& data) {
  const int n = data.n;
  auto& k = data.k;
  auto& s = data.s;
  auto& id = data.id;
  {
    u32 w[4] = {1, 10, 100, 1000};
    cudaMemcpyToSymbol(table, w, sizeof w);
    dv<u32> a(s);
    dv<u64> o(3);
    warps<<<(n + 127) / 128, 128, 512>>>(raw(a), raw(o), n);
    std::vector<u64> e(3);
    for (u32 v : s)
      if (v % 3) e[0] += w[v & 3], e[1]++, e[2] = std::max<u64>(e[2], v);
    ok("warp functions, atomics", host(o) == e);
  }
  {
    std::vector<Key> h(n);
    for (int i = 0; i < n; i++) h[i] = {s[i], k[i]};
    dv<Key> a(h), b(n);
    dv<u32> v(id), w(n);
    twice([&](void* p, size_t& z) {
      return cub::DeviceRadixSort::SortPairs(p, z, raw(a), raw(b), raw(v), raw(w), n, Split{});
    });
    auto e = id;
    std::stable_sort(e.begin(), e.end(),
                     [&](u32 x, u32 y) { return std::tie(s[x], k[x]) < std::tie(s[y], k[y]); });
    ok("96-bit radix sort", host(w) == e);
  }
  {
    std::vector<int> o{0, 10, 10, 9000, n};
    dv<int> off(o);
    dv<u32> a(s), b(n);
    twice([&](void* p, size_t& z) {
      return cub::DeviceSegmentedRadixSort::SortKeys(p, z, raw(a), raw(b), n, 4, raw(off), raw(off) + 1, 0,
                                                     10);
    });
    auto e = s;
    for (int i = 0; i < 4; i++) std::sort(e.begin() + o[i], e.begin() + o[i + 1]);
    ok("segmented radix sort", host(b) == e);
    dv<u32> m(n - 10);
    twice([&](void* p, size_t& z) {
      return cub::DeviceMerge::MergeKeys(p, z, raw(b) + 10, 8990, raw(b) + 9000, n - 9000, raw(m));
    });
    e.erase(e.begin(), e.begin() + 10);
    std::sort(e.begin(), e.end());
    ok("merge", host(m) == e);
    dv<u32> u(n), c(n), runs(1);
    twice([&](void* p, size_t& z) {
      return cub::DeviceRunLengthEncode::Encode(p, z, raw(m), raw(u), raw(c), raw(runs), n - 10);
    });
    u.resize(runs[0]);
    e.erase(std::unique(e.begin(), e.end()), e.end());
    ok("run lengths", host(u) == e);
  }
  {
    dv<u32> a(s), b(n);
    cub::DeviceTransform::Transform(raw(a), raw(b), n, [] __device__(u32 x) { return x * 3; });
    auto e = s;
    for (auto& x : e) x *= 3;
    ok("DeviceTransform", host(b) == e);
  }
  {
    std::vector<Key> h(n);
    for (int i = 0; i < n; i++) h[i] = {s[i], k[i]};
    dv<Key> a(h);
    twice([&](void* p, size_t& z) {
      return cub::DeviceScan::InclusiveScan(
          p, z, raw(a), raw(a),
          [] __host__ __device__(Key x, Key y) { return Key{x.high + y.high, x.low ^ y.low}; }, size_t(n));
    });
    Key last = a.back();
    ok("scan of structs", last.high == std::reduce(s.begin(), s.end()) &&
                              last.low == std::reduce(k.begin(), k.end(), 0ull, std::bit_xor<>()));
  }
  {
    cudaStream_t q;
    cudaStreamCreateWithFlags(&q, cudaStreamNonBlocking);
    dv<u32> a(s), v(id);
    dv<u64> b(k);
    auto z = thrust::make_zip_iterator(a.begin(), b.begin());
    thrust::stable_sort_by_key(thrust::cuda::par_nosync.on(q), z, z + n, v.begin());
    cudaStreamSynchronize(q);
    auto e = id;
    std::stable_sort(e.begin(), e.end(),
                     [&](u32 x, u32 y) { return std::tie(s[x], k[x]) < std::tie(s[y], k[y]); });
    ok("zip sort on a stream", host(v) == e);
  }
}

int main() try {
  Data data(30011, 2, 64);
  check_arithmetic(data);
  check_kernels_and_calls(data);
  return bad;
} catch (const std::exception& error) {
  puts(error.what());
  return 1;
}
