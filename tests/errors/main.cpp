// make check-errors: how often a run without a warning is far off, and an ample one is warned.
#include <fmt/format.h>

#include <atomic>
#include <mutex>
#include <thread>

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
    const auto [update, beginning, length] = kind;
    for (const std::string& group :
         {std::string("all runs"), fmt::format("rule {}", name_of(update)),
          fmt::format("side {}", physics.lattice.width), fmt::format("T = {:.3f}", t),
          fmt::format("start {}", beginnings[beginning]), fmt::format("sweeps {:>7}", length)})
      groups[group].add(coverage);
    if (t >= 2.1 && t <= critical_temperature) groups["T from 2.1 to T_c"].add(coverage);
    if (!study.is_ample(kind)) continue;
    groups["ample runs"].add(coverage);
    groups[fmt::format("ample runs, {}", beginnings[beginning])].add(coverage);
  }
}

Groups study_all(int chains, std::uint64_t seed) {
  std::vector<Physics> cases;
  for (const std::int64_t side : {64, 32, 24, 16}) {
    for (const double t : {1.8, 1.95, 2.1, 2.17, 2.22, critical_temperature, 2.35, 2.6, 3.0})
      cases.push_back(
          {.lattice = {side, side}, .temperature = t, .seed = (seed << 32) + (cases.size() << 20)});
  }
  Groups groups;
  std::mutex mutex;
  std::atomic<std::size_t> next = 0;
  const auto work = [&] {
    for (std::size_t i = next++; i < cases.size(); i = next++) {
      const CoverageStudy study(cases[i], chains,
                                {1000, 3000, 10'000, 30'000, 100'000, 300'000, 1'000'000}, 100'000);
      const std::lock_guard lock(mutex);
      sort_into(groups, study, cases[i]);
    }
  };
  std::vector<std::thread> threads(usable_cpus());
  for (std::thread& thread : threads) thread = std::thread(work);
  for (std::thread& thread : threads) thread.join();
  return groups;
}

}  // namespace
}  // namespace ising

int main(int argc, char** argv) try {
  using namespace ising;
  if (argc != 3) throw std::runtime_error("give the number of chains and a seed");
  bool holds = true;
  fmt::print("{:<34}{:>8}{:>9}{:>10}{:>20}\n", "", "runs", "warned", "unwarned",
             "over 4 errors off");
  for (const auto& [group, coverage] : study_all(std::stoi(argv[1]), std::stoull(argv[2]))) {
    const bool fails = coverage.share_far_off() > most_far_off ||
                       (group.starts_with("ample") && coverage.share_warned() >= most_warned);
    fmt::print("{:<34}{:>8}{:>8.1f}%{:>10}{:>19.2f}%{}\n", group, coverage.runs,
               100 * coverage.share_warned(), coverage.unwarned, 100 * coverage.share_far_off(),
               fails ? "  FAILS" : "");
    holds = holds && !fails;
  }
  return holds ? 0 : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "check-errors: %s\n", error.what());
  return 1;
}
