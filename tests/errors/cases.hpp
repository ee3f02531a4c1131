// The lattices, temperatures and rules on which the error bars are checked.
#pragma once

#include "tests/support/coverage.hpp"

namespace ising {

struct Case {
  Physics long_run;            // for the truth
  std::vector<Physics> rules;  // each with the sweeps of its longest runs
  int trajectories = 30;
};

// About, on a slow CPU. A row of up to 256 sites takes as long as a full one.
inline double microseconds_of_sweep(const Physics& physics) {
  const auto blocks =
      static_cast<double>(physics.lattice.height * ceil_div(physics.lattice.width, 256));
  const double local = 0.2 + 0.06 * blocks;
  if (!physics.has_clusters()) return local;
  return local * static_cast<double>(physics.local_sweeps + 2) + 0.004 * physics.updates(1);
}

// The longest runs take about `seconds`, so that small lattices get far more sweeps.
inline Case case_of(const Lattice& lattice, double temperature, double seconds) {
  constexpr std::int64_t fewest_sweeps = 3000;
  Case one;
  for (const auto& [update, local_sweeps] : {std::pair(Update::metropolis, 8),
                                             {Update::heatbath, 8},
                                             {Update::swendsen_wang, 8},
                                             {Update::swendsen_wang, 0}}) {
    Physics run{.lattice = lattice,
                .temperature = temperature,
                .update = update,
                .thermalize_auto = true,
                .local_sweeps = local_sweeps};
    const double affordable = 1e6 * seconds / microseconds_of_sweep(run);
    for (run.sweeps = fewest_sweeps; static_cast<double>(run.sweeps) * 2 < affordable;)
      run.sweeps = run.sweeps % 3 == 0 ? run.sweeps / 3 * 10 : run.sweeps * 3;
    if (affordable < fewest_sweeps / 2.0 && local_sweeps == 0) continue;
    one.rules.push_back(run);
  }
  if (microseconds_of_sweep(one.rules[2]) * fewest_sweeps > 5e6 * seconds) one.trajectories = 3;
  const bool is_slow = temperature > 1.7 && temperature < 2.7;
  one.long_run = one.rules[is_slow ? 2 : 1];
  one.long_run.sweeps *= is_slow && lattice.sites() > 64 * 64 ? 10 : 30;
  return one;
}

// These are far slower than the model of excursions expects, so only their data can warn of that.
inline std::vector<Physics> deceptive_cases() {
  return {{.lattice = {1024, 4}, .temperature = 2, .update = Update::heatbath},
          {.lattice = {1024, 4}, .temperature = 2},
          {.lattice = {128, 6}},
          {.lattice = {64, 4}, .temperature = 2},
          {.lattice = {32, 32}, .temperature = 500},
          {.lattice = {4, 4}, .temperature = 1000},
          {.lattice = {4, 4}, .temperature = 100}};
}

inline std::vector<Case> all_cases(std::uint64_t seed) {
  constexpr double critical = critical_temperature;
  std::vector<Case> cases;
  const auto add = [&](std::initializer_list<Lattice> lattices,
                       std::initializer_list<double> temperatures, double seconds) {
    for (const Lattice& lattice : lattices) {
      for (const double t : temperatures) cases.push_back(case_of(lattice, t, seconds));
    }
  };
  add({{4, 4096}}, {1.1, 2, 3, 100}, 0.2);
  add({{6, 1024}}, {1.1, 2}, 0.2);
  add({{256, 256}, {128, 128}}, {0.5, 1.2, 1.8, 2.1, 2.22, critical, 2.35, 3, 10, 1000}, 0.2);
  add({{64, 64}, {32, 32}, {24, 24}, {16, 16}}, {1.8, 1.95, 2.1, 2.17, 2.22, critical, 2.35}, 0.4);
  add({{64, 64}, {32, 32}, {16, 16}, {8, 8}, {4, 4}},
      {0.5, 0.8, 1.2, 1.5, 2.6, 3, 5, 20, 100, 1000}, 0.1);
  add({{8, 8}, {4, 4}}, {1.8, 2.1, critical}, 0.1);
  add({{4096, 4}, {1024, 4}, {64, 4}, {4, 256}, {128, 6}},
      {0.5, 0.8, 1.1, 1.5, 2, critical, 3, 10, 100, 1000}, 0.1);
  add({{256, 16}}, {1.8, 2, critical, 2.6}, 0.2);

  seed <<= 32;
  for (Case& one : cases) {
    one.long_run.seed = seed += 1 << 16;
    for (Physics& run : one.rules) run.seed = seed += 1 << 16;
  }
  return cases;
}

}  // namespace ising
