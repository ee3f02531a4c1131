// What the square or cubic sizes of a scan say together: T_c from Binder's cumulants, and the
// exponents. Rows with a doubt are left out. README.md explains the method.
#pragma once

#include "host/physics/polynomial_fit.hpp"
#include "host/physics/result.hpp"
#include "host/physics/scan.hpp"

namespace ising {

// In both, an `obstacle` says why the data cannot give the values, and what would help.
struct Crossing {
  std::array<std::int64_t, 2> sides{};
  std::string obstacle = {};
  Value temperature = {};
  Value binder = {};
  Value nu = {};
  Value gamma_over_nu = {};
  Value beta_over_nu = {};
};

// From the rows at a T_c that is known.
struct Exponents {
  std::vector<std::int64_t> sides = {};  // that were used
  std::string obstacle = {};
  Value gamma_over_nu = {};
  Value beta_over_nu = {};
};

struct Scaling {
  std::vector<Crossing> crossings;  // of each size with the next larger one
  Exponents exponents;

  // That of the largest sizes; null if none has been found.
  const Crossing* best() const {
    const auto found = std::find_if(crossings.rbegin(), crossings.rend(),
                                    [](const Crossing& one) { return one.obstacle.empty(); });
    return found == crossings.rend() ? nullptr : &*found;
  }
};

// `physics` is what the points have in common.
Scaling scaling_of(const Scan& scan, const Physics& physics, const Results& results);

}  // namespace ising
