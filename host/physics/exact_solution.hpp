// Kaufman's exact solution for a finite periodic lattice (Phys. Rev. 76, 1232, 1949).
#pragma once

#include "common/lattice.hpp"

namespace ising {

// Per spin.
struct Exact {
  double energy = 0;
  double specific_heat = 0;
};

Exact exact_solution(const Lattice& lattice, double temperature);

}  // namespace ising
