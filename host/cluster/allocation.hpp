// The nodes and CPUs that a batch system has given this job: Slurm's, or those of PBS_NODEFILE.
#pragma once

#include "host/cluster/hostfile.hpp"

namespace ising {

struct Allocation {
  Hostfile nodes;         // each with its slots
  std::string this_node;  // as the batch system calls this computer; empty if it is not among them
  bool uses_srun = false;
  std::string news;  // for the user
};

// From the environment. Nothing outside a batch job. Throws BadInput if it makes no sense.
std::optional<Allocation> find_allocation();

}  // namespace ising
