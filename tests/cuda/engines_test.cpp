#include "tests/support/engine_suite.hpp"

namespace gpusa::test {

template <Algorithm algorithm, Variant variant = Variant::as_planned>
using OnDevice = EngineType<algorithm, variant, Device::cuda>;

using DeviceEngines =
    testing::Types<OnDevice<Algorithm::doubling>, OnDevice<Algorithm::dc3, Variant::recursive>,
                   OnDevice<Algorithm::dc3, Variant::hybrid>, OnDevice<Algorithm::partition, Variant::tiny>,
                   OnDevice<Algorithm::partition, Variant::tiny_wide>,
                   OnDevice<Algorithm::external_doubling, Variant::tiny>>;
INSTANTIATE_TYPED_TEST_SUITE_P(Cuda, Engines, DeviceEngines, EngineNames);

}  // namespace gpusa::test
