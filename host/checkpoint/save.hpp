// All that a run needs to go on, whether its lattice is in a file or on the workers.
#pragma once

#include "host/physics/result.hpp"

namespace ising {

// What the host knows after some sweeps.
struct Progress {
  std::int64_t sweep = 0;
  BinnedSeries series = {};
  BinnedSeries lead_in = {};      // the measurements before the averages, for a plot
  std::optional<Odds> odds = {};  // that the run began with, in case exp() has changed since

  // These two are of the run as it was closed after that sweep, if it was.
  Values last = {};
  std::optional<bool> starts_agree = {};

  // For one that was read from a file.
  bool is_possible() const;
  bool fits(const Theory& theory) const;

  bool operator==(const Progress&) const = default;
};

struct Save {
  Progress progress;
  LatticeSource lattice;
};

// What a saved run has found, worked out without workers.
Result result_of(const Save& save, const Physics& physics);

}  // namespace ising
