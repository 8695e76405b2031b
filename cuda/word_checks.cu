// Checks of words on the device: that they are the ones that were sent, and that they are in order.
#include "cuda/backend.cuh"
#include "cuda/card.hpp"

namespace gpusa::detail {

constexpr u64 words_per_block = 16 * block_threads;

__global__ void __launch_bounds__(block_threads) add_scrambled(const u64* words, u64 count, u64* total) {
  const u64 first = blockIdx.x * words_per_block;
  u64 sum = 0;
  for (u64 i = first + threadIdx.x; i < lesser(count, first + words_per_block); i += block_threads)
    sum += scramble(words[i]);
  for (unsigned distance = warp_lanes / 2; distance > 0; distance /= 2)
    sum += __shfl_down_sync(all_lanes, sum, distance);
  if (threadIdx.x % warp_lanes == 0) add_atomically(total, sum);
}

u64 fingerprint(Queue& queue, const u64* words, u64 count) {
  const Arena::Scope scope(queue.arena);
  u64* const total = queue.arena.take<u64>(1);
  queue.fill_bytes(total, 1, 0);
  launch(queue.stream, add_scrambled, divide_up(count, words_per_block), words, count, total);
  return read_back(queue, total);
}

bool are_in_order(Queue& queue, const u64* words, u64 count, unsigned low_bit) {
  return CudaBackend(queue).first_failure(count - 1, [=] GPUSA_PORTABLE(u64 i) {
    return words[i] >> low_bit <= words[i + 1] >> low_bit;
  }) == no_row;
}

}  // namespace gpusa::detail
