// What sweeps have really taken since the stripes last changed, waiting and noise included.
#pragma once

#include <deque>

#include "host/balance/period.hpp"

namespace ising {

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
