// What the paper's loop and its parts work on, apart from the workers.
#pragma once

#include "host/cluster/nodes_in_use.hpp"
#include "host/input/read_input.hpp"

namespace ising {

// Thrown to go on from the last save with a new team, although no worker was lost.
class Regroup {};

struct RunState {
  RunState(const Input& input, VirtualMachine& virtual_machine, NodesInUse& nodes_in_use)
      : settings(input.settings),
        machine(virtual_machine),
        outputs(settings.outputs, settings, input.kept),
        autosave(settings.saving, settings.physics, input.resumed ? input.resumed : input.picture,
                 settings.outputs.series, [this](bool to_disk) { outputs.catch_up(to_disk); }),
        nodes(nodes_in_use) {}

  const Settings& settings;
  VirtualMachine& machine;
  LiveOutputs outputs;
  Autosave autosave;
  NodesInUse& nodes;
  Progress progress;  // up to the last sweep that all workers have reported
  Performance performance;
  std::optional<double> start_time;          // of the first sweep, by the wall clock
  std::optional<std::int64_t> regroup_from;  // the sweep that a save must reach first
};

}  // namespace ising
