// Devices, errors, and the report at exit.
#include "tests/ptxsim/runtime.hpp"

namespace ptxsim {
namespace {

[[gnu::destructor]] void report() {
  const char* path = secure_getenv("PTXSIM_REPORT");
  Runtime& rt = runtime();
  std::FILE* out = path && rt.allocations > 0 ? std::fopen(path, "w") : nullptr;
  if (!out) return;
  Cost total;
  std::multimap<u64, const std::string*, std::greater<>> by_traffic;
  for (const auto& [name, c] : rt.costs) {
    total = {total.launches + c.launches, total.instructions + c.instructions, total.traffic + c.traffic};
    by_traffic.emplace(c.traffic, &name);
  }
  u64 peak = 0, in_use = 0, leaked = 0;
  for (const Device& d : rt.devices) peak = std::max(peak, d.peak), in_use += d.peak > 0, leaked += d.used;
  (void)std::fprintf(out,
                     "traffic_bytes %lu\nwarp_instructions %lu\nlaunches %lu\nhost_waits %lu\nallocations "
                     "%lu\npeak_device_bytes %lu\n"
                     "devices_used %lu\nto_device_bytes %lu\nto_host_bytes %lu\nleaked_device_bytes %lu\n\n# "
                     "traffic_bytes warp_instructions launches kernel\n",
                     total.traffic, total.instructions, total.launches, rt.waits, rt.allocations, peak,
                     in_use, rt.to_device, rt.to_host, leaked);
  for (const auto& [traffic, name] : by_traffic)
    (void)std::fprintf(out, "%lu %lu %lu %.400s\n", traffic, rt.costs[*name].instructions,
                       rt.costs[*name].launches, name->c_str());
  (void)std::fclose(out);
}

}  // namespace
}  // namespace ptxsim

using namespace ptxsim;

extern "C" {

cudaError_t cudaGetDeviceCount(int* out) {
  *out = runtime().devices.size();
  return *out > 0 ? cudaSuccess : error(cudaErrorNoDevice);
}
cudaError_t cudaGetDevice(int* out) {
  ON_DEVICE;
  return *out = current_device, cudaSuccess;
}
cudaError_t cudaSetDevice(int device) {
  ON_DEVICE;
  return size_t(device) < rt.devices.size() ? (current_device = device, cudaSuccess)
                                            : error(cudaErrorInvalidDevice);
}
cudaError_t cudaDriverGetVersion(int* out) { return *out = CUDART_VERSION, cudaSuccess; }
cudaError_t cudaRuntimeGetVersion(int* out) { return *out = CUDART_VERSION, cudaSuccess; }
cudaError_t cudaDeviceGetAttribute(int* out, cudaDeviceAttr attribute, int device) {
  static const std::map<cudaDeviceAttr, int> known{
      {cudaDevAttrMaxThreadsPerBlock, 1024},
      {cudaDevAttrMaxBlockDimX, 1024},
      {cudaDevAttrMaxGridDimX, 0x7FFFFFFF},
      {cudaDevAttrMaxGridDimY, 65535},
      {cudaDevAttrMaxGridDimZ, 65535},
      {cudaDevAttrWarpSize, warp_size},
      {cudaDevAttrMaxSharedMemoryPerBlock, static_shared_limit},
      {cudaDevAttrMaxSharedMemoryPerBlockOptin, opt_in_shared_limit},
      {cudaDevAttrMaxSharedMemoryPerMultiprocessor, 100 << 10},
      {cudaDevAttrReservedSharedMemoryPerBlock, 1024},
      {cudaDevAttrMultiProcessorCount, multiprocessors},
      {cudaDevAttrMaxThreadsPerMultiProcessor, threads_per_multiprocessor},
      {cudaDevAttrMaxBlocksPerMultiprocessor, 16},
      {cudaDevAttrMaxRegistersPerBlock, 65536},
      {cudaDevAttrL2CacheSize, 256 << 10},
      {cudaDevAttrComputeCapabilityMajor, 8},
      {cudaDevAttrComputeCapabilityMinor, 9},
      {cudaDevAttrAsyncEngineCount, 2},
      {cudaDevAttrUnifiedAddressing, 1},
      {cudaDevAttrMemoryPoolsSupported, 1},
      {cudaDevAttrComputeMode, 0}};
  ON_DEVICE;
  if (size_t(device) >= rt.devices.size()) return error(cudaErrorInvalidDevice);
  if (!known.count(attribute)) fail("device attribute " + std::to_string(attribute) + " is not modelled");
  return *out = known.at(attribute), cudaSuccess;
}
cudaError_t cudaGetDeviceProperties(cudaDeviceProp* out, int device) {
  ON_DEVICE;
  if (size_t(device) >= rt.devices.size()) return error(cudaErrorInvalidDevice);
  *out = {};
  std::strcpy(out->name, "ptxsim (an interpreter, not a GPU)");
  out->totalGlobalMem = rt.capacity;
  out->major = 8, out->minor = 9, out->warpSize = warp_size, out->maxThreadsPerBlock = 1024,
  out->l2CacheSize = 256 << 10;
  out->multiProcessorCount = multiprocessors, out->maxThreadsPerMultiProcessor = threads_per_multiprocessor;
  out->sharedMemPerBlock = static_shared_limit, out->sharedMemPerBlockOptin = opt_in_shared_limit;
  return cudaSuccess;
}
cudaError_t cudaGetLastError() { return std::exchange(last_error, cudaSuccess); }
cudaError_t cudaPeekAtLastError() { return last_error; }

}  // extern "C"
