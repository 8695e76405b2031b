// A stream with its working memory, and the primitives that are the same for every caller.
#pragma once

#include <functional>

#include "cuda/device.hpp"
#include "cuda/runtime.hpp"

namespace gpusa::detail {

class Queue {
 public:
  Queue(cudaStream_t on_stream, void* memory, u64 bytes) : arena(memory, bytes, true), stream(on_stream) {}

  Arena arena;
  cudaStream_t stream;
  std::function<void()> on_step;

  template <class T>
  void exclusive_sum(T* values, u64 count);
  template <class Key, class Value>
  void sort_pairs(Pairs<Key, Value>& pairs, u64 count, unsigned bits);
  // Returns whichever of the two buffers holds the result.
  u64* sort_segments(u64* words, u64* spare, u64 count, const u32* offsets, u64 segments, unsigned low_bit,
                     unsigned high_bit);
  u64* sort_words(u64* words, u64* spare, u64 count, unsigned low_bit, unsigned high_bit);

  template <class T>
  void copy(const T* from, u64 count, T* to) {
    transfer(from, count * sizeof(T), to, cudaMemcpyDeviceToDevice);
  }
  // Pageable memory is free again on return; pinned memory, after the next wait.
  template <class T>
  void upload(const T* from, u64 count, T* to) {
    transfer(from, count * sizeof(T), to, cudaMemcpyHostToDevice);
  }
  template <class T>
  void download(const T* from, u64 count, T* to) {
    transfer(from, count * sizeof(T), to, cudaMemcpyDeviceToHost);
    wait();
  }

  void wait() const { check_cuda(cudaStreamSynchronize(stream), "finish its work"); }
  void end_step(u64) const {
    if (on_step) on_step();
  }

 private:
  void transfer(const void* from, u64 bytes, void* to, cudaMemcpyKind kind) const {
    check_cuda(cudaMemcpyAsync(to, from, bytes, kind, stream), "copy memory");
  }
};

// A text on the device.
struct ResidentText {
  const void* symbols;
  u64 size;
  unsigned symbol_bytes;
  bool collection;
};

// These only queue their work, and wait where they need a count. The text is not empty.
void queue_suffix_array(Queue& queue, ResidentText text, PrimitiveAlgorithm algorithm, u32* sa);
void queue_lcp_array(Queue& queue, ResidentText text, const u32* sa, u32* lcp);
void queue_bwt(Queue& queue, ResidentText text, const u32* sa, void* bwt);
void check_resident_array(Queue& queue, ResidentText text, const u32* sa);

}  // namespace gpusa::detail
