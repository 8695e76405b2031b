#include "cpu/sort/primitives/on_primitives.hpp"

#include "cpu/sort/primitives/tbb_backend.hpp"

namespace gpusa::detail {

template <class Symbol, class Entry>
void sort_on_host_primitives(Context& context, PrimitiveAlgorithm algorithm, std::span<const Symbol> text,
                             bool collection, Entry* sa) {
  context.begin_phase("sort", algorithm == PrimitiveAlgorithm::dc3 ? text.size() : 0);
  TbbBackend backend(context, workspace_bytes<Entry>(algorithm, text.size()));
  sort_over_primitives(backend, algorithm, text.data(), text.size(), collection, sa);
}

template void sort_on_host_primitives(Context&, PrimitiveAlgorithm, std::span<const u8>, bool, u32*);
template void sort_on_host_primitives(Context&, PrimitiveAlgorithm, std::span<const u8>, bool, u64*);
template void sort_on_host_primitives(Context&, PrimitiveAlgorithm, std::span<const u32>, bool, u32*);
template void sort_on_host_primitives(Context&, PrimitiveAlgorithm, std::span<const u64>, bool, u64*);

}  // namespace gpusa::detail
