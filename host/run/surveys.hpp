// What sweeps do not show: the speed of a worker that has no rows, and the links between nodes.
#pragma once

#include "host/run/run.hpp"

namespace ising {

// Before a run: times the workers and links that the job does not know yet. It does not wait for a
// worker that is far slower to answer than the others.
void survey(Run& run);

// Passes on the answers that have come, and asks for those that are due. It waits for none.
void tend_surveys(Run& run);

}  // namespace ising
