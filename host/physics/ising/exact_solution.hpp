// Kaufman's exact solution for a finite periodic lattice (Phys. Rev. 76, 1232, 1949).
#pragma once

#include "common/lattice.hpp"

namespace ising {

constexpr double critical_temperature = 2.269185314213022;  // 2 / ln(1 + sqrt 2)

// Per spin.
struct Exact {
  double energy = 0;
  double specific_heat = 0;
};

Exact exact_solution(const Lattice& lattice, double temperature);

}  // namespace ising
