// Taking in a node that was added at the console, or that answers again.
#pragma once

#include "host/balance/memory_limits.hpp"
#include "host/physics/thresholds.hpp"
#include "host/run_state.hpp"
#include "host/support/exit_status.hpp"
#include "host/two_passes.hpp"

namespace ising {

// A fixed number of workers is spread over the nodes anew, from a save that is made for that.
inline void regroup_if_due(RunState& run, const std::optional<pvm::Node>& returned) {
  if (returned) {
    run.nodes.readmit(*returned);
    run.autosave.clock().hurry();
    run.regroup_from = run.progress.sweep;
  } else if (run.regroup_from && run.autosave.progress().sweep >= *run.regroup_from) {
    throw Regroup();
  }
}

// If there is one, its worker starts with an empty stripe at the end of `a`, and gets an average
// one by a resize.
inline void take_in_new_node(RunState& run, Team& team, Partition& a) {
  const std::optional<pvm::Node> node = run.nodes.newcomer(team, a.rows());
  if (run.settings.team.workers) return regroup_if_due(run, node);
  if (!node) return;
  Heights heights = a.heights();
  Powers shares(heights.begin(), heights.end());
  shares.push_back(static_cast<double>(a.rows()) / static_cast<double>(a.active().size()));
  heights.push_back(0);
  const Physics& physics = run.settings.physics;
  const auto set_up = [&] {
    team.set_up(a.workers(), Partition(heights), model_of(physics), physics.measure_every);
  };
  if (!run.nodes.take_in(team, *node, physics.lattice, set_up)) return;
  run.performance.enlist(team);
  a = Partition(within(team.capacity().rows, proportional_heights(shares, a.rows())));
  send_two_passes(run, team, Partition(heights), a);
}

}  // namespace ising
