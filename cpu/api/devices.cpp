#include <gpusa/arrays.hpp>
#include <gpusa/devices.hpp>
#include <random>

#include "cpu/platform/limits.hpp"
#include "cuda/device.hpp"

namespace gpusa {
namespace {

using namespace detail;

// Records with what makes genomes hard: a repeat, a satellite and a run of N.
std::vector<u8> self_test_text() {
  constexpr u64 part = 6000;
  std::minstd_rand random(1);  // every run tests the same text
  std::vector<u8> text(5 * part, 'N');
  for (u64 p = 0; p < 4 * part; ++p)
    text[p] = p < 2 * part ? "ACGT"[random() / 256 % 4] : text[p - (p < 3 * part ? part : 7)];
  text[part / 2] = text[3 * part] = text.back() = 0;
  return text;
}

}  // namespace

std::string_view version() { return GPUSA_VERSION; }

std::string_view to_string(Algorithm algorithm) {
  constexpr std::array<std::string_view, 8> names{"auto",     "sais", "gsaca",        "partition",
                                                  "doubling", "dc3",  "external-dc3", "external-doubling"};
  const auto number = static_cast<std::size_t>(algorithm);
  if (number >= names.size()) throw InvalidArgument("there is no algorithm number " + std::to_string(number));
  return names[number];
}

unsigned default_threads() { return available_threads(); }

Hardware find_hardware() {
  Hardware hardware{available_threads(), available_memory(), {}, {}};
  try {
    hardware.devices = list_devices();
  } catch (const DeviceError& error) {
    hardware.why_no_device = error.what();
  }
  return hardware;
}

void self_test_device(int id) {
  const std::vector<u8> text = self_test_text();
  std::vector<u32> sa(text.size());
  std::vector<u32> lcp(text.size());
  for (const auto algorithm :
       {PrimitiveAlgorithm::doubling, PrimitiveAlgorithm::dc3, PrimitiveAlgorithm::hybrid}) {
    const bool collection = algorithm != PrimitiveAlgorithm::dc3;
    sort_on_device({text.data(), text.size(), 1, collection, sa.data(), lcp.data(), nullptr, algorithm, id,
                    device_bytes(algorithm, text.size(), 1), true});
    check_suffix_and_lcp_arrays(text, sa, lcp, {.kind = collection ? TextKind::collection : TextKind::raw});
  }
  build_suffix_array(text, sa,
                     {.algorithm = Algorithm::partition, .device = Device::cuda, .device_ids = {id}});
  check_suffix_array(text, sa);
}

}  // namespace gpusa
