#include "host/checkpoint/save.hpp"

#include "host/support/values.hpp"

namespace ising {

bool Progress::is_possible() const {
  const Odds own = odds.value_or(Odds{});
  return sweep >= 0 && sweep <= max_sweeps && series.is_possible() && lead_in.is_possible() &&
         std::ranges::max(own.flips) <= certain && own.bond <= certain;
}

bool Progress::fits(const Theory& theory) const {
  const std::size_t count = theory.quantities.size();
  const auto has_them = [&](const BinnedSeries& one) {
    return one.bins.size() == 0 ||
           (one.origin.size() == count && one.bins.moments == 1 + 2 * count + theory.fourth_powers);
  };
  return has_them(series) && has_them(lead_in) && (last.empty() || last.size() == count);
}

Result result_of(const Save& save, const Physics& physics) {
  const Progress& progress = save.progress;
  Statistics statistics = analyse(progress.series, physics);
  statistics.starts_agree = progress.starts_agree;
  return result_of(physics, progress.sweep,
                   progress.last.empty() && save.lattice
                       ? physics.theory->measure(save.lattice, physics.lattice)
                       : progress.last,
                   std::move(statistics));
}

}  // namespace ising
