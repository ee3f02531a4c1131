#include "host/output/warnings.hpp"

#include <fmt/format.h>

namespace ising {
namespace {

// A run that is too short or not thermalized has its warning already, unless a wall is the cause.
std::optional<Warning> doubt_about_chain(const Physics& physics, const RunResult& result) {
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
  if (frozen) {
    return Warning{
        "does not explore",
        fmt::format(
            "the chain does not explore: its energy never changed, so the errors mean nothing; {}",
            cure)};
  }
  return Warning{
      "disagree with the exact values",
      fmt::format("the results disagree with the exact values far beyond their errors; {}", cure)};
}

}  // namespace

std::vector<Warning> warnings(const RunParameters& settings, const RunResult& result) {
  const Physics& physics = settings.physics;
  const Observables& observables = result.observables;
  std::vector<Warning> warnings;
  if (observables.measurements == 0 && physics.measure_every > 0 && result.sweeps_done > 0) {
    warnings.push_back(
        {"nothing was measured",
         "nothing was measured after thermalization; raise --sweeps, or lower --thermalize or "
         "--measure-every"});
  }
  if (observables.too_short) {
    warnings.push_back(
        {"too short",
         "the run is too short for its autocorrelation time, so tau and the errors are too small; "
         "raise --sweeps, or choose a smaller --size or a temperature further from T_c"});
  }
  if (observables.drifting) {
    warnings.push_back(
        {"not thermalized",
         "the run is not thermalized: its first measurements disagree with the later ones; raise "
         "--thermalize"});
  }
  if (const auto doubt = doubt_about_chain(physics, result)) warnings.push_back(*doubt);
  for (const Warning& warning : ising::warnings(result.performance.lateness))
    warnings.push_back(warning);
  return warnings;
}

std::vector<Warning> warnings(const std::vector<Lateness>& workers) {
  const auto late = std::ranges::find_if(workers, &Lateness::matters);
  if (late == workers.end()) return {};
  const std::string text = fmt::format(
      "the computer cannot keep up the emulated rates: worker {} reached {:.0f}% of its own; "
      "lower --node-rate, or use fewer workers",
      late - workers.begin() + 1, 100 - 100 * late->overdue / late->computing);
  return {{"cannot keep up", text}};
}

}  // namespace ising
