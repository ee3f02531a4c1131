#include "host/physics/scouting.hpp"

namespace ising {
namespace {

constexpr double scout_taus = 20;  // a trusted run is twenty times as long
constexpr double shortest_scout = 256;
constexpr double far_sigmas =
    2.5;                     // of one measurement; the scout's mean scatters by a fifth of it
constexpr double walls = 6;  // across the lattice, in their cost to the energy

Averages second_half(const BinnedSeries& series) {
  const std::size_t bins = series.bins.size();
  return Averages{nullptr, &series.origin}.add(series.bins.merged(bins, bins / 2)[0]);
}

}  // namespace

bool needs_scout(const Result& result, const Physics& physics) {
  return !physics.theory->is_built_in() && physics.theory->has_hot_start &&
         result.doubt == Doubt::none && result.statistics.measurements > 0 &&
         !result.statistics.starts_agree;
}

Physics scout_for(const Result& result, Physics physics) {
  double tau = static_cast<double>(physics.measure_every) / 2;
  for (const auto& [key, estimate] : result.statistics.estimates)
    tau = std::max(tau, estimate.tau.value_or(0));
  physics.sweeps = result.sweeps_done + std::llround(std::max(shortest_scout, scout_taus * tau));
  physics.start = physics.start == Start::cold ? Start::hot : Start::cold;
  physics.measure_every = 1;
  physics.thermalize = 0;
  physics.targets.clear();
  return physics;
}

// In an ordered phase, a hot scout is left with domain walls, and those say nothing against a cold
// run. So it is judged by its first quantity alone, the energy, and may lack the walls' share of
// its way there. They are as far apart as the lattice allows, or as the root of the time.
bool has_arrived(const BinnedSeries& scout, const BinnedSeries& run, const Physics& physics) {
  const Averages reached = second_half(scout);
  const Averages goal = second_half(run);
  const bool is_hot = physics.start == Start::cold;
  const double apart = std::min(static_cast<double>(std::ranges::min(physics.lattice.sides())),
                                std::sqrt(2 * reached.count()));
  for (std::size_t x = 0; x < (is_hot ? 1 : run.origin.size()); ++x) {
    const double for_walls = is_hot ? walls / apart * std::abs(scout.origin[x] - goal.mean(x)) : 0;
    if (std::abs(reached.mean(x) - goal.mean(x)) >
        std::max(for_walls, far_sigmas * std::sqrt(goal.variance(x))))
      return false;
  }
  return true;
}

}  // namespace ising
