#include "cpu/build/build.hpp"

#include "cpu/sort/in_memory.hpp"

namespace gpusa::detail {
namespace {

// A partition's items are intact when a device fails, so the host can take over where it stands.
class FallingBackKeySorter final : public KeySorter {
 public:
  FallingBackKeySorter(Context& context, std::unique_ptr<KeySorter> device)
      : context_(context), device_(std::move(device)) {}

  u64 capacity() const override { return device_->capacity(); }
  bool sort(std::span<u64> words, std::span<const u32> offsets, unsigned low_bit,
            unsigned high_bit) override {
    try {
      return !failed_ && device_->sort(words, offsets, low_bit, high_bit);
    } catch (const DeviceError& error) {
      if (context_.options().device == Device::cuda) throw;
      if (!failed_.exchange(true)) {
        context_.notice(std::string(error.what()) + "; using the CPU");
        context_.stats.device = Device::cpu;
      }
      return false;
    }
  }

 private:
  Context& context_;
  std::unique_ptr<KeySorter> device_;
  std::atomic<bool> failed_ = false;
};

bool is_host_only(const Options& options) {
  return options.algorithm == Algorithm::sais || options.algorithm == Algorithm::gsaca ||
         options.lcp_method == LcpMethod::induced;
}

bool is_streamed(Algorithm algorithm) {
  return algorithm == Algorithm::partition || algorithm == Algorithm::external_dc3 ||
         algorithm == Algorithm::external_doubling;
}

bool should_try_device(const Options& options, u64 size) {
  if (options.device != Device::automatic) return options.device == Device::cuda;
  const bool made_for_device =
      options.algorithm == Algorithm::doubling || options.algorithm == Algorithm::dc3;
  return built_with_cuda() && !is_host_only(options) && (made_for_device || size >= smallest_device_text);
}

Job describe(const StoredText& text, unsigned symbol_bytes, const Target& target,
             const TextProfile& profile) {
  Job job;
  job.size = text.size() / symbol_bytes;
  job.symbol_bytes = symbol_bytes;
  job.extras = target.output.extras;
  job.caller_entry_bytes = target.entry_bytes;
  job.wants_partitions = target.resumable || target.team != nullptr;
  job.profile = profile;
  job.unpacked_bytes = text.is_in_memory() ? text.held_bytes() : text.size();
  job.held_bytes = text.is_in_memory() ? 0 : text.held_bytes();
  if (const PackedText* packed = text.packed()) {
    job.packed_bytes = packed->bytes();
    job.rare_letter_runs = packed->rare_letter_runs();
  } else if (!text.is_on_disk()) {
    job.packed_bytes = text.size() * profile.packed_bits / 8;
  }
  return job;
}

void plan_and_run(Context& context, std::span<const int> devices, StoredText& text, unsigned symbol_bytes,
                  const Target& target, const TextProfile& profile) {
  const Options& options = context.options();
  // The engines keep buffers for each thread, so a text is small only beside few of them.
  const bool small =
      options.memory == 0 && text.size() < smallest_profiled_text && text.size() * context.threads() < mib;
  Machine machine{context.threads(),
                  small ? Context::memory_taken_for_granted : context.spare_memory() + text.held_bytes(),
                  static_cast<unsigned>(devices.size()),
                  options.device_memory == 0 ? ~u64{0} : options.device_memory};
  // A sixteenth stays free for the driver, and for the kernels that it has yet to load.
  for (const int device : devices)
    machine.device_memory = std::min(machine.device_memory, free_device_bytes(device) / 16 * 15);

  Plan plan = make_plan(describe(text, symbol_bytes, target, profile), machine, options);
  if (plan.algorithm == Algorithm::partition && text.packed() == nullptr) {  // the plan rested on an estimate
    const bool fits = text.to_packed(minus_or_zero(machine.memory, text.held_bytes()));
    Job job = describe(text, symbol_bytes, target, profile);
    if (!fits) job.packed_bytes.reset();
    plan = make_plan(job, machine, options);
  }
  run_plan(context, plan, devices, text, symbol_bytes, target);
}

}  // namespace

Target target_in_memory(void* sa, void* lcp, unsigned entry_bytes) {
  const auto store = [=](const Block& block) {
    const auto copy = [&](std::span<const u64> from, void* to) {
      if (from.empty()) return;
      if (entry_bytes == 8)
        return void(std::copy(from.begin(), from.end(), static_cast<u64*>(to) + block.first));
      vectorised([&] {
        std::transform(from.begin(), from.end(), static_cast<u32*>(to) + block.first,
                       [](u64 entry) { return static_cast<u32>(entry); });
      });
    };
    copy(block.sa, sa);
    copy(block.lcp, lcp);
  };
  return {{{.lcp = lcp != nullptr}, store, true}, sa, lcp, entry_bytes};
}

void check_options(const Options& options, unsigned symbol_bytes) {
  const auto name = [&] {
    return std::string(options.lcp_method == LcpMethod::induced ? "sais" : to_string(options.algorithm));
  };
  if (options.lcp_method == LcpMethod::induced &&
      (symbol_bytes > 1 ||
       (options.algorithm != Algorithm::automatic && options.algorithm != Algorithm::sais))) {
    throw InvalidArgument("only sais induces the LCP array, and only for symbols of one byte");
  }
  if (options.device == Device::cuda && is_host_only(options))
    throw InvalidArgument(name() + " runs on the CPU only; choose doubling, dc3 or partition for a GPU");
  if (symbol_bytes > 1 && is_streamed(options.algorithm))
    throw InvalidArgument(name() + " takes symbols of one byte only; choose sais, gsaca, doubling or dc3");
  if (options.arity != 2 && options.arity != 4)
    throw InvalidArgument("the arity of external doubling is 2 or 4");
}

void run_plan(Context& context, const Plan& plan, std::span<const int> devices, StoredText& text,
              unsigned symbol_bytes, const Target& target) {
  context.stats.algorithm = plan.algorithm;
  context.stats.device = plan.on_device ? Device::cuda : Device::cpu;
  context.stats.partitions = 1;
  context.stats.peak_device_bytes = plan.device_bytes;
  if (text.size() == 0) return;
  if (!is_streamed(plan.algorithm))
    return sort_in_memory(context, plan, plan.on_device ? devices[0] : 0, text.to_bytes(), symbol_bytes,
                          target);

  std::unique_ptr<KeySorter> key_sorter;
  if (plan.on_device)
    key_sorter =
        std::make_unique<FallingBackKeySorter>(context, make_device_key_sorter(devices, plan.lane_capacity));
  if (plan.algorithm == Algorithm::partition) {
    text.to_packed(~u64{0});
    return sort_by_partitions(context, *text.packed(), plan.partition, target.output, key_sorter.get(),
                              target.checkpoints, target.team);
  }
  announce_temporary_disk(context,
                          external_disk_bytes(text.size()) + (text.held_bytes() > 0 ? text.size() : 0));
  text.to_disk();
  sort_externally(context, text, plan.external, key_sorter.get(), target.output);
}

void build(Context& context, StoredText& text, unsigned symbol_bytes, const Target& target) {
  const Options& options = context.options();
  check_options(options, symbol_bytes);
  const u64 size = context.stats.symbols = text.size() / symbol_bytes;
  const bool try_device = should_try_device(options, size);
  if (size == 0 && options.device != Device::cuda) return;
  TextProfile profile;
  if (size >= smallest_profiled_text && !is_host_only(options)) {
    context.begin_phase("plan");
    profile = profile_text(context, text, target.team);
  }
  // A device fails before anything is output, or else the key sorter has dealt with it.
  try {
    if (try_device)
      return plan_and_run(context,
                          options.device_ids.empty() ? std::vector{current_device()} : options.device_ids,
                          text, symbol_bytes, target, profile);
  } catch (const DeviceError& error) {
    if (options.device == Device::cuda)
      throw DeviceError(std::string(error.what()) + ". Use --device auto or cpu to build without a GPU.");
    context.notice(std::string(error.what()) + "; using the CPU");
  }
  plan_and_run(context, {}, text, symbol_bytes, target, profile);
}

}  // namespace gpusa::detail
