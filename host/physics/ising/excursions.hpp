// What is known of this model's slow and rare fluctuations, before any measurement.
//
// In an excursion a region of the lattice turns over for a while. Large ones are so rare that a run
// may miss them, and yet they can carry much of the susceptibility. Such a run looks calm, so its
// own data cannot tell. README.md explains the model, and `make check-errors` tests it.
#pragma once

#include <vector>

#include "host/physics/parameters.hpp"

namespace ising {

struct Excursion {
  double area = 0;         // in sites
  double energy = 0;       // of its walls
  double probability = 0;  // the share of all time in which the lattice has one
  double lifetime = 0;     // in sweeps
};

// From the largest down. Each stands for all within a factor of two in area, so they overlap.
std::vector<Excursion> excursions(const Physics& physics);

// The autocorrelation time that the common fluctuations give to |m|, in sweeps; at least 1.
double expected_tau(const Physics& physics);

}  // namespace ising
