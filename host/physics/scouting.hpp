// A chain that is caught in one phase looks calm, and no test of its own data can tell. So where no
// exact values check a run, one that would be trusted is followed by a *scout*: a short run from
// the other start, which has to arrive at the same place.
#pragma once

#include "host/physics/result.hpp"

namespace ising {

bool needs_scout(const Result& result, const Physics& physics);

// Its sweeps are counted on from the run's, so it has random numbers of its own.
Physics scout_for(const Result& result, Physics physics);

bool has_arrived(const BinnedSeries& scout, const BinnedSeries& run);

}  // namespace ising
