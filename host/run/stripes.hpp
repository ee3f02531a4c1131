// How workers get their stripes, other than from a balancer.
#pragma once

#include "host/run/run.hpp"

namespace ising {

// Steps 2 to 4 of the paper: gives each worker its stripe of `lattice`, or if that is empty, of the
// model's start.
void give_out_stripes(Run& run, const LatticeSource& lattice);

// The team's newest worker starts with an empty stripe. It gets an average one by a resize, unless
// the balancer can time it first. The run is at rest.
void take_in_worker(Run& run);

}  // namespace ising
