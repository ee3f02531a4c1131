#include "host/output/run_result.hpp"

#include <fmt/format.h>

#include "host/balance/performance_model.hpp"

namespace ising {
namespace {

// A run that is too short or not thermalized has its warning already, unless a wall is the cause.
std::optional<std::string> doubt_about_chain(const Physics& physics, const RunResult& result) {
  const Observables& observables = result.observables;
  const bool frozen = is_frozen(observables, result.exact, physics);
  const bool walled = physics.start == Start::hot && physics.temperature < critical_temperature;
  const bool explained =
      (observables.too_short || observables.drifting) && !walled && observables.energy.error != 0.0;
  if (!frozen && (explained || !disagrees(observables, result.exact, physics))) return std::nullopt;
  const char* cure = "raise --thermalize and --sweeps";
  if (physics.update == Update::metropolis)
    cure =
        "Metropolis in a fixed order can miss states, so try --update heatbath, or raise "
        "--thermalize";
  if (walled)
    cure = "below T_c a hot start can leave domain walls that never go, so use --start cold";
  return fmt::format(
      "{}; {}",
      frozen ? "the chain does not explore: its energy never changed, so the errors mean nothing"
             : "the results disagree with the exact values far beyond their errors",
      cure);
}

}  // namespace

void Performance::enlist(const Team& team) {
  workers.resize(team.size());
  for (int i = 0; i < team.size(); ++i) {
    workers[i].node = team[i].node.name;
    workers[i].computer = team[i].computer;
    workers[i].cpus = team[i].ready.cpus;
    workers[i].kernel = team[i].ready.kernel;
  }
}

void Performance::add(const Period& period) {
  halo = period.depth;
  allowed.add(period);
  imbalance_seconds += period.most(busy_seconds) - period.mean(busy_seconds);
  // All but the last to finish also idle for that one, which is imbalance.
  balancing_seconds += period.mean(&Times::resizing) + period.least(&Times::idle);
  for (int i = 0; i < period.partition.workers(); ++i) {
    workers[i].times += period.times[i];
    workers[i].rows = period.partition.stripe(i).count();
  }
}

void Performance::add_probe(int worker, const Times& times) {
  workers[worker].probes += times;
  allowed.add_probe(worker, times);
}

std::optional<double> Performance::steady_mups(const Lattice& lattice) const {
  if (steady_sweeps <= 0) return std::nullopt;
  return static_cast<double>(lattice.sites()) * static_cast<double>(steady_sweeps) /
         (seconds - steady_from) / 1e6;
}

double Performance::mups(const Lattice& lattice) const {
  if (sweeps == 0) return 0;
  return static_cast<double>(lattice.sites()) * static_cast<double>(sweeps) / seconds / 1e6;
}

std::optional<double> Performance::homogeneity(double (*seconds_of)(const Times&)) const {
  Powers powers;
  for (const WorkerResult& worker : workers) {
    Times all = worker.times;
    all += worker.probes;
    if (seconds_of(all) > 0) powers.push_back(all.work / seconds_of(all));
  }
  return powers.empty() ? std::nullopt : std::optional(ising::homogeneity(powers));
}

std::vector<std::string> warnings(const RunParameters& settings, const RunResult& result) {
  const Physics& physics = settings.physics;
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
  if (const auto doubt = doubt_about_chain(physics, result)) warnings.push_back(*doubt);
  const auto& workers = result.performance.workers;
  const auto late = std::ranges::find_if(workers, [](const WorkerResult& worker) {
    const double start_up = std::min(0.05, 0.002 + worker.times.computing / 2);
    return worker.overdue_seconds > start_up + 0.02 * worker.times.computing;
  });
  if (late != workers.end()) {
    warnings.push_back(fmt::format(
        "the computer cannot keep up the emulated rates: worker {} reached {:.0f}% of its own; "
        "lower --node-rate, or use fewer workers",
        late - workers.begin() + 1, 100 - 100 * late->overdue_seconds / late->times.computing));
  }
  return warnings;
}

}  // namespace ising
