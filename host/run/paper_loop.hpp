// Step 5 of the paper's algorithm. Step 1 is input/read_input.hpp, and 2 to 4 are stripes.hpp.
#pragma once

#include "host/run/run.hpp"

namespace ising {

// One turn of the loop. It does not wait: false means that the workers' answers are not yet in.
bool step(Run& run);

}  // namespace ising
