#include "host/run/stripes.hpp"

#include <fmt/format.h>

#include "host/balance/memory_limits.hpp"
#include "host/checkpoint/lattice_stream.hpp"
#include "host/run/surveys.hpp"
#include "host/run/two_passes.hpp"

namespace ising {
namespace {

// Step 3: L_i = L / n, unless the user or a survey knows better.
Heights first_heights(const BalanceSettings& settings, const Run& run) {
  const Crew& crew = run.crew;
  const Heights* forced = in_force(settings.resize_at, crew.sweeps_ordered());
  if (forced != nullptr && crew.sweeps_ordered() > 0) return *forced;
  if (!settings.stripes.empty()) return settings.stripes;
  const Heights equal = equal_heights(crew.size(), crew.lattice().height);
  return run.balancer->first_heights(
      {Partition(equal), run.sweeps_to_order(), crew.capacity().rows, &run.estimates});
}

// Stripes that the user has asked for are taken as they are, or not at all.
void check_forced(const BalanceSettings& settings, const Crew& crew) {
  const auto check = [&](const Heights& heights, const char* option) {
    for (int i = 0; i < std::ssize(heights); ++i) {
      if (heights[i] <= crew.capacity().rows[i]) continue;
      throw std::runtime_error(
          fmt::format("{} gives worker {} on {} {} rows, and it has memory for {}; give it fewer",
                      option, i + 1, crew[i].node.name, heights[i], crew.capacity().rows[i]));
    }
  };
  check(settings.stripes, "--stripes");
  for (const auto& change : settings.resize_at) check(change.second, "--resize-at");
}

void resize(Run& run, const Heights& heights) {
  send_two_passes(run, run.a, Partition(heights));
  run.a = Partition(heights);
}

}  // namespace

void give_out_stripes(Run& run, const LatticeSource& lattice) {
  const BalanceSettings& balance = run.settings.balance;
  check_forced(balance, run.crew);
  Model model = run.physics.model();
  if (lattice) model.start = Start::cold;  // quicker, and about to be overwritten
  if (balance.mode == Balance::adaptive && run.crew.size() > 1) {
    for (int i = 0; i < run.crew.size(); ++i)
      run.crew.set_up(i, model, {}, run.physics.measure_every);
    run.settings.load.impose(run.crew);
    survey(run);
  }
  run.a = Partition(within(run.crew.capacity().rows, first_heights(balance, run)));
  for (int i = 0; i < run.crew.size(); ++i)
    run.crew.set_up(i, model, run.a.stripe(i), run.physics.measure_every);
  run.crew.excuse_parked(run.a);
  if (lattice) restore_lattice(run.crew, run.a, lattice);
  if (run.progress.sweep == 0 && balance.resize_at.contains(0))
    resize(run, balance.resize_at.at(0));
  run.settings.load.impose(run.crew);
}

void take_in_worker(Run& run) {
  const std::int64_t rows = run.a.rows();
  Heights heights = run.a.heights();
  Powers shares(heights.begin(), heights.end());
  shares.push_back(static_cast<double>(rows) / static_cast<double>(run.a.active().size()));
  heights.push_back(0);
  run.a = Partition(heights);
  run.crew.grow();
  run.crew.set_up(run.crew.size() - 1, run.physics.model(), {rows, rows},
                  run.physics.measure_every);
  if (run.settings.balance.mode == Balance::adaptive) return;
  resize(run, within(run.crew.capacity().rows, proportional_heights(shares, rows)));
}

}  // namespace ising
