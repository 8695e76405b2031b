// All use of oneTBB. ThreadSanitizer leaves this file alone, and learns from Handovers what it promises.
#include "cpu/platform/parallel.hpp"

#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/parallel_pipeline.h>
#include <oneapi/tbb/task_arena.h>

#include <optional>

#include "cpu/platform/arena.hpp"
#include "cpu/platform/sanitizers.hpp"

namespace gpusa::detail {
namespace {

// When TBB cancels a nested loop because a sibling threw, that loop returns with its work half done, and
// its caller would go on with it. A loop in a group of its own always ends in full, or throws.
tbb::task_group_context own_group() { return {tbb::task_group_context::isolated}; }

// Buffers that go by thread_index() pass from thread to thread with the slot.
Handover& slot_handover() {
  static std::array<Handover, 256> slots;
  return slots[arena_slot() % slots.size()];
}

// Counts as serial time, but for the parallel loops that it starts.
class OrderedStage {
 public:
  explicit OrderedStage(Context& context) : context_(context), outer_(std::exchange(current, this)) {
    resume();
  }
  ~OrderedStage() { current = outer_; }
  OrderedStage(const OrderedStage&) = delete;
  OrderedStage& operator=(const OrderedStage&) = delete;

  void pause() { stopwatch_.reset(); }
  void resume() { stopwatch_.emplace(context_, false); }

  static inline thread_local OrderedStage* current = nullptr;

 private:
  Context& context_;
  OrderedStage* outer_;
  std::optional<Context::Stopwatch> stopwatch_;
};

// Counts as parallel time. Its tasks start after what came before it, and end before what follows.
class Region {
 public:
  explicit Region(Context& context)
      : context_(context), stopwatch_(context, true), stage_(std::exchange(OrderedStage::current, nullptr)) {
    if (stage_ != nullptr) stage_->pause();
    fork_.give();
  }
  ~Region() {
    join_.take();
    if ((OrderedStage::current = stage_) != nullptr) stage_->resume();
  }
  Region(const Region&) = delete;
  Region& operator=(const Region&) = delete;

  void run(FunctionRef<void()> task) {
    const Turn in_region(fork_, join_);
    const Turn in_slot(slot_handover());
    context_.check_cancelled();
    task();
  }

 private:
  Context& context_;
  Context::Stopwatch stopwatch_;
  OrderedStage* stage_;
  Handover fork_;
  Handover join_;
};

void run_pipeline(Context& context, u64 in_flight, FunctionRef<bool(u64)> first,
                  FunctionRef<void(u64)> middle, FunctionRef<void(u64)> last) {
  u64 next = 0;
  if (context.threads() == 1) {
    for (; context.check_cancelled(), first(next); ++next) {
      middle(next);
      last(next);
    }
    return;
  }
  std::vector<Handover> tokens(in_flight);
  Handover first_stage;
  Handover last_stage;
  Region region(context);
  const auto run_stage = [&](u64 i, FunctionRef<void()> stage) {
    region.run([&] {
      const Turn turn(tokens[i % in_flight]);
      stage();
    });
    return i;
  };
  const auto source = [&](tbb::flow_control& flow) {
    const Turn turn(first_stage);
    run_stage(next, [&] {
      const OrderedStage stage(context);
      if (!first(next)) flow.stop();
    });
    return next++;
  };
  const auto work = [&](u64 i) { return run_stage(i, [&] { middle(i); }); };
  const auto in_order = [&](u64 i) {
    const Turn turn(last_stage);
    run_stage(i, [&] {
      const OrderedStage stage(context);
      last(i);
    });
  };
  auto group = own_group();
  tbb::parallel_pipeline(in_flight,
                         tbb::make_filter<void, u64>(tbb::filter_mode::serial_in_order, source) &
                             tbb::make_filter<u64, u64>(tbb::filter_mode::parallel, work) &
                             tbb::make_filter<u64, void>(tbb::filter_mode::serial_in_order, in_order),
                         group);
}

}  // namespace

unsigned most_arena_threads() {
  return static_cast<unsigned>(
      tbb::global_control::active_value(tbb::global_control::max_allowed_parallelism));
}

void run_in_arena(unsigned threads, FunctionRef<void()> body) {
  if (threads == 1) return body();
  // TBB prints a warning if an arena asks for more threads than the process allows.
  tbb::task_arena(static_cast<int>(std::min(threads, most_arena_threads()))).execute(body);
}

unsigned arena_slot() { return tbb::this_task_arena::current_thread_index(); }

void for_each_task(Context& context, u64 count, FunctionRef<void(u64)> task) {
  if (context.threads() == 1 || count <= 1) {
    for (u64 i = 0; i < count; ++i) {
      context.check_cancelled();
      task(i);
    }
    return;
  }
  Region region(context);
  auto group = own_group();
  tbb::parallel_for(
      u64{0}, count, [&](u64 i) { region.run([&] { task(i); }); }, tbb::simple_partitioner(), group);
}

void for_each_in_order(Context& context, u64 count, u64 in_flight, FunctionRef<void(u64)> work,
                       FunctionRef<void(u64)> finish) {
  run_pipeline(context, in_flight, [count](u64 i) { return i < count; }, work, finish);
}

void produce_and_consume(Context& context, u64 in_flight, FunctionRef<bool(u64)> produce,
                         FunctionRef<void(u64)> consume) {
  run_pipeline(context, in_flight, produce, [](u64) {}, consume);
}

}  // namespace gpusa::detail
