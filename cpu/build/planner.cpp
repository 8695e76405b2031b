#include "cpu/build/planner.hpp"

#include "cpu/sort/dense_names.hpp"
#include "cpu/sort/derived_arrays.hpp"
#include "cpu/sort/gsaca/gsaca.hpp"
#include "cpu/sort/partition/rare_suffixes.hpp"
#include "cpu/sort/partition/sample.hpp"
#include "cpu/sort/sais/sais.hpp"

namespace gpusa::detail {
namespace {

// Where more of the text than this lies in long repeats, comparing tied suffixes costs more than inducing
// them,
constexpr double most_repeated_for_partition = 0.15;
// and where more than this does, doubling's rounds cost more than DC3's levels.
constexpr double most_repeated_for_doubling = 0.6;
// With rare symbols or separators this often, most keys stand in for one.
constexpr double most_rare_runs_for_partition = 1.0 / 400;

constexpr u64 usual_period = 4096;
constexpr u64 repetitive_period = 256;
constexpr u64 longest_period = u64{1} << 18;
// More partitions mean less fresh memory and fewer open cache lines in the scatter, but a scan of the text
// each.
constexpr u64 usual_partitions = 8;
constexpr u64 most_partitions = 1024;  // beyond, the scans cost more than external sorting
constexpr u64 least_external_memory = 64 * kib;
constexpr u64 least_lane_capacity = 4 * kib;
constexpr u64 most_lane_capacity = 16 * mib;

template <class Entry>
u64 engine_bytes(const Plan& plan, const Job& job, unsigned threads) {
  const u64 n = job.size;
  if (plan.on_device) return 0;
  const u64 names = job.symbol_bytes > 1 ? n * sizeof(Entry) + n / 8 : 0;
  const u64 per_thread = std::min(16 * n, 2 * mib) * threads;
  // At worst, sais has no room in the array for a cursor to each of n / 2 names.
  const u64 engine = plan.algorithm == Algorithm::sais    ? n / 2 * sizeof(Entry) + n / 2 + per_thread + names
                     : plan.algorithm == Algorithm::gsaca ? gsaca_bytes<Entry>(n) + per_thread
                                                          : workspace_bytes<Entry>(plan.primitive, n);
  return std::max(names + engine, job.symbol_bytes > 1 ? dense_names_bytes<Entry>(n) : 0);
}

u64 in_memory_bytes(const Plan& plan, const Job& job, unsigned threads) {
  const u64 array = job.size * plan.entry_bytes;
  const bool in_place = job.caller_entry_bytes == plan.entry_bytes;
  const bool lcp_comes_with_it = plan.on_device || plan.induce_lcp;
  const u64 results = (in_place ? 0 : array) +
                      (job.extras.lcp && lcp_comes_with_it && !in_place ? array : 0) +
                      (job.extras.bwt && plan.on_device ? job.size : 0);
  const u64 engine =
      plan.entry_bytes == 4 ? engine_bytes<u32>(plan, job, threads) : engine_bytes<u64>(plan, job, threads);
  const u64 afterwards = (job.extras.lcp && !lcp_comes_with_it ? array : 0) +
                         (in_place ? 0 : std::min(output_arrays_bytes(threads), 9 * job.size));
  return job.unpacked_bytes + std::max(job.held_bytes, results + std::max(engine, afterwards));
}

class Planner {
 public:
  Planner(const Job& job, const Machine& machine, const Options& options)
      : job_(job), machine_(machine), options_(options) {}

  Plan choose() {
    const Algorithm named =
        options_.lcp_method == LcpMethod::induced && job_.extras.lcp ? Algorithm::sais : options_.algorithm;
    std::optional<Plan> plan;
    if (named == Algorithm::partition) {
      plan = streaming(~u64{0});
    } else if (named == Algorithm::external_dc3 || named == Algorithm::external_doubling) {
      plan = external(named);
    } else if (named != Algorithm::automatic) {
      plan = in_memory(named);
    } else {
      plan = automatic();
    }
    if (plan) return *plan;
    const std::string what =
        named == Algorithm::automatic ? "this text" : std::string(to_string(named)) + " on this text";
    const char* const advice = named == Algorithm::automatic
                                   ? "; allow more"
                                   : "; allow more, or leave the algorithm to the planner";
    if (device_need_ > 0)
      throw DeviceError(what + " needs " + format_size(device_need_) + " of device memory, but has " +
                        format_size(machine_.device_memory) + advice);
    throw OutOfMemory(what + " needs " + format_size(host_need_) + " of memory, but has " +
                      format_size(machine_.memory) + advice);
  }

 private:
  bool on_device() const { return machine_.devices > 0; }

  std::optional<Plan> automatic() {
    const TextProfile& profile = job_.profile;
    const bool bytes = job_.symbol_bytes == 1;
    const bool genome = job_.size >= smallest_profiled_text && profile.packed_bits == 2 &&
                        profile.repeated + profile.in_common_runs <= most_repeated_for_partition &&
                        profile.rare_runs <= most_rare_runs_for_partition;
    std::optional<Plan> plan;
    if (bytes && (job_.wants_partitions || (on_device() ? machine_.devices > 1 : genome)))
      plan = streaming(most_partitions);
    if (!plan && on_device() && profile.repeated <= most_repeated_for_doubling)
      plan = in_memory(Algorithm::doubling);
    if (!plan) plan = in_memory(on_device() ? Algorithm::dc3 : Algorithm::sais);
    if (!plan && bytes) plan = streaming(most_partitions);
    // Quadrupling moves less than DC3 unless most of the text needs all of its rounds.
    if (!plan && bytes)
      plan = external(profile.repeated <= most_repeated_for_doubling ? Algorithm::external_doubling
                                                                     : Algorithm::external_dc3);
    return plan;
  }

