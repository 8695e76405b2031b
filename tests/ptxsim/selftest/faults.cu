// One deliberate CUDA mistake a run, named by the argument; "none" makes none. Exits 0 on a right result.
#include <string>

__noinline__ __device__ int next(const int* values, int i) { return values[i] + 1; }
__global__ void increment(const int* in, int* out, int shift, int n) {
  const int i = blockIdx.x * blockDim.x + threadIdx.x;
  if (i < n) out[i] = next(in, (i + shift) % n);
}

int main(int, char** argv) {
  const std::string fault = argv[1];
  const int n = 1000;
  int *in, *out, *pinned, pageable[n] = {};
  cudaStream_t stream, other;
  cudaStreamCreateWithFlags(&stream, cudaStreamNonBlocking);
  cudaStreamCreateWithFlags(&other, cudaStreamNonBlocking);
  cudaSetDevice(fault == "other-device");
  cudaMalloc(&in, n * sizeof(int));
  cudaSetDevice(0);
  cudaMalloc(&out, n * sizeof(int));
  cudaMallocHost(&pinned, n * sizeof(int));
  if (fault != "uninitialised")
    cudaMemsetAsync(in, 0, n * sizeof(int), fault == "stream-order" ? other : stream);
  if (fault == "use-after-free") cudaFree(in);
  if (fault == "race") increment<<<4, 256, 0, stream>>>(out, out, 1, n);
  increment<<<4, 256, 0, stream>>>(fault == "host-pointer" ? pageable : in, out, 1, n + (fault == "overrun"));
  cudaMemcpyAsync(pinned, out, n * sizeof(int), cudaMemcpyDeviceToHost, stream);
  if (fault != "no-sync") cudaStreamSynchronize(stream);
  return (fault == "device-pointer" ? out : pinned)[n - 1] == 1 ? 0 : 1;
}
