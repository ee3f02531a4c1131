// Who runs which point.
//
// A job of one point, and any large lattice, have all workers, on stripes. Small lattices run side
// by side, each on one worker: so faster nodes take more of them, and at the end they take over
// those of much slower ones, as takeover.hpp decides.
#pragma once

#include "host/job/status.hpp"
#include "host/team/nodes_in_use.hpp"

namespace ising {

// Thrown to go on from the last saves with a new team, although no worker was lost.
class Regroup {};

// Hires a team, and steps the unfinished points on it from their last saves. Returns when all are
// finished, or the job has been stopped in good order.
void run_points(Job& job, NodesInUse& nodes, StatusNote& status);

}  // namespace ising
