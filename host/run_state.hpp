// What the paper's loop and its parts work on, apart from the workers.
#pragma once

#include "host/cluster/nodes_in_use.hpp"
#include "host/input/read_input.hpp"

namespace ising {

struct RunState {
  explicit RunState(const Input& input)
      : settings(input.settings),
        outputs(settings.outputs, settings, input.kept_series_bytes),
        autosave(settings.saving, settings.physics, input.resumed, settings.outputs.series,
                 [this] { outputs.sync_series(); }),
        nodes(settings.team, settings.physics.lattice.height) {}

  const Settings& settings;
  LiveOutputs outputs;
  Autosave autosave;
  NodesInUse nodes;
  Progress progress;  // up to the last sweep that all workers have reported
  Performance performance;
  std::optional<double> start_time;  // of the first sweep, by the wall clock
};

}  // namespace ising
