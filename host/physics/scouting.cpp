#include "host/physics/scouting.hpp"

namespace ising {
namespace {

constexpr double scout_taus = 40;  // a trusted run is twenty times as long
constexpr double far_sigmas =
    2.5;  // of one measurement; the scout's mean scatters by a third of it
constexpr double most_left = 0.25;  // of its way; the last few domains go slowly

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

// A wholly hot start would leave domain walls in an ordered phase, which look like another phase.
// In a warm one the cold sites tip the balance, so that the walls go; yet it melts where disorder
// lasts.
Physics scout_for(const Result& result, Physics physics) {
  double tau = static_cast<double>(physics.measure_every) / 2;
  for (const auto& [key, estimate] : result.statistics.estimates)
    tau = std::max(tau, estimate.tau.value_or(0));
  const auto for_domains =
      std::clamp<std::int64_t>(4 * physics.lattice.height * physics.lattice.height, 256, 2048);
  physics.sweeps =
      result.sweeps_done + std::max<std::int64_t>(for_domains, std::llround(scout_taus * tau));
  physics.start = physics.start == Start::cold ? Start::warm : Start::cold;
  physics.measure_every = 1;
  physics.thermalize = 0;
  physics.targets.clear();
  return physics;
}

bool has_arrived(const BinnedSeries& scout, const BinnedSeries& run) {
  const Averages reached = second_half(scout);
  const Averages goal = second_half(run);
  for (std::size_t x = 0; x < run.origin.size(); ++x) {
    const double way = std::abs(scout.origin[x] - goal.mean(x));
    if (std::abs(reached.mean(x) - goal.mean(x)) >
        std::max(most_left * way, far_sigmas * std::sqrt(goal.variance(x))))
      return false;
  }
  return true;
}

}  // namespace ising
