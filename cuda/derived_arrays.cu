// LCP and BWT on the device.
#include "cuda/backend.cuh"

namespace gpusa::detail {

// A thread compares so many symbols; longer matches get a block each. By the bound below they are under n
// / 4.
constexpr u32 short_match = 256;

template <class Symbol>
struct Matcher {
  const Symbol* text;
  u64 size;
  bool collection;

  __host__ __device__ bool operator()(u64 a, u64 b) const {
    return greater(a, b) < size && text[a] == text[b] && !(collection && text[a] == 0);
  }
};

template <class Symbol>
__global__ void __launch_bounds__(block_threads)
    finish_long_matches(Matcher<Symbol> matches, const u32* positions, u32* phi) {
  __shared__ u32 length;
  const u64 p = positions[blockIdx.x];
  const u64 other = phi[p];
  if (threadIdx.x == 0) length = ~u32{0};
  __syncthreads();
  u64 at = short_match + threadIdx.x;
  while (__syncthreads_and(matches(p + at, other + at)) != 0) at += block_threads;
  if (!matches(p + at, other + at)) atomicMin(&length, static_cast<u32>(lesser(at, matches.size)));
  __syncthreads();
  if (threadIdx.x == 0) phi[p] = length;
}

// The Φ method, comparing only irreducible positions, whose values sum to at most 2n log n (Kärkkäinen,
// Manzini and Puglisi 2009). Any other position has its predecessor's value less 1. `lcp` holds lists until
// the end.
template <class Symbol>
void find_lcp(CudaBackend& backend, Matcher<Symbol> matches, const u32* sa, u32* lcp) {
  const u64 size = matches.size;
  u32* const phi = backend.arena.take<u32>(size);
  backend.for_each(size,
                   [=] GPUSA_PORTABLE(u64 i) { phi[sa[i]] = i == 0 ? static_cast<u32>(size) : sa[i - 1]; });
  const auto irreducible = select<u32>(backend, size, [=] GPUSA_PORTABLE(u64 p) {
    return p == 0 || phi[p] == size || phi[p] != phi[p - 1] + u64{1} || !matches(p - 1, phi[p - 1]);
  });
  const auto long_ones = select<u32>(backend, size, [=] GPUSA_PORTABLE(u64 p) {
    if (!test_bit(irreducible.words, p)) return false;
    u32 length = 0;
    while (length < short_match && matches(p + length, u64{phi[p]} + length)) ++length;
    if (length < short_match) phi[p] = length;
    return length == short_match;
  });
  list_bits(backend, long_ones, 0, long_ones.total, lcp);
  launch(backend.stream, finish_long_matches<Symbol>, long_ones.total, matches, static_cast<const u32*>(lcp),
         phi);

  list_bits(backend, irreducible, 0, irreducible.total, lcp);
  backend.for_each(size, [=] GPUSA_PORTABLE(u64 p) {
    if (test_bit(irreducible.words, p)) return;
    const u32 last = lcp[irreducible.ones_before(p) - 1];
    phi[p] = phi[last] - static_cast<u32>(p - last);
  });
  backend.for_each(size, [=] GPUSA_PORTABLE(u64 i) { lcp[i] = phi[sa[i]]; });
}

template <class Symbol>
void find_bwt(CudaBackend& backend, const Symbol* text, u64 size, const u32* sa, void* bwt) {
  backend.for_each(size, [=] GPUSA_PORTABLE(u64 i) {
    static_cast<Symbol*>(bwt)[i] = text[(sa[i] == 0 ? size : sa[i]) - 1];
  });
}

void queue_lcp_array(Queue& queue, ResidentText text, const u32* sa, u32* lcp) {
  CudaBackend backend(queue);
  with_symbols(text, [&]<class Symbol>(const Symbol* symbols) {
    find_lcp(backend, Matcher<Symbol>{symbols, text.size, text.collection}, sa, lcp);
  });
}

void queue_bwt(Queue& queue, ResidentText text, const u32* sa, void* bwt) {
  CudaBackend backend(queue);
  with_symbols(text, [&](const auto* symbols) { find_bwt(backend, symbols, text.size, sa, bwt); });
}

}  // namespace gpusa::detail
