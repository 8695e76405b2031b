// Finding devices, and sorting a text that lies in host memory on one.
#include "cuda/queue.hpp"

namespace gpusa::detail {
namespace {

int count_devices() {
  int count = 0;
  const cudaError_t status = cudaGetDeviceCount(&count);
  if (status == cudaSuccess && count > 0) return count;
  cudaGetLastError();
  const bool no_driver = status == cudaErrorInsufficientDriver;
  throw DeviceError(std::string("no CUDA device: ") +
                    (no_driver ? "the NVIDIA driver is missing, or older than this build needs"
                               : cudaGetErrorString(status)));
}

}  // namespace

bool built_with_cuda() { return true; }

std::vector<DeviceInfo> list_devices() {
  std::vector<DeviceInfo> devices;
  for (int id = 0, count = count_devices(); id < count; ++id) {
    cudaDeviceProp properties{};
    check_cuda(cudaGetDeviceProperties(&properties, id), "describe a device");
    devices.push_back(
        {id, properties.name, 10 * properties.major + properties.minor, properties.totalGlobalMem});
  }
  return devices;
}

int current_device() {
  count_devices();
  int device = 0;
  check_cuda(cudaGetDevice(&device), "find a device");
  return device;
}

u64 free_device_bytes(int device) {
  if (const int count = count_devices(); device < 0 || device >= count) {
    throw DeviceError("no CUDA device " + std::to_string(device) + ": this machine has " +
                      std::to_string(count) + ", numbered from 0");
  }
  const DeviceScope scope(device);
  std::size_t free = 0;
  std::size_t total = 0;
  check_cuda(cudaMemGetInfo(&free, &total), "measure the free device memory");
  return free;
}

void sort_on_device(const WholeSort& job) {
  const auto begin_phase = [&](const char* name) {
    if (job.on_phase) job.on_phase(name);
  };
  begin_phase("start device");
  const DeviceScope scope(job.device);
  const DeviceMemory memory = allocate_on_device(job.bytes);
  const Stream stream = make_stream();
  Queue queue(stream.get(), memory.get(), job.bytes);
  queue.on_step = job.on_step;
  const auto run_phase = [&](const char* name, const auto& work) {
    begin_phase(name);
    work();
    queue.wait();
  };

  u8* const symbols = queue.arena.take<u8>(job.size * job.symbol_bytes);
  u32* const sa = queue.arena.take<u32>(job.size);
  const ResidentText text{symbols, job.size, job.symbol_bytes, job.collection};
  run_phase("transfer",
            [&] { queue.upload(static_cast<const u8*>(job.text), job.size * job.symbol_bytes, symbols); });
  run_phase("sort", [&] { queue_suffix_array(queue, text, job.algorithm, sa); });
  if (job.check) run_phase("verify", [&] { check_resident_array(queue, text, sa); });
  run_phase("transfer", [&] { queue.download(sa, job.size, job.sa); });

  u32* const result = queue.arena.take<u32>(job.size);
  if (job.lcp != nullptr) {
    run_phase("lcp", [&] { queue_lcp_array(queue, text, sa, result); });
    run_phase("transfer", [&] { queue.download(result, job.size, job.lcp); });
  }
  if (job.bwt != nullptr) {
    run_phase("bwt", [&] { queue_bwt(queue, text, sa, result); });
    run_phase("transfer", [&] {
      queue.download(reinterpret_cast<const u8*>(result), job.size * job.symbol_bytes, job.bwt);
    });
  }
}

}  // namespace gpusa::detail
