// The performance model with ghost rows counted as work: what a sweep will take on given stripes.
#pragma once

#include "host/balance/performance_model.hpp"

namespace ising {

// Rows that a worker can sweep in a second; 0 for one that is to be parked.
using Speeds = std::vector<double>;

// Eq. (5), in seconds per sweep. No halo is deeper than the thinnest stripe.
double sweep_time(const Heights& heights, const Speeds& speeds, std::int64_t depth);

// Eq. (19), for equal times with the ghost rows included. The slowest worker's stripe is kept as
// tall as the halo that it can afford.
Heights best_heights(const Speeds& speeds, std::int64_t rows, std::int64_t depth);

}  // namespace ising
