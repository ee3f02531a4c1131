// The end of a run: when it comes, the totals of the last lattice, and that lattice. A run closes
// in the same way for a save, so that the host need not wait until its workers have got there.
#pragma once

#include "host/run/run.hpp"

namespace ising {

// Ends the run at the sweep that it has reached, if its --target-error is met there.
void judge(Run& run);

// Asks for the totals, once all sweeps are ordered or a save is due, and no resize can follow.
void close_if_due(Run& run);

// Takes the answers. False if some are still to come.
bool gather_totals(Run& run);

// Whether the run has asked all that it needs of its workers, so that they may be given another.
bool has_released_workers(const Run& run);

// After a save.
void reopen(Run& run);

// Of a run that is at rest, or closed.
Save save_of(Run& run);

}  // namespace ising
