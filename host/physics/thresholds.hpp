// The update rules. Only the host evaluates them, so no two nodes' exp() can disagree.
#pragma once

#include <cmath>

#include "host/physics/parameters.hpp"

namespace ising {

inline Thresholds thresholds_for(Update update, double temperature) {
  Thresholds thresholds{};
  for (int opposed = 0; opposed <= 4; ++opposed) {
    const double cost = (8 - 4 * opposed) / temperature;
    const double probability =
        update == Update::metropolis ? std::min(1.0, std::exp(-cost)) : 1 / (1 + std::exp(cost));
    thresholds[opposed] = static_cast<std::uint64_t>(std::ldexp(probability, 32));
  }
  return thresholds;
}

inline Model model_of(const Physics& physics) {
  return {physics.lattice,
          physics.thresholds.value_or(thresholds_for(physics.update, physics.temperature)),
          physics.seed, physics.start};
}

}  // namespace ising
