// Recovery, around the paper's loop.
//
// When a worker is lost, the whole team goes and a new one starts from the last save. That costs
// little more than mending the old one, works the same in every phase, and leaves no task that
// could still send a message from before the rollback.
#pragma once

#include "host/run_state.hpp"

namespace ising {

class Recovery {
 public:
  // Without `wanted`, a loss is the end.
  Recovery(VirtualMachine& machine, NodesInUse& nodes, bool wanted)
      : machine_(machine), nodes_(nodes), wanted_(wanted) {}

  // Whether `work`, which has a team of its own, got to its end. Before there is a `start_time`, a
  // node without a worker is the user's mistake, and no loss.
  bool attempt(const std::function<void()>& work, const std::optional<double>& start_time);

  // After that has failed: throws, or makes ready for another attempt. Returns whether there was a
  // loss, and then tells of it and of the `save` to go back to.
  bool go_on(bool got_further, const std::string& save);

 private:
  VirtualMachine& machine_;
  NodesInUse& nodes_;
  bool wanted_;
  std::string cause_;  // empty after a Regroup
  bool master_is_lost_ = false;
  int fruitless_ = 0;
};

// Calls `work` with a new team that holds the last save's lattice on the given stripes, until it
// returns without a loss. Throws Interrupted if a signal has come and the workers are gone.
void with_recovery(RunState& run, const std::function<void(Team&, Partition)>& work);

}  // namespace ising
