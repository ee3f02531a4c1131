// Which virtual machine a job uses, from its options and its surroundings.
#pragma once

#include "host/input/read_input.hpp"

namespace ising {

// Nothing means: join the running PVM. Gives the settings the slots that the nodes have.
std::optional<BootPlan> choose_machine(Input& input);

}  // namespace ising
