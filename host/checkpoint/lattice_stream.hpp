// The lattice between the workers and a file. Only a few pieces are under way at any time, so the
// host's memory does not depend on the lattice's area.
#pragma once

#include "host/checkpoint/save.hpp"
#include "host/team/crew.hpp"

namespace ising {

// The workers must have no sweeps under way.
LatticeSource lattice_of(Crew& crew, const Partition& partition);

// It does not wait for the last few pieces to arrive.
void restore_lattice(Crew& crew, const Partition& partition, const LatticeSource& source);

}  // namespace ising
