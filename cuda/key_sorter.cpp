// Streams words through the devices: host → pinned buffer → device, and back. Host threads each take a free
// lane, so one lane's copies overlap another's sort, and both overlap the host's work on finished words.
#include <condition_variable>
#include <cstring>
#include <deque>
#include <mutex>

#include "cuda/queue.hpp"

namespace gpusa::detail {
namespace {

class Lane {
 public:
  Lane(int device, u64 capacity)
      : device_(device), bytes_(Lanes::device_bytes(capacity) / Lanes::per_device) {
    const DeviceScope scope(device);
    memory_ = allocate_on_device(bytes_);
    pinned_ = allocate_pinned(capacity * sizeof(u64));
    stream_ = make_stream();
  }

  void sort(std::span<u64> words, std::span<const u32> offsets, unsigned low_bit, unsigned high_bit) {
    const DeviceScope scope(device_);
    Queue queue(stream_.get(), memory_.get(), bytes_);
    auto* const pinned = static_cast<u64*>(pinned_.get());
    u64* sorted = queue.arena.take<u64>(words.size());
    u64* const spare = queue.arena.take<u64>(words.size());
    std::memcpy(pinned, words.data(), words.size_bytes());
    queue.upload(pinned, words.size(), sorted);
    if (offsets.size() == 2) {  // a segmented sort would give it one block
      sorted = queue.sort_words(sorted, spare, words.size(), low_bit, high_bit);
    } else {
      u32* const edges = queue.arena.take<u32>(offsets.size());
      queue.upload(offsets.data(), offsets.size(), edges);
      sorted = queue.sort_segments(sorted, spare, words.size(), edges, offsets.size() - 1, low_bit, high_bit);
    }
    queue.download(sorted, words.size(), pinned);
    std::memcpy(words.data(), pinned, words.size_bytes());
  }

 private:
  int device_;
  u64 bytes_;
  DeviceMemory memory_;
  PinnedMemory pinned_;
  Stream stream_;
};

class DeviceKeySorter final : public KeySorter {
 public:
  DeviceKeySorter(std::span<const int> devices, u64 capacity) : capacity_(capacity) {
    for (u64 i = 0; i < Lanes::per_device; ++i) {
      for (const int device : devices) idle_.push_back(std::make_unique<Lane>(device, capacity));
    }
  }

  u64 capacity() const override { return capacity_; }

  bool sort(std::span<u64> words, std::span<const u32> offsets, unsigned low_bit,
            unsigned high_bit) override {
    // A lane has room for the edges of segments that average two words; tinier ones are no work for the host.
    if (offsets.size() > capacity_ / 2 + 2) return false;
    const auto give_back = [this](Lane* lane) {
      const std::lock_guard lock(mutex_);
      idle_.emplace_back(lane);
      became_idle_.notify_one();
    };
    const std::unique_ptr<Lane, decltype(give_back)> lane(take_lane().release(), give_back);
    lane->sort(words, offsets, low_bit, high_bit);
    return true;
  }

 private:
  // In turn, so that all devices get work however few threads there are.
  std::unique_ptr<Lane> take_lane() {
    std::unique_lock lock(mutex_);
    became_idle_.wait(lock, [&] { return !idle_.empty(); });
    std::unique_ptr<Lane> lane = std::move(idle_.front());
    idle_.pop_front();
    return lane;
  }

  u64 capacity_;
  std::mutex mutex_;
  std::condition_variable became_idle_;
  std::deque<std::unique_ptr<Lane>> idle_;
};

}  // namespace

std::unique_ptr<KeySorter> make_device_key_sorter(std::span<const int> devices, u64 lane_capacity) {
  return std::make_unique<DeviceKeySorter>(devices, lane_capacity);
}

}  // namespace gpusa::detail
