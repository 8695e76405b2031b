
#include <array>
#include <gpusa/devices.hpp>
#include <gpusa/options.hpp>

#include "cpu/platform/limits.hpp"
#include "cuda/device.hpp"

namespace gpusa {

using namespace detail;

std::string_view version() { return GPUSA_VERSION; }

std::string_view to_string(Algorithm algorithm) {
  constexpr std::array<std::string_view, 10> names{
      "auto", "sais",          "gsaca", "partition", "doubling", "dc3", "external-dc3", "external-doubling",
      "pfp",  "partition-sais"};
  const auto number = static_cast<std::size_t>(algorithm);
  if (number >= names.size()) throw InvalidArgument("there is no algorithm number " + std::to_string(number));
  return names[number];
}

unsigned default_threads() { return available_threads(); }
u64 default_memory() { return available_memory(); }

Hardware find_hardware() {
  Hardware hardware{available_threads(), available_memory(), {}, {}};
  try {
    hardware.devices = list_devices();
  } catch (const DeviceError& error) {
    hardware.why_no_device = error.what();
  }
  return hardware;
}

}  // namespace gpusa
