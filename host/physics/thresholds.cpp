#include "host/physics/thresholds.hpp"

#include <cmath>

namespace ising {

Thresholds thresholds_for(Update update, double temperature) {
  Thresholds thresholds{};
  for (int opposed = 0; opposed <= 4; ++opposed) {
    const double cost = (8 - 4 * opposed) / temperature;
    const double probability =
        update == Update::metropolis ? std::min(1.0, std::exp(-cost)) : 1 / (1 + std::exp(cost));
    thresholds[opposed] = static_cast<std::uint64_t>(std::ldexp(probability, 32));
  }
  return thresholds;
}

}  // namespace ising
