// The primitives of algorithms/primitives.hpp that are compiled for each use.
#pragma once

#include <thrust/execution_policy.h>
#include <thrust/iterator/transform_output_iterator.h>
#include <thrust/merge.h>
#include <thrust/system_error.h>

#include <array>

#include "common/symbols.hpp"
#include "cuda/queue.hpp"

namespace gpusa::detail {

inline constexpr unsigned block_threads = 256;

// The grid has at most 2^24 blocks, well within CUDA's 2^31 - 1.
template <class... Arguments>
void launch(cudaStream_t stream, void (*kernel)(Arguments...), u64 blocks, Arguments... arguments) {
  std::array<void*, sizeof...(Arguments)> pointers{&arguments...};
  if (blocks == 0) return;
  check_cuda(cudaLaunchKernel(reinterpret_cast<const void*>(kernel), dim3(static_cast<unsigned>(blocks)),
                              dim3(block_threads), pointers.data(), 0, stream),
             "launch a kernel");
}

__device__ inline u64 global_thread() { return u64{blockIdx.x} * block_threads + threadIdx.x; }

template <class F>
__global__ void __launch_bounds__(block_threads) for_each_kernel(u64 count, F body) {
  if (global_thread() < count) body(global_thread());
}

// `count` is a multiple of the warp size.
template <class F>
__global__ void __launch_bounds__(block_threads) mark_kernel(u64 count, u32* words, F wanted) {
  if (global_thread() >= count) return;
  const u32 word = __ballot_sync(~0U, wanted(global_thread()));
  if (threadIdx.x % 32 == 0) words[global_thread() / 32] = word;
}

struct PositionOf {
  template <class Item>
  __host__ __device__ u32 operator()(const Item& item) const {
    return item.position;
  }
};

struct ArenaAllocator {
  using value_type = char;
  Arena* arena;

  char* allocate(std::size_t bytes) const { return arena->take<char>(bytes); }
  void deallocate(char*, std::size_t) const {}
};

// Calls body(symbols) with the text's own symbol type.
template <class F>
void with_symbols(ResidentText text, const F& body) {
  with_symbols(text.symbols, text.size, text.symbol_bytes, [&](auto symbols) { body(symbols.data()); });
}

// Works on a copy of the queue, so whatever it takes from the arena is free again afterwards.
class CudaBackend : public Queue {
 public:
  explicit CudaBackend(const Queue& queue) : Queue(queue) {}

  template <class F>
  void for_each(u64 count, F body) {
    launch(stream, for_each_kernel<F>, divide_up(count, block_threads), count, body);
  }

  template <class F>
  void mark(u64 count, u64* words, F wanted) {
    launch(stream, mark_kernel<F>, divide_up(count, block_threads), round_up(count, 64),
           reinterpret_cast<u32*>(words), wanted);
  }

  template <class Item, class Less>
  void merge(const Item* a, u64 a_size, const Item* b, u64 b_size, u32* out, Less less) {
    const Arena::Scope scope(arena);
    ArenaAllocator allocator{&arena};
    try {
      thrust::merge(thrust::cuda::par_nosync(allocator).on(stream), a, a + a_size, b, b + b_size,
                    thrust::make_transform_output_iterator(out, PositionOf{}), less);
    } catch (const thrust::system_error& error) {
      check_cuda(static_cast<cudaError_t>(error.code().value()), "merge");
      throw DeviceError(error.what());
    }
  }
};

}  // namespace gpusa::detail
