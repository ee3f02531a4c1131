// How often the errors of the example models hold, where nothing but their data can tell.
#include <fmt/format.h>

#include "tests/errors/checks.hpp"
#include "tests/support/models.hpp"

namespace ising {

bool check_models(int rounds, std::uint64_t seed) {
  struct Case {
    Physics physics;
    std::int64_t sweeps;  // of the longest runs
  };
  const auto potts = [](double q, std::int64_t side, double in_critical = 1) {
    return physics_of("potts", {side}, in_critical / std::log(1 + std::sqrt(q)), {q});
  };
  const std::vector<Case> cases{{physics_of("ising3d", {6}, 4.511523), 10'000},
                                {physics_of("ising3d", {10}, 4.511523), 30'000},
                                {physics_of("ising3d", {6}, 3.9), 10'000},
                                {potts(2, 12), 100'000},
                                {potts(2, 16, 0.85), 30'000},
                                {potts(2, 8, 0.35), 30'000},
                                {potts(3, 12), 100'000},
                                {potts(10, 8), 300'000},
                                {physics_of("xy", {8}, 0.893), 30'000},
                                {physics_of("u1", {8}, 1), 3000}};
  constexpr auto row = "{:<40}{:>7}{:>9}{:>10}{:>19}{:>9}{:>19}{}\n";
  fmt::print(row, "", "runs", "warned", "unwarned", "over 4 errors off", "errors",
             "over 4 errors off", "");
  const auto print = [&](const std::string& name, const Coverage& one, double most_far_off) {
    const auto percent = [](double share) { return fmt::format("{:.2f}%", 100 * share); };
    const bool holds = one.share_far_off() <= most_far_off && one.share_printed_far_off() <= 0.02;
    fmt::print(row, name, one.runs, percent(one.share_warned()), one.unwarned,
               percent(one.share_far_off()), one.printed, percent(one.share_printed_far_off()),
               holds ? "" : "  FAILS");
    return holds;
  };
  bool holds = true;
  Coverage all;
  for (auto [physics, longest] : cases) {
    physics.seed = seed << 32;
    const Truth truth = long_run_of(physics, 100 * longest);
    Coverage coverage = at_first_trust(physics, truth, 100 * rounds);
    for (const int part : {1, 3, 10, 30}) {
      physics.sweeps = longest / part;
      for (int i = 0; i < 40 * rounds * std::min(part, 5); ++i) {
        physics.seed += 1 << 16;
        physics.start = i % 2 == 0 ? Start::cold : Start::hot;
        coverage.add(result_for(physics), truth);
      }
    }
    all.add(coverage);
    holds =
        print(fmt::format("{} {}, {}, T = {:.4g}", physics.theory->name, physics.parameters_text(),
                          physics.lattice.text(), physics.temperature),
              coverage, 0.01) &&
        holds;
  }
  holds = print("all runs", all, 0.003) && holds;

  // Half of the time is spent in each phase, so an energy near that of either is a run that is
  // caught.
  for (const std::int64_t side : {20, 32}) {
    Physics physics = potts(10, side);
    int trusted = 0;
    int caught = 0;
    const int runs = 20 * rounds;
    for (int i = 0; i < runs; ++i) {
      physics.seed = (seed << 32) + i;
      physics.start = i % 2 == 0 ? Start::cold : Start::hot;
      physics.sweeps = i % 4 < 2 ? 30'000 : 200'000;
      const Result result = result_for(physics);
      trusted += result.doubt == Doubt::none ? 1 : 0;
      caught += result.doubt == Doubt::starts ? 1 : 0;
    }
    fmt::print(
        "potts q=10, {0}x{0}, at its transition: {1} of {2} runs are trusted; only a scout stops "
        "{3}{4}\n",
        side, trusted, runs, caught, trusted == 0 ? "" : "  FAILS");
    holds = holds && trusted == 0;
  }
  return holds;
}

}  // namespace ising
