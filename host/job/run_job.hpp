// A job from its first save to its exit status.
#pragma once

#include "host/cluster/virtual_machine.hpp"
#include "host/input/read_input.hpp"

namespace ising {

// A job that is finished in its checkpoint only gives its results again, and has no `machine`.
int run_job(Input& input, VirtualMachine* machine);

}  // namespace ising
