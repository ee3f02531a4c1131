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

// The faster half of the workers, or quarter, and so on down to one: whichever is forecast to be
// quickest, if an exchange now costs `waiting` seconds a sweep at this depth. Taller stripes allow
// deeper halos, and a lone worker waits for nobody.
struct Forecast {
  Heights heights;
  double seconds = HUGE_VAL;  // per sweep
};
Forecast with_fewer_workers(Speeds speeds, std::int64_t rows, std::int64_t depth, double waiting);

// What sweeps have really taken since the stripes last changed, waiting and noise included. A
// time per sweep leaves out the period that lost most, so that one hiccup decides nothing.
class RecentPeriods {
 public:
  // The first period still has the resize in it, and is left out. So are all but the last few.
  void add(const Period& period);

  double seconds() const;

  // Whether there are enough periods to leave one out.
  bool hiccup_proof() const;

  double seconds_per_sweep() const;

  // Of the workers that took part.
  Speeds speeds() const;

  // What they would have taken on `heights`, with no waiting but for the busiest worker.
  double seconds_per_sweep_on(const Heights& heights) const;

 private:
  double usual_per_sweep(auto seconds_of) const;

  bool settled_ = false;
  std::deque<Period> periods_;
};

}  // namespace ising
