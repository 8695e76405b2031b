#include "cpu/platform/parallel.hpp"

#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/parallel_pipeline.h>

namespace gpusa::detail {
namespace {

// When TBB cancels a nested loop because a sibling threw, that loop returns with its work half done, and
// its caller would go on with it. A loop in a group of its own always ends in full, or throws.
tbb::task_group_context own_group() { return {tbb::task_group_context::isolated}; }

void run_pipeline(Context& context, u64 in_flight, FunctionRef<bool(u64)> first,
                  FunctionRef<void(u64)> middle, FunctionRef<void(u64)> last) {
  u64 next = 0;
  const auto start = [&] {
    context.check_cancelled();
    return first(next);
  };
  if (context.threads() == 1) {
    for (; start(); ++next) {
      middle(next);
      last(next);
    }
    return;
  }
  const auto source = [&](tbb::flow_control& flow) {
    if (!start()) flow.stop();
    return next++;
  };
  const auto work = [&](u64 i) {
    middle(i);
    return i;
  };
  const auto in_order = [&](u64 i) {
    const Context::Stopwatch stopwatch(context, false);
    last(i);
  };
  const Context::Stopwatch stopwatch(context, true);
  auto group = own_group();
  tbb::parallel_pipeline(in_flight,
                         tbb::make_filter<void, u64>(tbb::filter_mode::serial_in_order, source) &
                             tbb::make_filter<u64, u64>(tbb::filter_mode::parallel, work) &
                             tbb::make_filter<u64, void>(tbb::filter_mode::serial_in_order, in_order),
                         group);
}

}  // namespace

void for_each_task(Context& context, u64 count, FunctionRef<void(u64)> task) {
  const auto checked = [&](u64 i) {
    context.check_cancelled();
    task(i);
  };
  if (context.threads() == 1 || count <= 1) {
    for (u64 i = 0; i < count; ++i) checked(i);
  } else {
    const Context::Stopwatch stopwatch(context, true);
    auto group = own_group();
    tbb::parallel_for(u64{0}, count, checked, tbb::simple_partitioner(), group);
  }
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
