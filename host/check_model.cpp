#include "host/check_model.hpp"

#include <fmt/format.h>

namespace ising {
namespace {

constexpr std::int64_t sweeps = 20;

std::vector<Values> series_on(Team& team, const Partition& stripes, const Physics& physics) {
  Crew crew(team, 0, stripes.workers(), physics.lattice, 0, physics.plan());
  for (const int i : stripes.active()) crew.set_up(i, physics.model(), stripes.stripe(i), 1);
  crew.order_sweeps(stripes, sweeps, stripes.workers(), 0, false);
  Sums sums;
  for (const int i : stripes.active()) crew.await<Report>(i).series.add_to(sums);
  std::vector<Values> series(sweeps);
  for (std::int64_t i = 0; i < sweeps; ++i)
    physics.theory->read(std::span(sums).subspan(i * physics.theory->sums), physics, i + 1,
                         series[i]);
  return series;
}

}  // namespace

void check_model(const Settings& settings, const std::vector<pvm::Node>& nodes) {
  const Partition stripes({3, 5, 4});
  Physics physics = settings.point(0);
  const Theory& theory = *physics.theory;
  physics.lattice =
      Lattice::with_sides(std::vector(theory.dimensions, stripes.rows()), theory.site_bytes);
  physics.start = theory.has_hot_start ? Start::hot : Start::cold;
  Team team(settings.team, nullptr);
  team.hire(place_workers(stripes.workers(), stripes.rows(), nodes, 0));
  const std::vector<Values> whole = series_on(team, Partition({stripes.rows()}), physics);
  const auto differing = std::ranges::mismatch(whole, series_on(team, stripes, physics)).in1;
  if (differing == whole.end()) return;
  throw std::runtime_error(fmt::format(
      "{}: from sweep {} on, its results depend on the stripes; only prepare() may change a static "
      "variable, and other sites may be read only through ahead(), behind() and near()",
      printable(theory.name), differing - whole.begin() + 1));
}

}  // namespace ising
