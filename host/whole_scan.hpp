// A scan from its first checkpoint to its last row.
#pragma once

#include "host/cluster/virtual_machine.hpp"
#include "host/input/read_input.hpp"

namespace ising {

// Returns the exit status.
int scan_to_the_end(const Input& input, VirtualMachine& machine);

}  // namespace ising
