// The end of a run: the totals of its last lattice, and that lattice.
#pragma once

#include "host/run/run.hpp"

namespace ising {

// Asks for them, once all sweeps are ordered and no resize can follow.
void close_if_due(Run& run);

// Takes the answers. False if some are still to come.
bool gather_totals(Run& run);

// Whether the run has asked all that it needs of its workers, so that they may be given another.
bool has_released_workers(const Run& run);

// Of a run that is at rest, or over.
Save save_of(Run& run);

}  // namespace ising
