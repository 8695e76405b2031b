#include "cuda/backend.cuh"

namespace gpusa::detail {

void queue_suffix_array(Queue& queue, ResidentText text, PrimitiveAlgorithm algorithm, u32* sa) {
  CudaBackend backend(queue);
  with_symbols(text, [&](const auto* symbols) {
    sort_over_primitives(backend, algorithm, symbols, text.size, text.collection, sa);
  });
}

}  // namespace gpusa::detail