  std::optional<Plan> in_memory(Algorithm algorithm) {
    Plan plan;
    plan.algorithm = algorithm;
    plan.on_device = on_device();
    plan.induce_lcp = options_.lcp_method == LcpMethod::induced && job_.extras.lcp;
    const u64 narrow_limit = algorithm == Algorithm::sais ? sais_limit<u32> : ~u32{0};
    plan.entry_bytes = job_.size > narrow_limit || (job_.caller_entry_bytes == 8 && !on_device()) ? 8 : 4;
    if (algorithm == Algorithm::dc3)
      plan.primitive = job_.profile.repeated <= most_repeated_for_doubling ? PrimitiveAlgorithm::hybrid
                                                                           : PrimitiveAlgorithm::dc3;
    if (on_device()) {
      const auto need = [&] { return device_bytes(plan.primitive, job_.size, job_.symbol_bytes); };
      if (plan.primitive == PrimitiveAlgorithm::hybrid && need() > machine_.device_memory)
        plan.primitive = PrimitiveAlgorithm::dc3;
      device_need_ = need();
      if (job_.size > device_text_limit || device_need_ > machine_.device_memory) return {};
      // What is left over makes the batches of a round larger, and so fewer.
      plan.device_bytes = std::min(machine_.device_memory, std::exchange(device_need_, 0) + 8 * job_.size);
    }
    host_need_ = in_memory_bytes(plan, job_, machine_.threads);
    return host_need_ <= machine_.memory ? std::optional(plan) : std::nullopt;
  }

  // Takes the lanes' pinned buffers out of `spare`.
  bool add_lanes(Plan& plan, u64& spare) {
    plan.on_device = on_device();
    if (!on_device()) return true;
    const u64 host_bytes_per_word = sizeof(u64) * Lanes::per_device * machine_.devices;
    device_need_ = Lanes::capacity(machine_.device_memory) < least_lane_capacity
                       ? Lanes::device_bytes(least_lane_capacity)
                       : 0;
    plan.lane_capacity = std::min({Lanes::capacity(machine_.device_memory), most_lane_capacity, job_.size,
                                   spare / 8 / host_bytes_per_word + 1});
    plan.device_bytes = Lanes::device_bytes(plan.lane_capacity);
    spare = minus_or_zero(spare, plan.lane_capacity * host_bytes_per_word);
    return device_need_ == 0;
  }

  std::optional<Plan> streaming(u64 partition_limit) {
    const u64 n = job_.size;
    const u64 text_bytes = job_.packed_bytes.value_or(n * job_.profile.packed_bits / 8) +
                           job_.rare_letter_runs * rare_suffix_bytes_per_run;
    host_need_ = std::max(text_bytes + n / 8 + mib, machine_.memory + 1);
    if (!job_.packed_bytes) return {};
    u64 spare = minus_or_zero(machine_.memory, text_bytes);
    Plan plan;
    plan.algorithm = Algorithm::partition;
    if (!add_lanes(plan, spare)) return {};

    PartitionSettings& settings = plan.partition;
    settings.position_bits = std::max(bits_for(n), 24U);
    settings.scratch = std::min({WordSorter::useful_scratch, n, spare / 16 / machine_.threads / sizeof(u64)});
    settings.counter_bytes = std::min(spare / 32, 256 * mib);
    const u64 bin_tables = std::min(n / 2 + 4 * kib, 64 * kib * (12 + 8 * machine_.threads));
    spare = minus_or_zero(
        spare, settings.scratch * machine_.threads * sizeof(u64) + settings.counter_bytes + bin_tables);

    settings.period =
        std::min(job_.profile.repeated > most_repeated_for_partition ? repetitive_period : usual_period,
                 std::bit_ceil(n / 64 + 64));
    for (;; settings.period *= 2) {
      if (settings.period > longest_period) return {};
      const u64 sample = DifferenceCover::sample_size(settings.period, n);
      const u64 tables = 6 * settings.period;
      if (sample >= ~u32{0} ||
          sample_peak_bytes(sample, job_.extras.lcp) + tables + Arena::fixed_overhead > spare)
        continue;
      const u64 room = (spare - tables - sample_kept_bytes(sample, job_.extras.lcp)) / sizeof(u64);
      // Bins make partitions a little uneven: with a tenth to spare there is no further one.
      settings.capacity = std::min(room, std::max(n / usual_partitions / 10 * 11, 256 * kib));
      return n / settings.capacity <= partition_limit ? std::optional(plan) : std::nullopt;
    }
  }

  std::optional<Plan> external(Algorithm algorithm) {
    Plan plan;
    plan.algorithm = algorithm;
    u64 spare = machine_.memory;
    host_need_ = least_external_memory;
    if (spare < host_need_ || !add_lanes(plan, spare)) return {};
    plan.external = {algorithm, options_.arity, spare, external_entry_bytes(job_.size)};
    return plan;
  }

  const Job& job_;
  const Machine& machine_;
  const Options& options_;
  u64 host_need_ = 0;  // of the plan tried last
  u64 device_need_ = 0;
};

}  // namespace

Plan make_plan(const Job& job, const Machine& machine, const Options& options) {
  return Planner(job, machine, options).choose();
}

}  // namespace gpusa::detail
