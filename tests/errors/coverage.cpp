// How often a printed error is far too small, and how often an ample run is warned.
#include <fmt/format.h>

#include <mutex>

#include "tests/errors/cases.hpp"
#include "tests/errors/checks.hpp"

namespace ising {
namespace {

constexpr double most_far_off = 0.003;
constexpr double most_far_off_in_group = 0.01;
constexpr double most_printed_far_off = 0.02;
constexpr double most_warned = 0.05;

using Groups = std::map<std::string, Coverage>;

void sort_into(Groups& groups, const CoverageStudy& study, const Physics& physics) {
  const double t = physics.temperature;
  for (const auto& [kind, coverage] : study.by_kind) {
    const auto& [setup, length] = kind;
    for (const std::string& group :
         {std::string("all runs"), std::string("rule ") + name_of(physics.update), "setup " + setup,
          fmt::format("size {:>4} x {}", physics.lattice.width, physics.lattice.height),
          fmt::format("T = {:8.3f}", t),
          fmt::format("sweeps from 1e{}", static_cast<int>(std::log10(length)))})
      groups[group].add(coverage);
    if (t >= 2.1 && t <= critical_temperature) groups["T from 2.1 to T_c"].add(coverage);
    if (!study.is_ample(kind)) continue;
    groups["ample runs"].add(coverage);
    groups["ample runs, " + setup].add(coverage);
  }
}

bool print(const Groups& groups) {
  constexpr auto row = "{:<44}{:>8}{:>9}{:>10}{:>19}{:>10}{:>19}{}\n";
  const auto percent = [](double share) { return fmt::format("{:.2f}%", 100 * share); };
  bool holds = true;
  fmt::print(row, "", "runs", "warned", "unwarned", "over 4 errors off", "errors",
             "over 4 errors off", "");
  for (const auto& [group, one] : groups) {
    const bool fails =
        one.share_far_off() > (group == "all runs" ? most_far_off : most_far_off_in_group) ||
        one.share_printed_far_off() > most_printed_far_off ||
        (group.starts_with("ample") && one.share_warned() >= most_warned);
    fmt::print(row, group, one.runs, percent(one.share_warned()), one.unwarned,
               percent(one.share_far_off()), one.printed, percent(one.share_printed_far_off()),
               fails ? "  FAILS" : "");
    holds = holds && !fails;
  }
  return holds;
}

}  // namespace

bool check_coverage(int rounds, std::uint64_t seed) {
  const std::vector<Case> cases = all_cases(seed);
  Groups groups;
  std::mutex mutex;
  in_parallel(cases.size(), [&](std::size_t i) {
    const Truth truth = truth_of(cases[i].long_run);
    for (const Physics& run : cases[i].rules) {
      const CoverageStudy study(run, truth, rounds, cases[i].trajectories);
      const std::lock_guard lock(mutex);
      sort_into(groups, study, run);
    }
  });
  const std::vector<Physics> deceptive = deceptive_cases();
  in_parallel(deceptive.size(), [&](std::size_t i) {
    Physics run = deceptive[i];
    run.seed = (seed << 32) + (i << 20) + (1U << 31);
    const Coverage coverage = at_first_trust(
        run, truth_of(case_of(run.lattice, run.temperature, 0.4).long_run), 600 * rounds);
    const std::lock_guard lock(mutex);
    groups[fmt::format("first trust, {}x{}, T = {:.4g}, {}", run.lattice.width, run.lattice.height,
                       run.temperature, name_of(run.update))] = coverage;
  });
  return print(groups);
}

}  // namespace ising
