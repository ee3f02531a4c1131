// Any bytes are refused, or give settings within the limits.
#include "host/input/given_options.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace ising;
  Faults faults;
  const Settings settings =
      read_settings(parse_config({reinterpret_cast<const char*>(data), size}, "f", faults), faults);
  const Lattice& lattice = settings.physics.lattice;
  const bool sound = lattice.width % 2 == 0 &&
                     lattice.height >= settings.team.workers.value_or(4) &&
                     settings.physics.temperature > 0;
  if (faults.empty() && !sound) std::abort();
  return 0;
}
