// How often a run without a warning is far off, and an ample one is warned.
#include <fmt/format.h>

#include <mutex>

#include "tests/errors/checks.hpp"
#include "tests/support/coverage.hpp"

namespace ising {
namespace {

constexpr double most_far_off = 0.01;
constexpr double most_warned = 0.05;

using Groups = std::map<std::string, Coverage>;

void sort_into(Groups& groups, const CoverageStudy& study, const Physics& physics) {
  constexpr std::array beginnings{"in equilibrium", "cold, --thermalize 0", "cold, auto",
                                  "hot, auto"};
  const double t = physics.temperature;
  for (const auto& [kind, coverage] : study.by_kind) {
    const auto& [update, beginning, length] = kind;
    for (const std::string& group :
         {std::string("all runs"), fmt::format("rule {}", update),
          fmt::format("side {}", physics.lattice.width), fmt::format("T = {:.3f}", t),
          fmt::format("start {}", beginnings[beginning]), fmt::format("sweeps {:>7}", length)})
      groups[group].add(coverage);
    if (t >= 2.1 && t <= critical_temperature) groups["T from 2.1 to T_c"].add(coverage);
    if (!study.is_ample(kind)) continue;
    groups["ample runs"].add(coverage);
    groups[fmt::format("ample runs, {}", beginnings[beginning])].add(coverage);
  }
}

// A sweep of Swendsen-Wang does more, so its runs are a tenth as long.
Groups study_all(Update update, int chains, std::uint64_t seed) {
  std::vector<Physics> cases;
  for (const std::int64_t side : {64, 32, 24, 16}) {
    for (const double t : {1.8, 1.95, 2.1, 2.17, 2.22, critical_temperature, 2.35, 2.6, 3.0}) {
      cases.push_back({.lattice = {side, side},
                       .temperature = t,
                       .update = update,
                       .seed = (seed << 32) + (cases.size() << 20)});
    }
  }
  const std::int64_t n = update == Update::swendsen_wang ? 100 : 1000;
  Groups groups;
  std::mutex mutex;
  in_parallel(cases.size(), [&](std::size_t i) {
    const CoverageStudy study(cases[i], chains,
                              {n, 3 * n, 10 * n, 30 * n, 100 * n, 300 * n, 1000 * n}, 100 * n);
    const std::lock_guard lock(mutex);
    sort_into(groups, study, cases[i]);
  });
  return groups;
}

bool print(const Groups& groups) {
  bool holds = true;
  fmt::print("{:<36}{:>8}{:>9}{:>10}{:>20}\n", "", "runs", "warned", "unwarned",
             "over 4 errors off");
  for (const auto& [group, coverage] : groups) {
    const bool fails = coverage.share_far_off() > most_far_off ||
                       (group.starts_with("ample") && coverage.share_warned() >= most_warned);
    fmt::print("{:<36}{:>8}{:>8.1f}%{:>10}{:>19.2f}%{}\n", group, coverage.runs,
               100 * coverage.share_warned(), coverage.unwarned, 100 * coverage.share_far_off(),
               fails ? "  FAILS" : "");
    holds = holds && !fails;
  }
  return holds;
}

}  // namespace

bool check_local_rules(int chains, std::uint64_t seed) {
  return print(study_all(Update::metropolis, chains, seed));
}

bool check_clusters(int chains, std::uint64_t seed) {
  return print(study_all(Update::swendsen_wang, chains, seed));
}

}  // namespace ising
