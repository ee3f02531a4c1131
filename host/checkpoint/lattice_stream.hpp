// The lattice between the workers and a file. Only a few pieces are under way at any time, so the
// host's memory does not depend on the lattice's area.
#pragma once

#include "host/checkpoint/checkpoint_file.hpp"
#include "host/cluster/team.hpp"

namespace ising {

// The workers must have no sweeps under way.
Checkpoint::Source lattice_of(Team& team, const Partition& partition, const Lattice& lattice);

void restore_lattice(Team& team, const Partition& partition, const Checkpoint& checkpoint);

// The same for one worker that holds all rows.
void restore_lattice(Team& team, int worker, const Lattice& lattice,
                     const Checkpoint::Source& source);

// The energy and magnetization of a saved lattice, for when there are no workers to tally it.
Totals totals_of(const Checkpoint& checkpoint);

}  // namespace ising
