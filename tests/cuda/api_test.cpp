#include <gtest/gtest.h>

#include <gpusa/cuda.hpp>
#include <gpusa/gpusa.hpp>

#include "common/dc3.hpp"
#include "cuda/runtime.hpp"
#include "tests/support/texts.hpp"

namespace {
std::atomic<unsigned> allocations = 0;
}  // namespace

// The linker sends every allocation of this program here, CUB's and Thrust's too.
// NOLINTBEGIN(bugprone-reserved-identifier,readability-identifier-naming): the names are the linker's
extern "C" {
cudaError_t __real_cudaMalloc(void**, size_t);
cudaError_t __real_cudaMallocAsync(void**, size_t, cudaStream_t);
cudaError_t __real_cudaMallocManaged(void**, size_t, unsigned);
cudaError_t __wrap_cudaMalloc(void** out, size_t size) { return ++allocations, __real_cudaMalloc(out, size); }
cudaError_t __wrap_cudaMallocAsync(void** out, size_t size, cudaStream_t stream) {
  return ++allocations, __real_cudaMallocAsync(out, size, stream);
}
cudaError_t __wrap_cudaMallocManaged(void** out, size_t size, unsigned flags) {
  return ++allocations, __real_cudaMallocManaged(out, size, flags);
}
}
// NOLINTEND(bugprone-reserved-identifier,readability-identifier-naming)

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
    const unsigned before = allocations;
    const cuda::Workspace workspace(cuda::workspace_bytes(n, algorithm));
    const Stream stream = make_stream();
    const cuda::DeviceText on_device(text.data(), n, kind);
    cuda::build_suffix_array(on_device, sa.data(), workspace, stream.get(), algorithm);
    cuda::build_lcp_array(on_device, sa.data(), lcp.data(), workspace, stream.get());
    cuda::build_bwt(on_device, sa.data(), bwt.data(), stream.get());
    cuda::check_suffix_array(on_device, sa.data(), workspace, stream.get());
    EXPECT_EQ(allocations, before + 1);  // the workspace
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

TEST(DeviceApi, TheMergeOfDc3HasAnOrderOfAllSuffixes) {
  Random random(2);
  const Bytes text = bytes(repeat(random_text(random, 9, "AC"), 61));
  const Arrays expected = naive_arrays(text, TextKind::raw);
  std::vector<u32> ranks(text.size());
  u32 rank = 0;
  for (const u64 p : expected.sa) {
    if (p % 3 != 0) ranks[p - p / 3 - 1] = ++rank;
  }
  const MergeItemAt<u8, u32> item_at{{text.data(), text.size(), nullptr, 256, false}, ranks.data()};
  for (u64 i = 0; i < text.size(); ++i) {
    for (u64 j = 0; j < text.size(); ++j)
      ASSERT_EQ(MergeOrder{false}(item_at(expected.sa[i]), item_at(expected.sa[j])), i < j);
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
