// The update rules. Only the host evaluates them, so no two nodes' exp() can disagree.
#pragma once

#include "host/input/settings.hpp"

namespace ising {

Thresholds thresholds_for(Update update, double temperature);

inline Model model_of(const Physics& physics) {
  return {physics.lattice,
          physics.thresholds.value_or(thresholds_for(physics.update, physics.temperature)),
          physics.seed, physics.start};
}

}  // namespace ising
