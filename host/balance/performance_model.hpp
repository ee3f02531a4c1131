// The equations of the paper's sections 2 and 3, by their numbers.
#pragma once

#include <cstdint>
#include <vector>

#include "common/partition.hpp"

namespace ising {

// P_i, one for each worker. Only their ratios matter.
using Powers = std::vector<double>;

// Eq. (18): P_i = L_i / delta t_i.
inline double power(std::int64_t rows, double seconds) {
  return static_cast<double>(rows) / seconds;
}

// Eq. (11): H = n min P_i / sum P_i.
double homogeneity(const Powers& powers);

// Eq. (12): what balancing can gain over equal stripes.
inline double speedup(double homogeneity) { return 1 / homogeneity; }

// Eqs. (16) and (17): with one slow node among n, the rate as a share of that of n fast ones.
inline double balanced_rate(int n, double homogeneity) { return (n - 1) / (n - homogeneity); }
inline double unbalanced_rate(int n, double homogeneity) {
  return balanced_rate(n, homogeneity) * homogeneity;
}

// Eqs. (19) and (20): L_i = L P_i / sum P. The paper does not say how to round. These heights sum
// to L, are at least 1 wherever P_i > 0, and are otherwise as close to their shares as can be.
Heights proportional_heights(const Powers& powers, std::int64_t rows);

// Step 3: L_i = L / n.
inline Heights equal_heights(int workers, std::int64_t rows) {
  return proportional_heights(Powers(workers, 1), rows);
}

// An epsilon that is to n stripes what the default is to the paper's four: 8% of one.
inline double fitting_epsilon(std::int64_t n) { return 0.08 / static_cast<double>(n); }

// Eq. (21) asks whether this, the largest |L_i' - L_i|, is above epsilon L.
std::int64_t largest_change(const Heights& before, const Heights& after);

}  // namespace ising
