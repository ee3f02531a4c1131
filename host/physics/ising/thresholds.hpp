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

inline Odds odds_of(const Physics& physics) {
  const double bond = physics.has_clusters() ? 1 - std::exp(-2 / physics.temperature) : 0;
  return physics.odds.value_or(Odds{thresholds_for(physics.update, physics.temperature),
                                    static_cast<std::uint64_t>(std::ldexp(bond, 32))});
}

// A picture may be the end of a run with the same seed. With that run's random numbers again, the
// two chains would merge.
inline Model model_of(const Physics& physics) {
  const Odds odds = odds_of(physics);
  const std::uint64_t key =
      physics.seed ^ (physics.is_keyed_by_picture ? Scan::mixed(physics.picture_checksum) : 0);
  return {physics.lattice, odds.flips, key, physics.start, physics.plan(), odds.bond};
}

}  // namespace ising
