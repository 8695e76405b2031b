#include <gtest/gtest.h>

#include <gpusa/cuda.hpp>
#include <gpusa/gpusa.hpp>

#include "cuda/runtime.hpp"
#include "tests/support/texts.hpp"

namespace gpusa::test {
namespace {

using namespace detail;

template <class T>
class OnDevice {
 public:
  explicit OnDevice(const std::vector<T>& values)
      : size_(values.size()), memory_(allocate_on_device(size_ * sizeof(T))) {
    check_cuda(cudaMemcpy(data(), values.data(), size_ * sizeof(T), cudaMemcpyHostToDevice), "copy");
  }
  T* data() const { return static_cast<T*>(memory_.get()); }
  std::vector<u64> read() const {
    std::vector<T> values(size_);
    check_cuda(cudaMemcpy(values.data(), data(), size_ * sizeof(T), cudaMemcpyDeviceToHost), "copy");
    return {values.begin(), values.end()};
  }

 private:
  std::size_t size_;
  DeviceMemory memory_;
};

std::size_t free_bytes() {
  std::size_t free = 0;
  std::size_t total = 0;
  check_cuda(cudaMemGetInfo(&free, &total), "measure");
  return free;
}

template <class Symbol>
class DevicePointers : public testing::Test {};
using Symbols = testing::Types<u8, u16, u32>;
TYPED_TEST_SUITE(DevicePointers, Symbols, testing::internal::DefaultNameGenerator);

TYPED_TEST(DevicePointers, GiveAllArraysOnTheCallersStreamAndWorkspace) {
  Random random(1);
  const std::string record = genome(random, 1500);
  const Bytes narrow = collection({record, record});
  const std::size_t n = narrow.size();
  const OnDevice text(std::vector<TypeParam>(narrow.begin(), narrow.end()));
  const OnDevice sa{std::vector<u32>(n)};
  const OnDevice lcp{std::vector<u32>(n)};
  const OnDevice bwt{std::vector<TypeParam>(n)};
  for (const auto& [algorithm, kind] :
       {std::pair{Algorithm::automatic, TextKind::collection}, {Algorithm::dc3, TextKind::raw}}) {
    const cuda::Workspace workspace(cuda::workspace_bytes(n, algorithm));
    const Stream stream = make_stream();
    const cuda::DeviceText on_device(text.data(), n, kind);
    const auto build_all = [&, chosen = algorithm] {
      cuda::build_suffix_array(on_device, sa.data(), workspace, stream.get(), chosen);
      cuda::build_lcp_array(on_device, sa.data(), lcp.data(), workspace, stream.get());
      cuda::build_bwt(on_device, sa.data(), bwt.data(), stream.get());
      cuda::check_suffix_array(on_device, sa.data(), workspace, stream.get());
    };
    build_all();  // loads the kernels
    const std::size_t before = free_bytes();
    build_all();
    EXPECT_EQ(free_bytes(), before);
    const Arrays expected = naive_arrays(narrow, kind);
    EXPECT_EQ(sa.read(), expected.sa);
    EXPECT_EQ(lcp.read(), expected.lcp);
    EXPECT_TRUE(std::ranges::equal(bwt.read(), expected.bwt));
  }
}

TEST(DeviceApi, TheCheckerRejectsEachKindOfDamage) {
  const OnDevice text(bytes("banana"));
  const cuda::Workspace workspace(cuda::workspace_bytes(6));
  for (const std::vector<u32>& wrong :
       {std::vector<u32>{5, 1, 3, 0, 4, 2}, {5, 3, 1, 0, 4, 4}, {5, 3, 1, 0, 4, 6}, {0, 5, 3, 1, 4, 2}}) {
    EXPECT_THROW(cuda::check_suffix_array({text.data(), 6}, OnDevice(wrong).data(), workspace), CheckFailed);
  }
}

TEST(DeviceApi, RefusesHostPointersAndSmallWorkspaces) {
  const Bytes on_host = bytes("banana");
  const OnDevice text(on_host);
  const OnDevice sa{std::vector<u32>(6)};
  const cuda::Workspace workspace(cuda::workspace_bytes(6));
  EXPECT_THROW(cuda::build_suffix_array({on_host.data(), 6}, sa.data(), workspace), InvalidArgument);
  EXPECT_THROW(cuda::build_suffix_array({text.data(), 6}, sa.data(), cuda::Workspace(64)), InvalidArgument);
  EXPECT_THROW(cuda::build_suffix_array({text.data(), 6, TextKind::collection}, sa.data(), workspace),
               InvalidArgument);
}

TEST(DeviceApi, LeavesTheCurrentDeviceAsItWas) {
  if (find_hardware().devices.size() < 2) GTEST_SKIP() << "needs two devices";
  const OnDevice text(bytes("banana"));
  const OnDevice sa{std::vector<u32>(6)};
  const cuda::Workspace workspace(cuda::workspace_bytes(6));
  {
    const DeviceScope other(1);
    cuda::build_suffix_array({text.data(), 6}, sa.data(), workspace);
    EXPECT_EQ(suffix_array("ba", {.device = Device::cuda, .device_ids = {0}}), (std::vector<u32>{1, 0}));
    int current = 0;
    check_cuda(cudaGetDevice(&current), "ask");
    EXPECT_EQ(current, 1);
  }
  EXPECT_EQ(sa.read(), (std::vector<u64>{5, 3, 1, 0, 4, 2}));
}

}  // namespace
}  // namespace gpusa::test
