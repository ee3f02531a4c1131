// The host's part of the paper's algorithm. Step 1 is input/read_input.hpp.
#pragma once

#include "host/run_state.hpp"

namespace ising {

// Steps 2 to 4: gives each worker its stripe of the model's start.
Partition give_out_stripes(const Settings& settings, Team& team, const Model& model);

// Step 5, from the array a[i] that the workers have now. Returns the one that they end with.
Partition sweep_and_balance(RunState& run, Team& team, Partition a_before);

}  // namespace ising
