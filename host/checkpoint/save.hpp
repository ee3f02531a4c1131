// All that a run needs to go on, whether its lattice is in a file or on the workers.
#pragma once

#include <functional>

#include "host/physics/result.hpp"

namespace ising {

// What the host knows after some sweeps.
struct Progress {
  std::int64_t sweep = 0;
  BinnedSeries series = {};
  BinnedSeries lead_in = {};      // the measurements before the averages, for a plot
  std::optional<Odds> odds = {};  // that the run began with, in case exp() has changed since

  bool is_possible() const;  // for one that was read from a file
  bool operator==(const Progress&) const = default;
};

// Calls its argument with a lattice's slices, some at a time, from row 0 on.
using LatticeSource = std::function<void(const std::function<void(const Bytes&)>&)>;

struct Save {
  Progress progress;
  LatticeSource lattice;
};

// What a saved run has found, worked out without workers.
Result result_of(const Save& save, const Physics& physics);

}  // namespace ising
