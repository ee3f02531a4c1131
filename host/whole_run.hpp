// A run from its first checkpoint to its closing report.
#pragma once

#include "host/input/read_input.hpp"

namespace ising {

// On the machine that this task is enrolled in. Returns the exit status.
int run_to_the_end(const Input& input);

}  // namespace ising
