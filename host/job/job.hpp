// What a job keeps while its teams of workers come and go.
#pragma once

#include "host/cluster/nodes_in_use.hpp"
#include "host/input/read_input.hpp"
#include "host/physics/targets.hpp"

namespace ising {

struct Job {
  // Takes the saves out of `input`.
  Job(Input& input, VirtualMachine& virtual_machine)
      : settings(input.settings),
        claims(input.claims),
        machine(virtual_machine),
        nodes(machine, settings.team),
        outputs(settings.outputs, settings, input.kept, performance),
        saves(settings.saving, std::move(input.start),
              settings.is_scan() ? settings.outputs.table : settings.outputs.series,
              [this](bool to_disk) { outputs.catch_up(to_disk); }),
        updates_before(saved_updates()) {}

  bool has_begun() const { return performance.start_time.has_value(); }

  bool is_finished(std::int64_t point) const {
    return saves.results().contains(point) &&
           ising::is_finished(saves.results().at(point), settings.point(point));
  }

  // Of spins, in all the work that a rollback would not lose.
  double saved_updates() const {
    double updates = 0;
    for (std::int64_t point = 0; point < settings.points(); ++point)
      updates += settings.point(point).updates(saves.sweeps_kept(point));
    return updates;
  }

  const Settings& settings;
  std::list<FileClaim>& claims;
  VirtualMachine& machine;
  NodesInUse nodes;
  Performance performance;
  Outputs outputs;
  Saves saves;
  double updates_before;  // this invocation
};

}  // namespace ising
