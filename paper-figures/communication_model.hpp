// The paper's model with the communication that its footnote leaves out. A sweep takes
//
//     delta t of eq. (16) or (17)  +  2 X  +  C / n_resize
//
// where X is a halo exchange, and C a stop for the host's decision. All costs come from runs of
// their own; nothing is fitted to the points that the model is set against.
#pragma once

#include <cmath>
#include <optional>

#include "paper-figures/sample.hpp"

namespace ising {

// In seconds.
struct Costs {
  int nodes = 0;
  double sites = 0;
  double computing = 0;  // delta t^P: a sweep on fast nodes
  double exchange = 0;
  double decision = 0;
  double resize = 0;

  // Rates in MUps. A period of 0 means no balancing.
  double steady_rate(double h, double period) const;

  // A run that starts on equal stripes spends its first period there, and then resizes once.
  double whole_rate(double h, double period, double sweeps) const;
};

// Of the lattice on which X and C are measured.
inline double flat_height(double size, double nodes) {
  return 2 * std::ceil(std::max(size / 8, nodes));
}

// The medians over the repeats. Nothing if the runs are missing.
std::optional<Costs> costs_at(const Samples& samples, double size);

}  // namespace ising
