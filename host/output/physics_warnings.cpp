#include "host/output/physics_warnings.hpp"

#include <fmt/format.h>

namespace ising {

std::vector<std::string> warnings(const Physics& physics, const Result& result) {
  const Observables& observables = result.observables;
  std::vector<std::string> warnings;
  if (observables.measurements == 0 && physics.measure_every > 0 && result.sweeps_done > 0) {
    warnings.emplace_back(
        "nothing was measured after thermalization; raise --sweeps, or lower --thermalize or "
        "--measure-every");
  }
  if (observables.too_short) {
    warnings.emplace_back(
        "the run is too short for its autocorrelation time, so tau and the errors are too small; "
        "raise --sweeps, or choose a smaller --size or a temperature further from T_c");
  }
  if (observables.drifting) {
    warnings.emplace_back(
        "the run is not thermalized: its first measurements disagree with the later ones; raise "
        "--thermalize");
  }
  return warnings;
}

std::vector<std::string> advice(const Settings& settings, const Performance& performance) {
  constexpr double shortest_telling_run = 0.2;  // seconds
  const auto h = performance.homogeneity(busy_seconds);
  const auto papers_h = performance.homogeneity(computing_seconds);
  if (!h || !papers_h || performance.seconds < shortest_telling_run) return {};

  Times all;
  for (const WorkerResult& worker : performance.workers) all += worker.times;
  std::vector<std::string> advice;
  if (settings.balance == Balance::off &&
      performance.imbalance_seconds > 0.1 * performance.seconds) {
    advice.emplace_back("the workers differ in speed; try --balance adaptive");
  }
  if (settings.balance == Balance::paper && *papers_h > 1.3 * *h) {
    advice.push_back(
        fmt::format("the paper's clock is blind here: it saw H = {:.2f}, because {:.2g} ms of "
                    "computing between "
                    "exchanges is too short against a time slice; try --balance adaptive",
                    *papers_h, 1e3 * all.cpu / static_cast<double>(all.exchanges)));
  }
  if (settings.resize_every && settings.balance != Balance::off &&
      performance.balancing_seconds > 0.1 * performance.seconds) {
    advice.emplace_back("balancing itself is costly at this period; raise --resize-every");
  }
  if (all.exchanging > all.computing && performance.imbalance_seconds < 0.2 * performance.seconds) {
    advice.emplace_back(settings.halo
                            ? "halo exchanges take longer than computing; try --halo auto"
                            : "halo exchanges take longer than computing; try fewer --workers");
  }
  return advice;
}

}  // namespace ising
