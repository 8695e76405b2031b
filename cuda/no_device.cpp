// The device interface of a build without CUDA.
#include <gpusa/cuda.hpp>

#include "cuda/device.hpp"

namespace gpusa {
namespace {

[[noreturn]] void refuse() { throw DeviceError("no CUDA device: this gpusa was built without CUDA"); }

}  // namespace

namespace detail {

bool built_with_cuda() { return false; }
std::vector<DeviceInfo> list_devices() { refuse(); }
int current_device() { refuse(); }
u64 free_device_bytes(int) { refuse(); }
void sort_on_device(const WholeSort&) { refuse(); }
std::unique_ptr<KeySorter> make_device_key_sorter(std::span<const int>, u64) { refuse(); }

}  // namespace detail

namespace cuda {

std::size_t workspace_bytes(std::size_t, Algorithm) { refuse(); }
Workspace::Workspace(std::size_t) { refuse(); }
Workspace::~Workspace() { scratch_ = {}; }
void build_suffix_array(DeviceText, std::uint32_t*, Scratch, CUstream_st*, Algorithm) { refuse(); }
void build_lcp_array(DeviceText, const std::uint32_t*, std::uint32_t*, Scratch, CUstream_st*) { refuse(); }
void build_bwt(DeviceText, const std::uint32_t*, void*, CUstream_st*) { refuse(); }
void check_suffix_array(DeviceText, const std::uint32_t*, Scratch, CUstream_st*) { refuse(); }

}  // namespace cuda
}  // namespace gpusa
