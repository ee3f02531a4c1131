// No stripe may be larger than its worker can hold, whatever a balancer would like.
#pragma once

#include "common/partition.hpp"

namespace ising {

// Cuts the heights down to `most`, which must add up to at least as much, or be empty. The rows
// that are cut off go to the other workers in proportion to their heights, and to parked ones only
// if they must.
Heights within(const Heights& most, Heights heights);

}  // namespace ising
