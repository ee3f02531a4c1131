// Taking in a node that was added at the console, or that answers again.
#pragma once

#include "host/physics/thresholds.hpp"
#include "host/run_state.hpp"
#include "host/support/exit_status.hpp"
#include "host/two_passes.hpp"

namespace ising {

// If there is one, its worker starts with an empty stripe at the end of `a`, and gets an average
// one by a resize.
inline void take_in_new_node(RunState& run, Team& team, Partition& a) {
  const std::optional<pvm::Node> node = run.nodes.newcomer(team);
  if (!node) return;
  Heights heights = a.heights();
  Powers shares(heights.begin(), heights.end());
  shares.push_back(static_cast<double>(a.rows()) / static_cast<double>(a.active().size()));
  heights.push_back(0);
  const Physics& physics = run.settings.physics;
  try {
    team.hire({*node});
    team.set_up(a.workers(), Partition(heights), model_of(physics), physics.measure_every);
  } catch (const std::runtime_error& error) {
    if (team.size() > a.workers()) throw WorkerLost(error.what());
    return say(std::string("warning: going on without a new node: ") + error.what());
  }
  run.nodes.admit(*node);
  run.performance.workers.resize(team.size());
  say("node " + node->name + " joins as worker " + std::to_string(team.size()));
  a = Partition(proportional_heights(shares, a.rows()));
  send_two_passes(run, team, Partition(heights), a);
}

}  // namespace ising
