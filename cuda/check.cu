// The checker on the device (Burkhardt and Kärkkäinen 2003). It shares only the kernel launch with the
// sorters.
#include "cuda/backend.cuh"

namespace gpusa::detail {

constexpr u32 no_fault = ~u32{0};

// Afterwards slot_after[p] is one more than suffix p's slot, and 0 for the empty suffix.
__global__ void __launch_bounds__(block_threads)
    check_permutation(const u32* sa, u64 size, u32* slot_after, u32* first_fault) {
  const u64 i = global_thread();
  if (i < size && (sa[i] >= size || atomicExch(&slot_after[sa[i]], static_cast<u32>(i + 1)) != 0))
    atomicMin(first_fault, static_cast<u32>(i));
}

template <class Symbol>
__global__ void __launch_bounds__(block_threads)
    check_order(const Symbol* text, bool collection, const u32* sa, u64 size, const u32* slot_after,
                u32* first_fault) {
  const u64 i = global_thread() + 1;
  if (i >= size) return;
  const u64 a = sa[i - 1];
  const u64 b = sa[i];
  const bool ordered = text[a] != text[b]           ? text[a] < text[b]
                       : collection && text[a] == 0 ? a < b
                                                    : slot_after[a + 1] < slot_after[b + 1];
  if (!ordered) atomicMin(first_fault, static_cast<u32>(i));
}

void check_resident_array(Queue& queue, ResidentText text, const u32* sa) {
  const Arena::Scope scope(queue.arena);
  u32* const slot_after = queue.arena.take<u32>(text.size + 1);
  u32* const first_fault = queue.arena.take<u32>(1);
  const auto reject_if_faulty = [&](const char* why) {
    const u32 slot = read_back(queue, first_fault);
    if (slot != no_fault)
      throw CheckFailed("entry " + std::to_string(slot) + " of the suffix array is " + why);
  };
  check_cuda(cudaMemsetAsync(slot_after, 0, (text.size + 1) * sizeof(u32), queue.stream), "clear memory");
  queue.upload(&no_fault, 1, first_fault);
  const u64 blocks = divide_up(text.size, block_threads);
  launch(queue.stream, check_permutation, blocks, sa, text.size, slot_after, first_fault);
  reject_if_faulty("beyond the text, or the same as another");
  with_symbols(text, [&]<class Symbol>(const Symbol* symbols) {
    launch(queue.stream, check_order<Symbol>, blocks, symbols, text.collection, sa, text.size,
           static_cast<const u32*>(slot_after), first_fault);
  });
  reject_if_faulty("out of order");
}

}  // namespace gpusa::detail
