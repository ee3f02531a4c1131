// What sweeps do not show: the speed of a worker that has no rows, and the links between nodes.
#pragma once

#include "host/run/run.hpp"

namespace ising {

// Before a run on several nodes: waits for a probe of each worker and a sounding of each link.
void survey(Run& run);

// Passes on the answers that have come, and asks for those that are due. It waits for none.
void tend_surveys(Run& run);

}  // namespace ising
