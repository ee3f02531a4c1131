// Workers that do one point after another: the whole team, or one of it.
#pragma once

#include "host/run/run.hpp"

namespace ising {

struct Lane {
  int first = 0;  // worker

  // What is learnt of them outlasts their runs.
  Estimates estimates;
  OrderSizing sizing;

  // A worker obeys in order, so a second run can send its first orders while the first is closing.
  std::deque<Run> runs = {};

  int workers() const { return static_cast<int>(estimates.model().workers.size()); }
  const Lattice& lattice() const { return estimates.model().lattice; }

  void turn_to(const Lattice& next) {
    if (next == lattice()) return;
    estimates.change_lattice(next);
    sizing.start_over();
  }
};

// The whole team's comes first, and then one for each worker.
using Lanes = std::deque<Lane>;

}  // namespace ising
