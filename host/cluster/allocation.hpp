// The nodes and CPUs that a batch system has given this job: Slurm, PBS, LSF or Grid Engine.
#pragma once

#include "host/cluster/hostfile.hpp"

namespace ising {

struct Allocation {
  Hostfile nodes;              // each with its slots
  std::string this_node = {};  // as the batch system calls this computer, if it says so
  bool uses_srun = false;
  std::string news = {};  // for the user
};

bool is_batch_job();

// From the environment, contacting nothing. Nothing outside a batch job. Throws BadInput if it
// makes no sense. In the shell of `srun --pty`, this process gets the CPUs of the node's other
// tasks.
std::optional<Allocation> find_allocation();

}  // namespace ising
