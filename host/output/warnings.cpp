#include "host/output/warnings.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "host/physics/targets.hpp"

namespace ising {
namespace {

// "energy, |m| and susceptibility".
std::string names_of(const Statistics& statistics, const Physics& physics,
                     bool Estimate::*is_concerned) {
  std::vector<std::string> names;
  for (const Observable& observable : physics.observables()) {
    if (statistics[observable.key].*is_concerned) names.push_back(observable.name);
  }
  if (names.size() == physics.observables().size() || names.empty()) return "all observables";
  if (names.size() == 1) return names.front();
  return fmt::format("{} and {}", fmt::join(names.begin(), names.end() - 1, ", "), names.back());
}

// One digit, rounded up, as --sweeps takes it.
std::string about(double count) {
  const int exponent = static_cast<int>(std::log10(std::clamp(count, 1.0, 1e300)));
  const double digit = std::ceil(count / std::pow(10, exponent));
  return digit > 9 ? fmt::format("1e{}", exponent + 1) : fmt::format("{}e{}", digit, exponent);
}

Warning nothing_measured() {
  return {"nothing was measured",
          "nothing was measured after thermalization; raise --sweeps, or lower --thermalize or "
          "--measure-every"};
}

Warning walls(const Physics& physics) {
  return {"disagree with the exact values",
          fmt::format("the results disagree with the exact values, probably because the {} has "
                      "left domain walls, which below T_c may never go; use --start cold, or "
                      "--update swendsen-wang",
                      physics.start == Start::hot ? "hot start" : "start picture"),
          true};
}

const char* more_sweeps(const Physics& physics) {
  return physics.thermalize_auto ? "raise --sweeps" : "raise --sweeps, and use --thermalize auto";
}

const char* cure_for_chain(const Physics& physics) {
  if (!physics.theory->is_built_in())
    return "raise the temperature, or look at the model's update()";
  if (physics.update != Update::metropolis) return more_sweeps(physics);
  return "Metropolis in a fixed order can miss states, so try --update heatbath";
}

bool are_the_defaults(const Physics& physics) {
  const Physics bare;
  return physics.lattice == bare.lattice && physics.temperature == bare.temperature &&
         physics.sweeps == bare.sweeps && !physics.has_clusters();
}

// Swendsen-Wang needs some thousand sweeps at any temperature, but each costs as much as forty.
bool gains_from_clusters(const Statistics& statistics, const Physics& physics) {
  const double needed = statistics.sweeps_needed - static_cast<double>(statistics.thermalization);
  return physics.theory->is_built_in() && !physics.has_clusters() &&
         needed > std::max(1e5, 1e3 * static_cast<double>(physics.measure_every));
}

Warning too_short(const Result& result, const Physics& physics) {
  constexpr double hours_of_updates = 1e13;
  const Statistics& statistics = result.statistics;
  const double needed = sweeps_to_advise(result, physics);
  const bool names_start = statistics.feels_start() && !physics.thermalize_auto;
  const std::string catchword = names_start ? "too short; not thermalized" : "too short";
  if (are_the_defaults(physics)) {
    return {
        catchword,
        fmt::format("the run is too short for averages, as expected: the defaults are the "
                    "paper's test of speed, and a lattice of that size needs about {} sweeps at "
                    "T_c; for a good answer in a minute, add --update swendsen-wang; or in "
                    "seconds, run: ising-host --size 32 --sweeps 1e6",
                    about(needed))};
  }
  // A stored row may not know how many it needs.
  const std::string sweeps =
      needed > 0 ? "it needs about --sweeps " + about(needed) : "raise --sweeps";
  const char* otherwise = "";
  if (gains_from_clusters(statistics, physics)) {
    otherwise = ", or far fewer with --update swendsen-wang";
  } else if (needed * physics.updates(1) * physics.plan().cost() > hours_of_updates) {
    otherwise = ", or else a smaller --size or a T further from T_c";
  }
  return {catchword,
          fmt::format("the run is too short for {}{}; {}{}{}",
                      names_of(statistics, physics, &Estimate::too_short),
                      names_start ? ", and is not thermalized" : "", sweeps,
                      names_start ? " and --thermalize auto" : "", otherwise),
          true};
}

Warning start(const Statistics& statistics, const Physics& physics) {
  return {"not thermalized",
          fmt::format("the run is not thermalized: its start still shifts {}; {}",
                      names_of(statistics, physics, &Estimate::feels_start),
                      statistics.settled ? "use --thermalize auto" : more_sweeps(physics))};
}

std::optional<Warning> warning_of_doubt(const Result& result, const Physics& physics) {
  switch (result.doubt) {
    case Doubt::nothing_measured: return nothing_measured();
    case Doubt::walls: return walls(physics);
    case Doubt::frozen:
      return Warning{"does not explore",
                     fmt::format("the chain does not explore: its {} never changed; {}",
                                 physics.theory->quantities.front(), cure_for_chain(physics))};
    case Doubt::too_short: return too_short(result, physics);
    case Doubt::start: return start(result.statistics, physics);
    case Doubt::disagreement:
      return Warning{"disagree with the exact values",
                     fmt::format("the results disagree with the exact values far beyond their "
                                 "errors; {}",
                                 cure_for_chain(physics))};
    case Doubt::starts:
      return Warning{
          "hot and cold starts disagree",
          fmt::format(
              "a {} start does not arrive at the same results, so the chain is caught in one "
              "phase or by domain walls, as at a first-order transition; use a smaller --size, "
              "far more sweeps, or a T further from the transition",
              physics.start == Start::cold ? "hot" : "cold")};
    case Doubt::replicas:
      return Warning{"replicas disagree",
                     "the replicas disagree far beyond their errors, so each has seen only some of "
                     "the states, or has a disorder of its own; raise --sweeps, or compare their "
                     "results in --json"};
    case Doubt::none: break;
  }
  return std::nullopt;
}

}  // namespace

std::optional<Warning> warning_about(const Result& result, const Physics& physics) {
  std::optional<Warning> doubt = warning_of_doubt(result, physics);
  if (physics.targets.empty() || result.sweeps_done < physics.sweeps ||
      meets_targets(result, physics))
    return doubt;
  const std::string at_cap = fmt::format("the run has met its cap of {} sweeps", physics.sweeps);
  if (doubt) return Warning{doubt->catchword + "; met the cap", at_cap + ", and " + doubt->text};
  return Warning{"met the cap",
                 fmt::format("{} before its target error; it needs about --sweeps {}", at_cap,
                             about(sweeps_to_advise(result, physics)))};
}

std::string what_is_checked(const Physics& physics, bool has_had_scout) {
  if (physics.theory->is_built_in()) return "Exact: Kaufman.";
  return fmt::format(
      "Not checked: the model's rules against exact values, {}rare states that no run has met.",
      has_had_scout ? "and " : "a hot start against a cold one, and ");
}

std::optional<Warning> warning_about(const Performance& performance) {
  for (int number = 1; const WorkerPerformance& worker : performance.workers) {
    const double start_up = std::min(0.05, 0.002 + worker.emulated_seconds / 2);
    if (worker.overdue_seconds > start_up + 0.02 * worker.emulated_seconds) {
      return Warning{
          "cannot keep up",
          fmt::format(
              "the computer cannot keep up the emulated rates: worker {} reached {:.0f}% of "
              "its own; lower --node-rate, or use fewer workers",
              number, 100 - 100 * worker.overdue_seconds / worker.emulated_seconds)};
    }
    ++number;
  }
  return std::nullopt;
}

}  // namespace ising
