#include "host/paper_loop.hpp"

#include <fmt/format.h>

#include "host/balance/memory_limits.hpp"
#include "host/checkpoint/lattice_stream.hpp"
#include "host/new_nodes.hpp"
#include "host/probes.hpp"
#include "host/sweep_orders.hpp"
#include "host/two_passes.hpp"

namespace ising {
namespace {

// Step 3: L_i = L / n, unless the user or the nodes' sp= know better.
Heights first_heights(const BalanceSettings& settings, const Team& team, std::int64_t rows) {
  const Heights* forced = in_force(settings.resize_at, team.sweeps_ordered());
  if (forced != nullptr && team.sweeps_ordered() > 0) return *forced;
  if (!settings.stripes.empty()) return settings.stripes;
  if (settings.mode != Balance::adaptive) return equal_heights(team.size(), rows);
  Powers powers(team.size());
  for (int i = 0; i < team.size(); ++i) powers[i] = std::max(1, team[i].node.speed);
  return proportional_heights(powers, rows);
}

// Stripes that the user has asked for are taken as they are, or not at all.
void check_forced(const BalanceSettings& settings, const Team& team) {
  const auto check = [&](const Heights& heights, const char* option) {
    for (int i = 0; i < std::ssize(heights); ++i) {
      if (heights[i] <= team.capacity().rows[i]) continue;
      throw std::runtime_error(
          fmt::format("{} gives worker {} on {} {} rows, and it has memory for {}; give it fewer",
                      option, i + 1, team[i].node.name, heights[i], team.capacity().rows[i]));
    }
  };
  check(settings.stripes, "--stripes");
  for (const auto& change : settings.resize_at) check(change.second, "--resize-at");
}

Verdict unless_forced(const Verdict& verdict, const BalanceSettings& settings, std::int64_t sweep) {
  if (!settings.resize_at.contains(sweep)) return verdict;
  return {settings.resize_at.at(sweep), true, "forced by --resize-at", true};
}

}  // namespace

Partition give_out_stripes(const Settings& settings, Team& team, const Model& model) {
  check_forced(settings.balance, team);
  Partition a(
      within(team.capacity().rows, first_heights(settings.balance, team, model.lattice.height)));
  team.set_up(0, a, model, settings.physics.measure_every);
  return a;
}

// a_before is the paper's a[i] for t_MC - 1, and a_now that for t_MC.
Partition sweep_and_balance(RunState& run, Team& team, Partition a_before) {
  const Settings& settings = run.settings;
  const std::unique_ptr<Balancer> balancer = make_balancer(settings.balance);
  SweepOrders sweeps(run, team);
  Probes probes;
  settings.load.impose(team);

  while (sweeps.remain()) {
    while (sweeps.may_order()) {
      sweeps.order(a_before);
      settings.load.impose_changes(team);
    }
    if (const std::optional<Period> times = sweeps.gather()) {  // if m mod n_resize = 0
      const Outlook outlook{a_before, sweeps.left(), team.capacity().rows};
      const Measurement measured = balancer->measure(*times, outlook);  // (18)
      const Heights heights = balancer->new_heights(measured.powers);   // (19), (20)
      const Verdict test = balancer->test(heights);                     // (21)
      const Verdict verdict = unless_forced(test, settings.balance, times->end());
      run.outputs.decided(run.performance.seconds, *times, {measured, verdict});

      const Partition a_now = verdict.resize ? Partition(verdict.heights) : a_before;  // (22)
      send_two_passes(run, team, a_before, a_now);
      a_before = a_now;
      if (sweeps.left() > 0) take_in_new_node(run, team, a_before);
    }
    probes.tend(team, a_before, *balancer, run.performance);
    if (sweeps.paused() && run.autosave.clock().due()) {
      run.autosave.save(run.progress, lattice_of(team, a_before, settings.physics.lattice));
    }
  }
  return a_before;
}

}  // namespace ising
