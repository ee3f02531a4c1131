// A job from its first save to its exit status.
#pragma once

#include "host/cluster/virtual_machine.hpp"
#include "host/input/read_input.hpp"

namespace ising {

int run_job(Input& input, VirtualMachine& machine);

}  // namespace ising
