// By how much an emulated node's computing outlasted what --node-rate allows.
#pragma once

#include "common/lattice.hpp"
#include "common/times.hpp"

namespace ising {

struct Lateness {
  double computing = 0;  // seconds
  double overdue = 0;

  // `mups` is the rate that was asked for, or 0.
  void add(const Times& times, const Lattice& lattice, double mups) {
    if (mups == 0) return;
    computing += times.computing;
    overdue += times.computing - times.work * static_cast<double>(lattice.width) / mups / 1e6;
  }

  Lateness& operator+=(const Lateness& more) {
    computing += more.computing;
    overdue += more.overdue;
    return *this;
  }

  bool matters() const {
    const double start_up = std::min(0.05, 0.002 + computing / 2);
    return overdue > start_up + 0.02 * computing;
  }
};

}  // namespace ising
