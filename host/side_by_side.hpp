// A scan's small lattices: each worker runs a whole point, and takes the next when it has finished.
// So faster nodes take more of them, and at the end they take over those of much slower ones.
#pragma once

#include "host/scan_state.hpp"

namespace ising {

// Returns when they are finished, or are saved because the scan is stopping.
void run_side_by_side(ScanState& scan, const std::vector<std::int64_t>& points);

}  // namespace ising
