// Eq. (12) for load that moves: the time of all sweeps on equal stripes, over that on the best
// ones.
//
// Powers averaged over a whole run would hide a load that visits each node in turn. So the run is
// cut into stretches, each with an H of its own, and each long against a scheduler's time slices.
#pragma once

#include <optional>

#include "host/balance/performance_model.hpp"
#include "host/balance/period.hpp"

namespace ising {

class AllowedSpeedup {
 public:
  void add(const Period& period);
  void add_probe(int worker, const Times& times);

  // What the best stripes would have gained, and what those of the run did. Neither counts
  // communication. Empty if nothing was timed.
  std::optional<double> speedup() const { return over(&AllowedSpeedup::balanced_); }
  std::optional<double> achieved() const { return over(&AllowedSpeedup::actual_); }

  // The time for which equal stripes would have computed.
  double equal_seconds() const { return ended().equal_ * rows_; }

 private:
  AllowedSpeedup ended() const;  // with the stretch under way
  void end_stretch();
  std::optional<double> over(double AllowedSpeedup::*seconds) const;

  std::vector<Times> times_;    // these four are of the stretch under way
  std::vector<double> shares_;  // of the lattice, times sweeps
  double seconds_ = 0;
  double sweeps_ = 0;
  double rows_ = 0;  // of the lattice
  Powers powers_;
  std::vector<int> ages_;  // in stretches. A parked worker counts for as long as it is probed
  double balanced_ = 0;    // all in seconds per row of the lattice
  double actual_ = 0;
  double equal_ = 0;
};

}  // namespace ising
