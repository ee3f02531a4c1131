// The update rules. Only the host evaluates them, so no two nodes' exp() can disagree.
#pragma once

#include <cmath>

#include "host/physics/scan.hpp"

namespace ising {

inline Thresholds thresholds_for(Update update, double temperature) {
  Thresholds thresholds{};
  for (int opposed = 0; opposed <= 4; ++opposed) {
    const double cost = (8 - 4 * opposed) / temperature;
    const double probability =
        update == Update::heatbath ? 1 / (1 + std::exp(cost)) : std::min(1.0, std::exp(-cost));
    thresholds[opposed] = static_cast<std::uint64_t>(std::ldexp(probability, 32));
  }
  return thresholds;
}

inline std::uint64_t bond_threshold_for(double temperature) {
  return static_cast<std::uint64_t>(std::ldexp(1 - std::exp(-2 / temperature), 32));
}

// A picture may be the end of a run with the same seed. With that run's random numbers again, the
// two chains would merge.
inline Model model_of(const Physics& physics) {
  const Odds odds = physics.odds.value_or(
      Odds{thresholds_for(physics.update, physics.temperature),
           physics.has_clusters() ? bond_threshold_for(physics.temperature) : 0});
  const std::uint64_t key =
      physics.seed ^ (physics.is_keyed_by_picture ? Scan::mixed(physics.picture_checksum) : 0);
  return {physics.lattice, odds.flips, key, physics.start, physics.plan(), odds.bond};
}

}  // namespace ising
