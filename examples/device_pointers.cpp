// Sorts a text that is on the card already, on the caller's stream.
#include <cuda_runtime_api.h>

#include <array>
#include <gpusa/cuda.hpp>
#include <iostream>

namespace {

void check(cudaError_t status) {
  if (status != cudaSuccess) throw std::runtime_error(cudaGetErrorString(status));
}

}  // namespace

int main() try {
  constexpr std::size_t n = 6;
  cudaStream_t stream = nullptr;
  void* text = nullptr;
  void* sa = nullptr;
  check(cudaStreamCreate(&stream));
  check(cudaMalloc(&text, n));
  check(cudaMalloc(&sa, n * sizeof(std::uint32_t)));
  check(cudaMemcpyAsync(text, "banana", n, cudaMemcpyHostToDevice, stream));

  const gpusa::cuda::Workspace workspace(gpusa::cuda::workspace_bytes(n));  // serves any number of calls
  gpusa::cuda::build_suffix_array({static_cast<const std::uint8_t*>(text), n},
                                  static_cast<std::uint32_t*>(sa), workspace, stream);

  std::array<std::uint32_t, n> result{};
  check(cudaMemcpyAsync(result.data(), sa, sizeof result, cudaMemcpyDeviceToHost, stream));
  check(cudaStreamSynchronize(stream));
  for (const std::uint32_t position : result) std::cout << position << '\n';
  check(cudaFree(sa));
  check(cudaFree(text));
  check(cudaStreamDestroy(stream));
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
