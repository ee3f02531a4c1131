// The performance model with ghost rows counted as work: what a sweep will take on given stripes.
#pragma once

#include <deque>

#include "host/balance/performance_model.hpp"
#include "host/balance/period.hpp"

namespace ising {

// Rows that a worker can sweep in a second; 0 for one that is to be parked.
using Speeds = std::vector<double>;

// Eq. (5), in seconds per sweep. No halo is deeper than the thinnest stripe.
double sweep_time(const Heights& heights, const Speeds& speeds, std::int64_t depth);

// Eq. (19), for equal times with the ghost rows included. The slowest worker's stripe is kept as
// tall as the halo that it can afford.
Heights best_heights(const Speeds& speeds, std::int64_t rows, std::int64_t depth);

// What sweeps have really taken since the stripes last changed, waiting and noise included.
class RecentPeriods {
 public:
  // The first period still has the resize in it, and is left out. So are all but the last few.
  void add(const Period& period);

  double seconds() const;
  double seconds_per_sweep() const;

  // What they would have taken on `heights`, with no waiting but for the busiest worker.
  double seconds_per_sweep_on(const Heights& heights) const;

 private:
  double per_sweep(const std::function<double(const Period&)>& seconds) const;

  bool settled_ = false;
  std::deque<Period> periods_;
};

}  // namespace ising
