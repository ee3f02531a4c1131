// Which virtual machine a job uses, from its options and its surroundings.
#pragma once

#include "host/input/read_input.hpp"

namespace ising {

// Nothing means: join the running PVM. Gives the settings the slots that the nodes have. For a
// dry run it contacts nothing, and its plan serves only to check this computer.
std::optional<BootPlan> choose_machine(Input& input);

}  // namespace ising
